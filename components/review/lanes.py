"""The lanes of the review page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.core.edits import Span
from analysis.core.measures import GREEN, MEASURES
from analysis.core.roles import Role
from analysis.pipeline.results import Results
from components.day import lanes as day
from components.plots import traces
from components.plots.plotting import Figure, faded
from components.plots.ribbon import ribbon_lanes
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.review.pressure_lane import pressure_lane
from components.review.raw_strip import raw_lane

DEFAULT_LANES = ("bp", "hr_bpm", "pat_ms", "mw_delay_ms", "sva_pct", "co_l_min")
SHOWN_WITH_USUAL = frozenset(
    (
        "co_l_min",
        "ci_l_min_m2",
        "sv_ml",
        "svi_ml_m2",
        "svr_dyn_s_cm5",
        "cpo_w",
        "ppv_pct",
        "svv_pct",
    )
)
_OTHER_LANES: dict[str, tuple[str, Callable[[Results, Span], Lane]]] = {
    "cerebral": ("Cerebral Hb", day.cerebral_lane),
    "flow_velocity": ("Flow velocity", day.flow_lane),
    "index": ("Mx, HVx", day.index_lane),
    "posture": ("Posture", day.posture_lane),
    "activity": ("Activity", day.activity_lane),
    "raw_ecg": ("Raw ECG", partial(raw_lane, "ECG", [Role.ECG])),
    "raw_ppg": ("Raw PPG", partial(raw_lane, "PPG", [Role.PPG, Role.NIRS])),
    "raw_pressure": ("Raw pressure", partial(raw_lane, "Pressure", [Role.ABP, Role.TONOMETRY])),
}
LANE_LABELS = (
    {"bp": "BP"}
    | {name: measure.label for name, measure in MEASURES.items() if measure.lane}
    | {name: label for name, (label, _) in _OTHER_LANES.items()}
)


def default_lanes(results: Results) -> list[str]:
    """The usual ones, and the brain and posture where the case has them."""
    found = results.day
    has = {"cerebral": found.brain, "flow_velocity": found.flows, "posture": found.posture}
    return [*DEFAULT_LANES, *(name for name, part in has.items() if part)]


def measure_lane(results: Results, column: str, span: Span) -> Lane:
    measure = MEASURES[column]
    if column in results.unavailable:
        return Lane.missing(measure.label, results.unavailable[column])
    time_s, values = results.time_s, results.column(column)
    drawn = [traces.line(time_s, values, span, measure.colour, traces.readout(measure))]
    source, beats = results.sources[column], results.sensor.beats
    if column == "pat_ms" and not np.array_equal(beats.pat_ms, beats.steady_pat_ms, equal_nan=True):
        drawn[0]["opacity"] = 0.25
        tip = traces.readout(measure, "Without the sawtooth")
        drawn.append(
            traces.line(
                time_s, results.beat_table.clean(beats.steady_pat_ms), span, measure.colour, tip
            )
        )
        source += ". Bold: with the monitor’s sawtooth taken out"
    if measure.usual and column in SHOWN_WITH_USUAL:
        drawn.insert(0, traces.boxes([span], faded(GREEN, 0.07), *measure.usual))
        low, high = measure.usual
        source = f"Usual {low:g}–{high:g} (green). {source[:1].upper()}{source[1:]}"
    y_range = traces.fitted_range([values[traces.visible(time_s, span)]], measure.least_span)
    return Lane(measure.label, measure.unit, drawn, y_range, measure.colour, note=source)


def lanes_named(results: Results, names: Sequence[str], span: Span) -> list[Lane]:
    return [_lane(results, name, span) for name in LANE_LABELS if name in names]


def _lane(results: Results, name: str, span: Span) -> Lane:
    """With no beats, pressure and heart rate are the files' own trends."""
    if name in _OTHER_LANES:
        return _OTHER_LANES[name][1](results, span)
    if name == "bp" and not len(results.time_s) and results.day.has_pressure:
        return day.pressure_trend_lane(results, span)
    if name == "hr_bpm" and not len(results.time_s) and results.day.rate:
        return day.rate_lane(results.day.rate, span)
    return pressure_lane(results, span) if name == "bp" else measure_lane(results, name, span)


def review_figure(
    results: Results, names: Sequence[str], span: Span, gestures: Gestures | None = None
) -> Figure:
    lanes = [*ribbon_lanes(results, span), *lanes_named(results, names, span)]
    return timeline_figure(lanes, span, results, gestures=gestures)


def overview_figure(results: Results) -> Figure:
    """The whole case, by its best pressure or else its heart rate."""
    span, prefix = (0.0, results.duration_s), results.pressures.best_prefix
    if not len(results.time_s):
        plain = day.pressure_trend_lane if results.day.has_pressure else day.cerebral_lane
        lane = replace(plain(results, span), title="Whole case", note="", y_axis={"visible": False})
        return timeline_figure([lane], span, results, role="overview")
    columns = [
        prefix + name for name in ("sbp_mmhg", "dbp_mmhg") if prefix + name in results.sources
    ]
    columns = columns or [prefix + "map_mmhg" if results.pressures.best else "hr_bpm"]
    measure = MEASURES[columns[0]]
    values = [results.column(column) for column in columns]
    drawn = [traces.line(results.time_s, each, span, measure.colour, width=1) for each in values]
    y_range = traces.fitted_range(values, measure.least_span)
    unit = "BP" if results.pressures.best else "HR"
    lane = Lane("Whole case", unit, drawn, y_range, y_axis={"visible": False})
    return timeline_figure([lane], span, results, role="overview")
