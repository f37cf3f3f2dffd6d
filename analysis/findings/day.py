"""Spells, falls on standing, and the 24 h pressure."""

from analysis.day.overview import Day
from analysis.day.report import ambulatory_sentences
from analysis.day.spells import AROUND_S
from analysis.findings.finding import Finding


def day_findings(day: Day) -> tuple[Finding, ...]:
    found = []
    for spell in (each for each in day.spells if each.near_faint or each.symptomatic):
        span = max(spell.time_s - AROUND_S, 0), spell.time_s + AROUND_S
        weight = 98 if spell.near_faint else 60
        found.append(Finding("spell", spell.text, *span, spell.time_s, "spell", weight))
    for fall in day.orthostatic_falls:
        span = fall.time_s, 2 * fall.nadir_s - fall.time_s
        found.append(Finding("orthostatic", fall.text, *span, fall.nadir_s, "orthostatic", 62))
    if day.ambulatory and any(day.ambulatory.periods[name].readings for name in ("day", "night")):
        text = " ".join(ambulatory_sentences(day.ambulatory))
        found.append(Finding("ambulatory", text, 0.0, day.table.duration_s, None, "ambulatory", 64))
    return tuple(found)
