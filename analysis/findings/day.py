"""Spells, falls on standing, and the 24 h pressure."""

from analysis.day.overview import Day
from analysis.day.report import ambulatory_sentences
from analysis.day.spells import AROUND_S
from analysis.findings.finding import Finding


def day_findings(day: Day) -> tuple[Finding, ...]:
    found = [
        Finding(
            "spell",
            spell.text,
            max(spell.time_s - AROUND_S, 0),
            spell.time_s + AROUND_S,
            spell.time_s,
            "spell",
            98 if spell.near_faint else 60,
        )
        for spell in day.spells
        if spell.near_faint or spell.symptomatic
    ]
    found += [
        Finding(
            "orthostatic",
            fall.text,
            fall.time_s,
            2 * fall.nadir_s - fall.time_s,
            fall.nadir_s,
            "orthostatic",
            62,
        )
        for fall in day.orthostatic_falls
    ]
    if day.ambulatory and any(day.ambulatory.periods[name].readings for name in ("day", "night")):
        text = " ".join(ambulatory_sentences(day.ambulatory))
        found.append(Finding("ambulatory", text, 0.0, day.table.duration_s, None, "ambulatory", 64))
    return tuple(found)
