"""Superimposed beats, and what changed between two spans."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from analysis.beat_shapes import Shape
from analysis.edits import Span
from analysis.measures import MEASURES
from analysis.results import Results
from analysis.trends import median_between
from components import plotting, traces
from components.lanes import measure_lane
from components.plotting import Figure, Trace, axis, faded, note
from components.pressure_lane import pressure_lane
from components.timeline import Gestures, Lane, timeline_figure
from components.widgets import number, swatch, table

COLOURS = {"A": "#0072b2", "B": "#d55e00"}
BEATS_DRAWN = 40
FAULT_COLOUR = "#f59f00"
_PLACES = {
    "Foot": "top left",
    "Systolic peak": "top center",
    "Notch": "bottom left",
    "Diastolic peak": "bottom center",
    "End": "bottom right",
}
_PRESSURES = ("sbp_mmhg", "dbp_mmhg", "map_mmhg")
_COMPARED = (
    *("pp_mmhg", "hr_bpm", "interval_ms", "systole_ms", "systolic_area_mmhg_s", "dpdt_max_mmhg_s"),
    *("sva_pct", "co_l_min", "ci_l_min_m2", "sv_ml", "svi_ml_m2", "svr_dyn_s_cm5", "cpo_w"),
    *("ppv_pct", "svv_pct", "rap_mmhg"),
)


def spans_figure(
    results: Results, span: Span, chosen: Mapping[str, Span], gestures: Gestures | None = None
) -> Figure:
    """The pressure, or else HR, under a ribbon of the chosen spans and the line's faults."""
    marks = [(name, each, COLOURS[name]) for name, each in chosen.items()]
    faults = [(f.kind, (f.start_s, f.end_s), FAULT_COLOUR) for f in results.line_faults]
    lanes = [_ribbon("Spans", marks, span), *([_ribbon("Line", faults, span)] if faults else [])]
    if results.best_pressure:
        lanes.append(replace(pressure_lane(results, span), handles=(), weight=1.6))
    else:
        lanes.append(measure_lane(results, "hr_bpm", span))
    figure = timeline_figure(lanes, span, results, gestures=gestures)
    figure["data"][:0] = [traces.boxes([each], faded(colour, 0.15)) for _, each, colour in marks]
    return figure


def _ribbon(title: str, marks: list[tuple[str, Span, str]], span: Span) -> Lane:
    drawn = [traces.boxes([each], faded(colour, 0.6)) for _, each, colour in marks]
    shown = [(name, np.clip(each, *span)) for name, each, _ in marks]
    shown = [(name, edges) for name, edges in shown if edges[1] > edges[0]]
    words = {
        "x": [float(edges.mean()) for _, edges in shown],
        "y": [0.5] * len(shown),
        "text": [name for name, _ in shown],
        "mode": "text",
        "textfont": {"color": "#fff"},
    }
    return Lane(title, "", [*drawn, words], weight=0.35, y_axis={"visible": False})


def shapes_figure(shapes: Mapping[str, Shape]) -> Figure:
    """Of one or two spans, by name. The first has its areas shaded and its points named."""
    first = next(iter(shapes.values()))
    low, high = traces.fitted_range([shape.beats.ravel() for shape in shapes.values()])
    low, high = low - 0.1 * (high - low), high + 0.04 * (high - low)
    drawn, labels = _areas(first, COLOURS[next(iter(shapes))], low)
    for name, shape in shapes.items():
        time_ms, colour = 1000 * shape.time_s, COLOURS[name]
        beats = shape.beats[:: len(shape.beats) // BEATS_DRAWN + 1, ::2]
        broken = np.column_stack([beats, np.full(len(beats), np.nan)]).ravel()
        every = np.tile(np.append(time_ms[::2], np.nan), len(beats))
        x, y = np.transpose(list(shape.points.values()))
        key = {"name": f"{name}: median of {shape.count:,} beats", "showlegend": True}
        points = traces.dots(1000 * x, y, colour, size=9, line={"color": "#fff", "width": 1}) | {
            "text": list(shape.points),
            "textposition": [_PLACES[point] for point in shape.points],
            "mode": "markers+text" if shape is first else "markers",
            "textfont": {"color": colour},
            "cliponaxis": False,
            "hovertemplate": "%{text}: %{x:.0f} ms, %{y:.3~r}<extra></extra>",
        }
        drawn += [
            traces.curve(every, broken, faded(colour, 0.13), width=1) | {"hoverinfo": "skip"},
            traces.curve(time_ms, shape.median, colour, width=2.6) | key | {"hoverinfo": "skip"},
            points,
        ]
    title = f"Pressure ({first.unit})" if first.unit else "Share of each pulse’s height"
    return plotting.figure(
        [{"showlegend": False} | trace for trace in drawn],
        xaxis=axis("Time from the foot (ms)", zeroline=False),
        yaxis=axis(title, range=[low, high], zeroline=False),
        annotations=labels,
        showlegend=True,
    )


def _areas(shape: Shape, colour: str, floor: float) -> tuple[list[Trace], list[dict[str, Any]]]:
    if "Notch" not in shape.points:
        return [], [note("No dicrotic notch, so no areas", 1, 1, xanchor="right")]
    foot_s, notch_s, end_s = (shape.points[name][0] for name in ("Foot", "Notch", "End"))
    drawn, labels = [], []
    for name, edges_s, opacity in (
        ("Systolic area", (foot_s, notch_s), 0.26),
        ("Diastolic area", (notch_s, end_s), 0.1),
    ):
        time_s = np.linspace(*edges_s, 80)
        x = 1000 * np.concatenate([time_s, edges_s[::-1]])
        y = np.append(np.interp(time_s, shape.time_s, shape.median), [floor, floor])
        fill = {"fill": "toself", "fillcolor": faded(colour, opacity), "hoverinfo": "skip"}
        drawn.append(traces.curve(x, y, colour, width=0) | fill)
        labels.append(note(name, 500 * sum(edges_s), 0, xref="x", yanchor="bottom"))
    return drawn, labels


def changes_table(results: Results, chosen: Mapping[str, Span]) -> html.Table:
    """Each measure's median in each span; with two, the change from the first to the second."""
    prefix, rows = results.best_pressure_prefix, []
    for name in (*_PRESSURES, *_COMPARED):
        column, measure = prefix * (name in _PRESSURES) + name, MEASURES[name]
        if column not in results.sources:
            continue
        values = [
            median_between(results.time_s, results.column(column), *s) for s in chosen.values()
        ]
        source = results.sources[column]
        remark = ", uncalibrated" * source.startswith("uncalibrated") or (
            ", estimated" * source.startswith("estimated")
        )
        label: list[Any] = [measure.label, html.Span(f" {measure.unit}{remark}", className="dim")]
        cells: list[Any] = [html.Span(label, title=f"{measure.help} Here: {source}.")]
        cells += [number(value, measure.decimals) for value in values]
        if len(values) == 2:
            change = np.diff(np.round(values, measure.decimals))[0]  # of the figures shown
            share = (
                100 * (values[1] / values[0] - 1) if values[0] > 0 and measure.unit != "%" else None
            )
            cells += [html.B(number(change, measure.decimals, True)), number(share, 0, True, "%")]
        rows.append(cells)
    head = ["Median", *([swatch(COLOURS[name]), name] for name in chosen)]
    return table(head + ["Change", ""] * (len(chosen) == 2), rows, "figures compact")
