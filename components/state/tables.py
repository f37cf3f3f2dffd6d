"""The states in words and tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from dash import html

from analysis.core.wording import duration
from analysis.pipeline.results import Results
from analysis.state.features import INPUTS
from analysis.state.quadrants import READINGS, UNCERTAIN, state_label
from analysis.state.trust import in_this_case
from components.controls.widgets import go_to, hint, mark, number, swatch, table
from components.plots.clock import Clock
from components.plots.ribbon import state_colour

MOST_DISAGREEMENTS = 30
UNCERTAIN_MEANS = (
    "Neither axis is clear, or the beats are unlike any that the model was trained on."
)


def state_name(name: str) -> html.Span:
    meaning = READINGS[name].meaning if name in READINGS else UNCERTAIN_MEANS
    shown = [swatch(state_colour(name)), mark(state_label(name), meaning)]
    return html.Span(shown, className="state-name")


def time_in_states(results: Results) -> html.Table:
    """How long the case spent in each state."""
    states = results.states
    columns = {"Classifier": states.runs_in_time, states.measured_title: states.measured_runs}
    times_s = {title: each.time_in_states_s() for title, each in columns.items() if len(each)}

    def cells(name: str) -> Iterator[Any]:
        yield state_name(name)
        for spent in times_s.values():
            share = spent.get(name, 0) / (sum(spent.values()) or 1)
            yield f"{duration(spent[name])} ({share:.0%})" if name in spent else "–"

    seen = {name for spent in times_s.values() for name in spent}
    rows = [list(cells(name)) for name in (*READINGS, UNCERTAIN) if name in seen]
    return table(["State", *times_s], rows, "figures")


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
    head = ["Longest disagreements", "For", "Classifier", results.states.measured_title]
    first, *more = in_this_case(results.states)
    return [
        html.P([f"{first} ", mark("More", " ".join(more)) if more else None], className="sentence"),
        html.Div(table(head, rows), className="scroll short-list") if rows else None,
    ]


def _shown(field: str, title: str, **more: Any) -> dict[str, Any]:
    """A column that sorts by a number, and shows the words kept beside it."""
    words = {"function": f"params.data.{field}_words"}
    return {"field": field, "headerName": title, "valueFormatter": words, **more}


def run_columns(results: Results) -> list[dict[str, Any]]:
    features = results.states.classification.model.features if results.states.classification else ()
    figures = {"type": "rightAligned"}
    return [
        _shown("start", "Start", cellClass="cell-action"),
        _shown("lasts", "For"),
        {"field": "state", "headerName": "State"},
        _shown("chance", "Probability", **figures),
        *(_shown(n, f"Δ{INPUTS[n].label} ({INPUTS[n].unit})", **figures) for n in features),
    ]


def run_rows(results: Results) -> list[dict[str, Any]]:
    """Each with its median features, and the probability of its state for those."""
    found = results.states.classification
    runs = results.states.runs
    clock = Clock.of(results)
    if found is None or not len(runs):
        return []
    medians, rows = results.states.run_rows, []
    chances = found.model.probabilities(medians)
    for i, (start_s, lasts_s) in enumerate(
        np.column_stack([runs.start_s, runs.duration_s]).tolist()
    ):
        chance = dict(zip(found.model.classes, chances[i], strict=True)).get(runs.state[i], np.nan)
        cells = {
            "start": (start_s, clock.label(start_s)),
            "lasts": (lasts_s, duration(lasts_s)),
            "chance": (np.nan_to_num(chance), number(100 * chance, 0, unit="%")),
        }
        for name, change in zip(found.model.features, medians[i], strict=False):
            words = number(change, INPUTS[name].decimals, signed=True)
            cells[name] = (np.nan_to_num(change), words)
        row: dict[str, Any] = {"id": str(i), "state": state_label(runs.state[i])}
        for field, (value, words) in cells.items():
            row |= {field: round(float(value), 3), f"{field}_words": words}
        rows.append(row)
    return rows
