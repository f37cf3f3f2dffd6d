"""The pressure lane: measured and estimated pressure, its limits, and the calibration points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core.edits import Span
from analysis.core.measures import BLUE, MEASURES, RED
from analysis.pipeline.results import Results
from analysis.pressure.measured import Pressure
from components.plots import traces
from components.plots.plotting import GREY, Trace, faded
from components.plots.timeline import Handle, Lane
from components.plots.trend import Course
from components.review.limits import with_limits

WEIGHT = 2.9
POINT_COLOUR = "#f59f00"
FEW_POINTS = 30  # more are drawn smaller, so as not to hide the pressure
POINT_ROOM_MMHG = 6
EMPTY_RANGE_MMHG = (50.0, 150.0)
POINT_SYMBOLS = {"sbp_mmhg": "triangle-down", "dbp_mmhg": "triangle-up"}


def pressure_lane(results: Results, span: Span) -> Lane:
    """The best pressure as a band from DBP to SBP around its MAP, and any other as lines."""
    pressures = results.pressures
    best, chosen = pressures.best, pressures.calibration.chosen
    if best is None:
        if not pressures.calibration.points:
            return Lane.missing("BP", results.unavailable["sbp_mmhg"])
        return _with_points(results, span, [], [], WEIGHT, chosen.description)
    courses = _courses(results, best, span)
    sbp, mean, dbp = courses.values()
    tips = [traces.readout(MEASURES[pressures.best_prefix + name]) for name in courses]
    # Where one of the two is unknown, so is the band.
    whole = np.isfinite(best.sbp_mmhg + best.dbp_mmhg)
    edges: Sequence[Course] = sbp, dbp
    if not np.array_equal(sbp.time_s, dbp.time_s):
        both = (np.where(whole, each, np.nan) for each in (best.sbp_mmhg, best.dbp_mmhg))
        edges = tuple(Course.of(results.time_s, results.beat_table.clean(v), span) for v in both)
    drawn = [
        traces.between(edges[0].time_s, edges[1].middle, edges[0].middle, span, faded(RED, 0.17)),
        sbp.line(faded(RED, 0.45), tips[0], width=0.6),
        mean.line(RED, tips[1], width=1.7),
        dbp.line(faded(RED, 0.45), tips[2], width=0.6),
    ]
    notes, shown = [f"Red: DBP to SBP and MAP, {best.source}"], list(courses.values())
    other = pressures.sensor if best is pressures.reference else pressures.reference
    if other:
        prefix = "ref_" * (other is pressures.reference)
        for name, course in _courses(results, other, span).items():
            tip = traces.readout(MEASURES[prefix + name])
            drawn.append(course.line(BLUE, tip, width=1.2 if name == "map_mmhg" else 0.6))
            shown.append(course)
        notes.append(f"Blue: {other.source}")
    if chosen.band_mmhg and chosen.pressure in (best, other):
        drawn.insert(0, _error_band(results, span, RED if chosen.pressure is best else BLUE))
        notes[-1 if chosen.pressure is other else 0] += ", with the 95% band of its SBP"
    notes.insert(0, results.coverage(_covered(results)).brief)
    lane = _with_points(results, span, drawn, shown, WEIGHT, ". ".join(notes))
    if mean.binned:
        marks = mean.marks(RED, lane.y_range, MEASURES["map_mmhg"].least_span / 2)
        lane = replace(lane, traces=[*lane.traces, marks])
    return with_limits(lane, [b for name in courses for b in results.limits.of(name)], span)


def calibration_lane(results: Results, span: Span, behind: Sequence[Trace]) -> Lane:
    """The estimate, even where the sensor also measures pressure, over what is known."""
    chosen, known = results.pressures.calibration.chosen, results.pressures.known
    own, drawn, shown = chosen.pressure, list(behind), []
    notes = [f"Red: {own.source}." if own else chosen.description]
    if own and chosen.band_mmhg:
        drawn.insert(0, _error_band(results, span, RED))
        notes = [f"Red: {own.source}, with its 95% band."]
    notes += [f"Grey: {known.source}."] if known else []
    notes += ["Violet: before this edit."] * bool(behind)
    for pressure, colour, prefix in ((known, GREY, "ref_"), (own, RED, "")):
        for name, course in _courses(results, pressure, span).items() if pressure else ():
            tip = traces.readout(MEASURES[prefix + name])
            drawn.append(course.line(colour, tip, width=0.7 if name == "map_mmhg" else 1.3))
            shown.append(course)
    return _with_points(results, span, drawn, shown, 3.0, " ".join(notes))


def _covered(results: Results) -> str:
    columns = [results.pressures.best_prefix + name for name in ("map_mmhg", "sbp_mmhg")]
    return next((column for column in columns if column in results.sources), columns[0])


def _courses(results: Results, pressure: Pressure, span: Span) -> dict[str, Course]:
    return {
        name: Course.of(results.time_s, results.beat_table.clean(getattr(pressure, name)), span)
        for name in ("sbp_mmhg", "map_mmhg", "dbp_mmhg")
    }


def _error_band(results: Results, span: Span, colour: str) -> Trace:
    band = results.pressures.calibration.chosen.band_mmhg
    assert band is not None
    known = np.isfinite(band[0] + band[1])
    low, high = (Course.of(results.time_s, np.where(known, each, np.nan), span) for each in band)
    return traces.between(low.time_s, low.middle, high.middle, span, faded(colour, 0.12))


def _with_points(
    results: Results,
    span: Span,
    drawn: list[Trace],
    shown: Sequence[Course],
    weight: float,
    note: str,
) -> Lane:
    marks, handles = _points(results, span)
    low, high = EMPTY_RANGE_MMHG
    values = [course.middle for course in shown]
    if any(np.isfinite(each).any() for each in values):
        low, high = traces.fitted_range(values, MEASURES["sbp_mmhg"].least_span, trim_pct=0)
    low = min([low, *(handle.y - POINT_ROOM_MMHG for handle in handles)])
    high = max([high, *(handle.y + POINT_ROOM_MMHG for handle in handles)])
    return Lane("BP", "mmHg", drawn + marks, (low, high), RED, weight, note, handles=handles)


def _points(results: Results, span: Span) -> tuple[list[Trace], list[Handle]]:
    limits = MEASURES["dbp_mmhg"].plausible[0], MEASURES["sbp_mmhg"].plausible[1]
    reports = {
        i: r
        for i, r in enumerate(results.pressures.calibration.points)
        if span[0] <= r.point.time_s <= span[1]
    }
    marks, handles, size = [], [], 11 if len(reports) <= FEW_POINTS else 7
    for column, symbol in POINT_SYMBOLS.items():
        found = [
            Handle(
                f"{column}:{i}", r.point.time_s, float(np.clip(getattr(r.point, column), *limits))
            )
            for i, r in reports.items()
        ]
        style = {
            "symbol": [symbol if report.used else f"{symbol}-open" for report in reports.values()],
            "line": {"color": "#5c3c00", "width": [2.5 if r.flag else 1 for r in reports.values()]},
        }
        marks.append(
            traces.dots(
                [h.x for h in found], [h.y for h in found], POINT_COLOUR, size=size, **style
            )
        )
        handles += found
    return marks, handles
