"""The cohort's table, each person's change between phases, and the mean response to an event."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from analysis.cohort.courses import LAG_S, MeanResponse
from analysis.cohort.paired import Contrast, mean_with_interval
from analysis.cohort.summary import Metric
from analysis.cohort.table import DETAILS
from analysis.core.measures import MEASURES, TEAL
from analysis.core.wording import count
from components.controls.widgets import number, table
from components.plots import plotting, traces
from components.plots.panels import Panel, panels_figure
from components.plots.plotting import GREY, Figure, faded, text

ACROSS = 3
MOST_PEOPLE_DRAWN = 100
THINNED = f"Of {MOST_PEOPLE_DRAWN} people or more, only some are drawn. The figures are of all."
_WORDS = ("case", "subject", "phase", "sex", "simulated", "tilt_response", "unavailable")
_SHOWN = ("case", "subject", "phase", "duration_s", "age", *_WORDS[3:])  # exports have the rest


def labels_of(measures: dict[str, Metric]) -> dict[str, str]:
    return {name: column.label for name, column in measures.items()}


def _colour(measure: str) -> str:
    return MEASURES[measure].colour if measure in MEASURES else TEAL


def grid_of(rows: pd.DataFrame, measures: dict[str, Metric], editable: bool) -> tuple[Any, Any]:
    """Its rows and its columns, less any that is empty. Seconds are shown as minutes."""
    filled = [n for n in _SHOWN if n in rows and (rows[n].any() or (n == "subject" and editable))]
    shown = {name: DETAILS[name] for name in dict.fromkeys(("case", *filled))} | measures
    sent, columns = rows.reindex(columns=["id", *shown]), []
    for name, column in shown.items():
        unit, decimals = ("min", 1) if column.unit == "s" else (column.unit, column.decimals)
        own: dict[str, Any] = {
            "field": name,
            "headerName": column.label + (f" ({unit})" if unit else ""),
            "headerTooltip": f"{name}: {column.meaning}",
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
            "minWidth": 120 if name in ("case", "phase", "unavailable", "tilt_response") else 70,
        }
        if name == "simulated":
            sent[name] = np.where(sent[name], "yes", "")
        elif name not in _WORDS:
            sent[name] = sent[name].astype(float) / (60 if column.unit == "s" else 1)
            fixed = f"params.value == null ? '' : params.value.toFixed({decimals})"
            own["valueFormatter"] = {"function": fixed}
        own |= {"cellClass": "cell-action", "flex": 2} if name == "case" else {}
        columns.append(own | ({"editable": editable} if name == "subject" else {}))
    return sent.astype(object).where(sent.notna(), None).to_dict("records"), columns


def differences_table(comparison: Contrast, measures: dict[str, Metric]) -> html.Table:
    rows = []
    for found in comparison.differences(measures).to_dict("records"):
        column = measures[found["measure"]]
        places = max(column.decimals, 1)
        low, high, change = (
            number(found[k], places, True) for k in ("ci_low", "ci_high", "change")
        )
        rows.append(
            [
                column.label + (f", {column.unit}" if column.unit else ""),
                found["people"],
                number(found["mean_against"], places),
                number(found["mean"], places),
                html.B(change),
                f"{low} to {high}" if found["people"] > 1 else "needs two people",
            ]
        )
    head = ["", "People", comparison.against, comparison.phase, "Change", "95% interval"]
    return table(head, rows, "figures")


def _brief(name: str) -> str:
    return text(name if len(name) <= 17 else name[:16] + "…")


def changes_figure(comparison: Contrast, measures: dict[str, Metric]) -> Figure:
    """A grey line for each person, and their mean in colour."""
    panels, ends = [], np.array([0.0, 1.0])
    ticks = {"tickvals": [0, 1], "ticktext": [_brief(comparison.against), _brief(comparison.phase)]}
    for name, column in measures.items():
        people = comparison.people(name)
        values = people[["against", "value"]].to_numpy()
        drawn = people[:: len(people) // MOST_PEOPLE_DRAWN + 1]
        x, y = np.tile([0, 1, np.nan], len(drawn)), drawn[["against", "value"]].assign(gap=np.nan)
        each = traces.dots(x, y.to_numpy().ravel(), faded(GREY, 0.7), size=5) | {
            "mode": "lines+markers",
            "line": {"color": faded(GREY, 0.45), "width": 1},
            "hovertext": np.repeat([text(who) for who in drawn["name"]], 3).tolist(),
            "hovertemplate": f"%{{hovertext}}: %{{y:.{max(column.decimals, 1)}f}}<extra></extra>",
        }
        mean = traces.curve(ends, mean_with_interval(values)[0], _colour(name), width=3)
        x_axis = ticks | {"range": [-0.25, 1.25], "showgrid": False, "zeroline": False}
        panels.append(
            Panel(column.label, column.unit, [each, mean | {"hoverinfo": "skip"}], x_axis)
        )
    return panels_figure(panels, ACROSS) if panels else plotting.blank("Choose a measure.")


def response_figure(responses: Sequence[tuple[str, Metric, MeanResponse]]) -> Figure:
    panels = []
    for name, column, found in responses:
        known, colour = np.flatnonzero(np.isfinite(found.mean)), _colour(name)
        span = (LAG_S[0], LAG_S[known[-1] if len(known) else -1])
        step = len(found.names) // MOST_PEOPLE_DRAWN + 1
        singles = [
            traces.curve(LAG_S, row, faded(GREY, 0.3), width=1)
            | {"hovertemplate": f"{text(who)}<extra></extra>"}
            for who, row in zip(found.names[::step], found.changes[::step], strict=True)
        ]
        band = traces.between(
            LAG_S, found.mean - found.reach, found.mean + found.reach, span, faded(colour, 0.22)
        )
        tip = {"hovertemplate": "%{y:+.1f} at %{x:.0f} s<extra></extra>"}
        drawn = [
            *singles,
            band | {"hoverinfo": "skip"},
            traces.curve(LAG_S, found.mean, colour, width=2.5) | tip,
        ]
        y_range = traces.fitted_range(
            [found.changes[:, span[1] >= LAG_S].ravel(), np.zeros(50)], trim_pct=1.5
        )
        people = count(len(found.names), "person", "people")
        unit = ", ".join(filter(None, (column.unit, people)))
        panels.append(Panel(f"Δ {column.label}", unit, drawn, {"range": span}, {"range": y_range}))
    if not panels:
        return plotting.blank("Choose a measure.")
    return panels_figure(panels, ACROSS, "s after it begins")
