"""Superimposed beats, and what changed between two spans."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from analysis.contour.beat_shapes import Shape, superimpose
from analysis.core import MEASURES, Span, Unavailable
from analysis.pipeline.results import Results
from analysis.table.streams import Wave
from components.controls.widgets import measure_name, number, swatch, table
from components.plots import plotting, traces
from components.plots.clock import Clock, span_within
from components.plots.plotting import Figure, Trace, axis, faded, note
from components.plots.ribbon import spans_ribbon
from components.plots.timeline import Gestures, timeline_figure
from components.review.lanes import measure_lane
from components.review.pressure_lane import pressure_lane

COLOURS = {"A": "#0072b2", "B": "#d55e00"}
PALE = {"A": "#74c0fc", "B": "#ffa94d"}  # under dark lettering
BEATS_DRAWN = 40
FAULT_COLOUR = "#f59f00"
# Which side of each point its name is on.
_PLACES: dict[str, dict[str, Any]] = {
    "Foot": {"xanchor": "left", "yanchor": "top", "xshift": 5},
    "Systolic peak": {"xanchor": "center", "yanchor": "bottom", "yshift": 5},
    "Notch": {"xanchor": "right", "yanchor": "top", "xshift": -5},
    "Diastolic peak": {"xanchor": "center", "yanchor": "top", "yshift": -7},
    "End": {"xanchor": "left", "yanchor": "top", "xshift": 5},
}
_PRESSURES = ("sbp_mmhg", "dbp_mmhg", "map_mmhg")
_COMPARED = (
    *("pp_mmhg", "hr_bpm", "interval_ms", "systole_ms", "systolic_area_mmhg_s", "dpdt_max_mmhg_s"),
    *("sva_pct", "co_l_min", "ci_l_min_m2", "sv_ml", "svi_ml_m2", "svr_dyn_s_cm5", "cpo_w"),
    *("ppv_pct", "svv_pct", "rap_mmhg"),
)


def spans_in(query: Mapping[str, str]) -> dict[str, list[float] | None]:
    """The spans that a URL's query names, as in span_b=60,120."""
    found: dict[str, list[float] | None] = dict.fromkeys(COLOURS)
    for name in COLOURS:
        with suppress(ValueError):
            start_s, end_s = map(float, query.get(f"span_{name.lower()}", "").split(","))
            if np.isfinite(start_s + end_s) and start_s < end_s:
                found[name] = [start_s, end_s]
    return found


def chosen_spans(results: Results, chosen: Mapping[str, Any]) -> dict[str, Span]:
    """A is the baseline until it is chosen."""
    spans = {"A": results.baseline or (0.0, results.duration_s)}
    return spans | {n: span_within(chosen[n], results.duration_s) for n in COLOURS if chosen.get(n)}


def compared(
    results: Results, wave: Wave | None, spans: Mapping[str, Span]
) -> tuple[Figure, list[str]]:
    """The spans' beats, with a sentence on each span."""
    found, words, clock = {}, [], Clock.of(results)
    for name, span in spans.items():
        words.append(f"{name}: {clock.span_label(*span)}.")
        try:
            if wave is None:
                raise Unavailable("That channel has no pulses now. Choose another.")
            found[name] = superimpose(results.beat_table, results.contours.flow, wave, span)
        except Unavailable as reason:
            words.append(str(reason))
    return shapes_figure(found) if found else plotting.blank("No good beats to draw."), words


def spans_figure(
    results: Results, span: Span, chosen: Mapping[str, Span], gestures: Gestures | None = None
) -> Figure:
    """The pressure, or else HR, under a ribbon of the chosen spans and the line's faults."""
    lanes = [spans_ribbon("Spans", list(chosen.values()), list(chosen), span, PALE)]
    if faults := results.contours.line_faults:
        spans, kinds = [(f.start_s, f.end_s) for f in faults], [f.kind for f in faults]
        lanes.append(spans_ribbon("Line", spans, kinds, span, dict.fromkeys(kinds, FAULT_COLOUR)))
    if results.pressures.best:
        lanes.append(
            replace(pressure_lane(results, span), handles=(), margin_labels=(), weight=1.6)
        )
    else:
        lanes.append(measure_lane(results, "hr_bpm", span))
    figure = timeline_figure(lanes, span, results, gestures=gestures)
    figure["data"][:0] = [
        traces.boxes([each], faded(COLOURS[n], 0.15)) for n, each in chosen.items()
    ]
    return figure


def shapes_figure(shapes: Mapping[str, Shape]) -> Figure:
    """Of one or two spans, by name. The first has its areas shaded and its points named."""
    first = next(iter(shapes.values()))
    low, high = traces.fitted_range([shape.beats.ravel() for shape in shapes.values()])
    low, high = low - 0.1 * (high - low), high + 0.06 * (high - low)
    drawn, labels = _areas(first, COLOURS[next(iter(shapes))], low)
    labels += [
        note(point, 1000 * at_s, value, xref="x", yref="y", **_PLACES[point])
        for point, (at_s, value) in first.points.items()
    ]
    for name, shape in shapes.items():
        time_ms, colour = 1000 * shape.time_s, COLOURS[name]
        beats = shape.beats[:: len(shape.beats) // BEATS_DRAWN + 1, ::2]
        broken = np.column_stack([beats, np.full(len(beats), np.nan)]).ravel()
        every = np.tile(np.append(time_ms[::2], np.nan), len(beats))
        x, y = np.transpose(list(shape.points.values()))
        key = {"name": f"{name}: median of {shape.count:,} beats", "showlegend": True}
        points = traces.dots(1000 * x, y, colour, size=9, line={"color": "#fff", "width": 1}) | {
            "hovertext": list(shape.points),
            "hovertemplate": "%{hovertext}: %{x:.0f} ms, %{y:.3~r}<extra></extra>",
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


def changes_table(
    results: Results,
    chosen: Mapping[str, Span],
    columns: Sequence[str] = _COMPARED,
    brief: bool = False,
) -> html.Table:
    """Each measure's median in each span; with two, the change from the first to the second."""
    rows = []
    for name in (*_PRESSURES, *columns):
        if not (trend := results.trends.of(name)):
            continue
        measure, values = MEASURES[name], [trend.median(span) for span in chosen.values()]
        cells: list[Any] = [measure_name(measure, trend.source)]
        cells += [number(value, measure.decimals) for value in values]
        if len(values) == 2:
            change = np.diff(np.round(values, measure.decimals))[0]  # of the figures shown
            in_proportion = values[0] > 0 and measure.unit != "%"
            share = 100 * (values[1] / values[0] - 1) if in_proportion else None
            cells += [html.B(number(change, measure.decimals, True)), number(share, 0, True, "%")]
        rows.append(cells)
    head: list[Any] = ["Median", *([swatch(COLOURS[name]), name] for name in chosen)]
    head += ["Change", ""] if len(chosen) == 2 else []
    kept = slice(4 if brief else None)
    return table(head[kept], [cells[kept] for cells in rows], "figures compact")
