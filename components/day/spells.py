"""When the person felt faint or their pressure fell: what they had done, and what followed."""

from typing import Any

from dash import html

from analysis.core.wording import count
from analysis.day.spells import AROUND_S, Spell
from analysis.pipeline.results import Results
from components.controls.widgets import go_to, hint, row, sentence
from components.plots.clock import Clock

MOST_LISTED = 100


def _entry(clock: Clock, at_s: float, reach_s: float, level: str, *words: Any) -> html.Div:
    span = (at_s - reach_s, at_s + reach_s)
    head = row(
        html.B(clock.label(at_s)),
        row(go_to("Zoom here", *span), go_to("Open in Review", *span, "review")),
        className="spread",
    )
    return html.Div([head, *words], className=f"spell alert-{level}")


def _spell(spell: Spell, clock: Clock) -> html.Div:
    changes = [html.Li(change.text) for change in spell.changes]
    return _entry(
        clock,
        spell.time_s,
        2 * AROUND_S,
        "error" if spell.near_faint else "warning",
        sentence(spell.title),
        html.Div(spell.context[:1].upper() + spell.context[1:]),
        html.Ul(changes) if changes else hint("Nothing continuous was recorded then."),
        hint(f"Pressure is {spell.pressure_source}.") if spell.pressure_source else None,
    )


def spells_list(results: Results) -> list[Any]:
    spells, clock = results.day.spells, Clock.of(results)
    if not spells:
        return [hint("No button press, symptom in the diary, or near-faint in the signals.")]
    first = sorted(spells, key=lambda spell: not spell.near_faint)[:MOST_LISTED]
    more = [hint(f"And {len(spells) - len(first)} more.")] if len(spells) > len(first) else []
    return [*(_spell(spell, clock) for spell in first), *more]


def standing_list(results: Results) -> list[Any]:
    day, clock = results.day, Clock.of(results)
    rises, falls = day.stand_ups, day.orthostatic_falls
    if not rises:
        return [hint("None seen. It takes an accelerometer, or an event named ‘Stood up’.")]
    words = f"Stood up {count(len(rises), 'time')}. "
    if judged := len(day.orthostatic_changes):
        sustained = sum(fall.is_hypotension for fall in falls)
        words += (
            f"Of {judged} with pressure before and after, {sustained or 'none'} had a sustained "
            f"fall of 20 mmHg systolic or 10 diastolic, and {len(falls) - sustained or 'none'} "
            "only a passing one of over 40 or 20."
        )
    else:
        words += "There is no pressure from before and after to judge a fall by."
    entries = [
        _entry(clock, fall.nadir_s, AROUND_S, "warning", html.Div(fall.text))
        for fall in falls[:MOST_LISTED]
    ]
    return [hint(words), *entries]
