"""The states in words and tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from dash import html

from analysis.core.wording import duration
from analysis.pipeline.results import Results
from analysis.state.features import INPUTS
from analysis.state.model import STARTER
from analysis.state.quadrants import READINGS, STATES, UNCERTAIN, state_label
from analysis.state.trend_model import REAL_STARTER
from analysis.state.trust import in_this_case
from components.controls.widgets import alert, go_to, hint, number, table
from components.plots.clock import Clock
from components.plots.ribbon import state_colour

MOST_DISAGREEMENTS = 30
UNCERTAIN_MEANS = (
    "Neither axis is clear, or the beats are unlike any that the model was trained on."
)


def state_name(name: str) -> html.Span:
    swatch = html.Span(className="swatch", style={"background": state_colour(name)})
    return html.Span([swatch, state_label(name)], className="state-name")


def time_in_states(results: Results) -> html.Table:
    """What each state means, and how long the case spent in it."""
    columns = {"Classifier": results.states.episodes, "Measured": results.states.measured_episodes}
    times_s = {title: each.time_in_states_s() for title, each in columns.items() if len(each)}

    def cells(name: str) -> Iterator[Any]:
        yield state_name(name)
        yield READINGS[name].meaning if name in READINGS else UNCERTAIN_MEANS
        for spent in times_s.values():
            share = spent.get(name, 0) / (sum(spent.values()) or 1)
            yield f"{duration(spent[name])} ({share:.0%})" if name in spent else "–"

    seen = {name for spent in times_s.values() for name in spent}
    rows = [list(cells(name)) for name in (*READINGS, UNCERTAIN) if name in seen or name in STATES]
    return table(["State", "Meaning", *times_s], rows, "meanings")


def own_case_warning(results: Results) -> list[str]:
    """A model's card names no case, so it can't be told whether the model has seen this one."""
    found = results.states.classification
    if found is None or found.model.id in (STARTER, REAL_STARTER):
        return []
    return ["If the model was trained on this case, that flatters it: go by its held-out scores."]


def against_measured(results: Results) -> list[Any]:
    found, clock = results.states.agreement, Clock.of(results)
    if found is None:
        reasons = (results.unavailable.get(name) for name in ("measured_state", "state"))
        return [hint(next(filter(None, reasons), "No beat has both states."))]
    rows = [
        [
            go_to(clock.label(each.start_s), each.start_s, each.end_s),
            duration(each.end_s - each.start_s),
            state_name(each.predicted),
            state_name(each.measured),
        ]
        for each in found.disagreements[:MOST_DISAGREEMENTS]
    ]
    listed = table(["Longest disagreements", "For", "Classifier", "Measured"], rows)
    return [
        *(html.P(each, className="sentence") for each in in_this_case(results.states)),
        *map(alert, own_case_warning(results)),
        hint(
            f"They agree on both axes for {found.same_pct:.0f}% of {duration(found.compared_s)}. "
            f"The classifier is uncertain for {found.uncertain_pct:.0f}%, and has pressure the "
            f"wrong way for {found.opposite_pct:.0f}%. Always saying Baseline would agree for "
            f"{found.always_baseline_pct:.0f}%. Measured: {results.sources['measured_state']}."
        ),
        html.Div(listed, className="scroll short-list") if rows else None,
    ]


def _shown(field: str, title: str, **more: Any) -> dict[str, Any]:
    """A column that sorts by a number, and shows the words kept beside it."""
    words = {"function": f"params.data.{field}_words"}
    return {"field": field, "headerName": title, "valueFormatter": words, **more}


def episode_columns(results: Results) -> list[dict[str, Any]]:
    features = results.states.classification.model.features if results.states.classification else ()
    figures = {"type": "rightAligned"}
    return [
        _shown("start", "Start", cellClass="cell-action"),
        _shown("lasts", "For"),
        {"field": "state", "headerName": "State"},
        _shown("chance", "Probability", **figures),
        *(_shown(n, f"Δ{INPUTS[n].label} ({INPUTS[n].unit})", **figures) for n in features),
    ]


def episode_rows(results: Results) -> list[dict[str, Any]]:
    """Each with its median features, and the probability of its state for those."""
    found, episodes, clock = (
        results.states.classification,
        results.states.episodes,
        Clock.of(results),
    )
    if found is None or not len(episodes):
        return []
    medians, rows = results.states.episode_rows, []
    chances = found.model.probabilities(medians)
    for i, (start_s, lasts_s) in enumerate(
        np.column_stack([episodes.start_s, episodes.duration_s]).tolist()
    ):
        chance = dict(zip(found.model.classes, chances[i], strict=True)).get(episodes.state[i])
        cells = {
            "start": (start_s, clock.label(start_s)),
            "lasts": (lasts_s, duration(lasts_s)),
            "chance": (chance or 0.0, "–" if chance is None else f"{chance:.0%}"),
        }
        for name, change in zip(found.model.features, medians[i], strict=False):
            words = number(change, INPUTS[name].decimals, signed=True)
            cells[name] = (np.nan_to_num(change), words)
        row: dict[str, Any] = {"id": str(i), "state": state_label(episodes.state[i])}
        for field, (value, words) in cells.items():
            row |= {field: round(float(value), 3), f"{field}_words": words}
        rows.append(row)
    return rows
