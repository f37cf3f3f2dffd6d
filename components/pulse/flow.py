"""Cardiac output by each method, its calibration points, and the measures that follow from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from analysis.agreement.statistics import ACCEPTED_CO_ERROR_PCT, Scores
from analysis.contour.methods import DEFAULT, REGRESSION
from analysis.contour.points import problem_with
from analysis.core import MEASURES, Span
from analysis.core.measures import BLUE, ORANGE, VIOLET
from analysis.core.source import Basis
from analysis.core.trends import median_between
from analysis.pipeline.results import Results
from analysis.table.monitor import monitor_trend
from components.calibration.tables import columns_for, point_cells
from components.controls.widgets import badge, hint, measure_name, number, swatch, table
from components.plots import traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, Figure, colour_key, faded
from components.plots.timeline import Gestures, Handle, Lane, timeline_figure
from components.plots.trend import Course
from components.review.lanes import measure_lane, with_co_band
from components.review.pressure_lane import POINT_COLOUR

METHOD_COLOURS = {DEFAULT: ORANGE, "systolic_area": BLUE, REGRESSION: VIOLET}
USUAL_LANES = "svr_dyn_s_cm5,ppv_pct"
MEASURED = (
    *("co_l_min", "ci_l_min_m2", "sv_ml", "svi_ml_m2", "svr_dyn_s_cm5", "cpo_w"),
    *("ppv_pct", "svv_pct", "rap_mmhg", "pp_mmhg", "interval_ms", "systolic_area_mmhg_s"),
    "dpdt_max_mmhg_s",
)


def flow_figure(
    results: Results, span: Span, columns: Sequence[str], gestures: Gestures | None = None
) -> Figure:
    lanes = [_co_lane(results, span)]
    lanes += [
        measure_lane(results, name, span, own=True) for name in MEASURED[1:] if name in columns
    ]
    return timeline_figure(lanes, span, results, gestures=gestures)


def _co_lane(results: Results, span: Span) -> Lane:
    flow, measure, time_s = results.contours.flow, MEASURES["co_l_min"], results.time_s
    if flow is None or flow.chosen.co_l_min is None:
        return Lane.missing("CO", results.unavailable["co_l_min"])
    drawn, shown, named = [], [], {}
    if monitor := monitor_trend(results.beat_table, "co_l_min"):
        tip, named["monitor"] = traces.readout(measure, "Monitor"), GREY
        drawn.append(Course.along(monitor, span).line(GREY, tip, width=2.2))
        shown.append(monitor.nearest(time_s))
    for attempt in sorted(flow.attempts, key=lambda each: each is flow.chosen):
        if attempt.co_l_min is not None:
            values, label = results.beat_table.clean(attempt.co_l_min), attempt.method.label
            named[label] = METHOD_COLOURS[attempt.method.name]
            colour = faded(named[label], 1 if attempt is flow.chosen else 0.4)
            drawn.append(traces.line(time_s, values, span, colour, traces.readout(measure, label)))
            shown.append(values)
    points = {
        i: p for i, p in enumerate(results.contours.co_points) if span[0] <= p.time_s <= span[1]
    }
    handles = [
        Handle(f"co:{i}", p.time_s, float(np.clip(p.co_l_min, *measure.plausible)))
        for i, p in points.items()
    ]
    symbols = ["diamond" if p in flow.chosen.used else "diamond-open" for p in points.values()]
    x, y = [each.x for each in handles], [each.y for each in handles]
    drawn.append(traces.dots(x, y, POINT_COLOUR, size=12, symbol=symbols, line={"width": 1}))
    inside = traces.visible(time_s, span)
    low, high = traces.fitted_range([values[inside] for values in shown], measure.least_span)
    y_range = min([low, *(v - 0.3 for v in y)]), max([high, *(v + 0.3 for v in y)])
    lane = Lane("CO", measure.unit, drawn, y_range, ORANGE, 2.2, str(flow.chosen.source))
    caveat, key = flow.chosen.source.suffix[2:] or "est.", colour_key(named)
    return with_co_band(replace(lane, handles=handles, caveat=caveat, key=key), results, span)


def methods_table(results: Results) -> list[Any]:
    flow, compared = results.contours.flow, results.agreement.co_comparisons
    if flow is None:
        return [hint(results.unavailable["co_l_min"])]

    def cells(scores: Scores | None) -> list[Any]:
        if scores is None:
            return ["–"] * 4 * bool(compared)
        level = "good" if scores.percentage_error <= ACCEPTED_CO_ERROR_PCT else "warning"
        return [
            number(scores.bias, 2, signed=True),
            number(scores.sd, 2),
            badge(number(scores.percentage_error, 1, unit="%"), level),
            number(scores.concordance_pct, 0, unit="%"),
        ]

    rows = []
    for attempt in flow.attempts:
        method, found = attempt.method, compared.get(attempt.method.name)
        words = method.formula if attempt.co_l_min is not None else str(attempt.source)
        name = [
            swatch(METHOD_COLOURS[method.name]),
            html.B(f"{method.label} (in use)") if attempt is flow.chosen else method.label,
            hint(words),
        ]
        rows.append(
            [name, number(attempt.left_out_mae_l_min, 2), *cells(found.scores if found else None)]
        )
    head, notes = ["L/min", "Error at a point left out"], []
    if found := compared.get(flow.chosen.method.name) or next(iter(compared.values()), None):
        head += ["Bias", "SD", "Percentage error", "Concordance"]
        rows += [
            [f"{name} (no sensor)", "–", *cells(s)] for name, s in found.baseline_scores.items()
        ]
        notes = [
            f"The reference (grey) is {found.reference_source}. Beats at the points are left out. "
            f"The accepted percentage error is {ACCEPTED_CO_ERROR_PCT:g}%. A monitor averages and "
            "may lag, so a quick change counts against every method."
        ]
    else:
        notes = ["Add a monitor’s CO trend under Files to judge the methods against it."]
    return [table(head, rows, "figures"), hint(*notes)]


def values_table(results: Results, at_s: float) -> list[Any]:
    """The 10 s around the cursor, beside the usual ranges; then why the others are blank."""
    rows = []
    lacking: dict[str, list[str]] = {}
    for name in MEASURED:
        measure = MEASURES[name]
        if name in results.unavailable:
            lacking.setdefault(results.unavailable[name], []).append(measure.label)
            continue
        value = median_between(results.time_s, results.column(name), at_s - 5, at_s + 5)
        source, usual, side = results.beat_table.sources[name], measure.usual, ""
        if usual and source.basis is not Basis.UNCALIBRATED:
            side = "↓ " if value < usual[0] else "↑ " if value > usual[1] else ""
        shown = html.B(side + number(value, measure.decimals))
        rows.append(
            [measure_name(measure, source), shown, "{:g}–{:g}".format(*usual) if usual else ""]
        )
    notes = [hint(f"No {', '.join(labels)}. {reason}") for reason, labels in lacking.items()]
    return [table(["", "Here", "Usual at rest"], rows, "figures compact") if rows else None, *notes]


def point_columns() -> list[dict[str, Any]]:
    return columns_for({"co_l_min": "CO"})


def point_rows(results: Results) -> list[dict[str, Any]]:
    clock, flow = Clock.of(results), results.contours.flow
    chosen = flow.chosen if flow else None
    errors = dict(zip(chosen.used, chosen.left_out_l_min, strict=False)) if chosen else {}
    rows = []
    for index, point in enumerate(results.contours.co_points):
        words = f"Holds for the {point.window_s:g} s around its time."
        if not (chosen and point in chosen.used):
            cause = problem_with(point, results.duration_s) or "It has no good beats."
            words = f"Not used. {cause if point.enabled else 'It is switched off.'}"
        own = {"co_l_min": point.co_l_min, "left_out": number(errors.get(point), 2, signed=True)}
        rows.append(point_cells(index, point, clock, words) | own)
    return rows
