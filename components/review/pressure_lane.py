"""The pressure lane: measured and estimated pressure, its limits, and the calibration points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.contour.output import COLUMNS as FLOW_COLUMNS
from analysis.core import MEASURES, Floats, Span, Trend
from analysis.core.measures import BLUE, RED
from analysis.core.source import Basis, Form
from analysis.pipeline.results import Results
from analysis.pressure.measured import Pressure
from analysis.series.pressure import PRESSURES
from components.plots import traces
from components.plots.plotting import GREY, Trace, faded
from components.plots.timeline import Handle, Lane
from components.plots.trend import Course
from components.review.limits import with_limits

WEIGHT = 2.9
DOUBTFUL_COLOUR, DOUBTFUL_KEY = "#868e96", "Dotted: doubtful, and not counted"
ESTIMATES, MOSTLY_COVERED = (*PRESSURES, *FLOW_COLUMNS), 0.9
POINT_COLOUR = "#f59f00"
FEW_POINTS = 30  # more are drawn smaller, so as not to hide the pressure
POINT_ROOM_MMHG = 6
EMPTY_RANGE_MMHG = (50.0, 150.0)
EDGES = ("sbp_mmhg", "map_mmhg", "dbp_mmhg")
POINT_SYMBOLS = {"sbp_mmhg": "triangle-down", "dbp_mmhg": "triangle-up"}


def pressure_lane(results: Results, span: Span, alone: bool = False) -> Lane:
    """The best pressure as a band from DBP to SBP around its MAP; unless `alone`, any other too."""
    trends, chosen = results.trends, results.pressures.calibration.chosen
    best = {name: trend for name in EDGES if (trend := trends.of(name))}
    doubtful = _doubtful(results, span)
    if not best:
        if doubtful:
            return _with_points(results, span, [doubtful[1]], [doubtful[0]], DOUBTFUL_KEY)
        if not results.pressures.calibration.points:
            return Lane.missing("BP", results.unavailable["sbp_mmhg"])
        return _with_points(results, span, [], [], chosen.description)
    courses = {name: Course.along(trend, span) for name, trend in best.items()}
    ink = traces.pressure_colour(next(iter(best.values())).source)
    drawn = [_pulse_band(best["sbp_mmhg"], best["dbp_mmhg"], span, ink)] if len(best) == 3 else []
    for name, course in courses.items():
        colour, width = (ink, 1.7) if name == "map_mmhg" else (faded(ink, 0.45), 0.6)
        drawn.append(
            course.line(colour, traces.readout(MEASURES[name], best[name].label), width=width)
        )
    column = "map_mmhg" if "map_mmhg" in best else next(iter(best))
    source, shown = best[column].source, list(courses.values())
    notes = [f"{'Red' if source.measured else 'Blue'}: DBP to SBP and MAP, {source}"]
    others = {name: trend for name in EDGES if not alone and (trend := trends.second(name))}
    others = {name: t for name, t in others.items() if t.source.form is not Form.READINGS}
    for name, other in others.items():
        shown.append(course := Course.along(other, span))
        label = f"{other.label}, {other.source.device}" if other.source.measured else other.label
        tip, colour = traces.readout(MEASURES[name], label), GREY if other.source.measured else BLUE
        drawn.append(course.line(colour, tip, width=1.2 if name == "map_mmhg" else 0.6))
    second = next((each.source for each in others.values()), None)
    notes += [f"{'Grey' if second.measured else 'Blue'}: {second}"] if second else []
    if chosen.band_mmhg and chosen.pressure and chosen.pressure.source in (source, second):
        in_front = chosen.pressure.source == source
        drawn.insert(0, error_band(results, chosen.band_mmhg, span))
        notes[0 if in_front else -1] += ", with the 95% band of its SBP"
    if doubtful:
        shown.append(
            replace(doubtful[0], middle=np.fmin(doubtful[0].middle, best[column].values.max()))
        )
        drawn.append(doubtful[1])
        notes.append(DOUBTFUL_KEY)
    if best[column].is_quick:
        notes.insert(0, results.coverage(column).brief)
    lane = _with_points(results, span, drawn, shown, ". ".join(notes))
    if alone and source.measured and best[column].is_quick:
        lane = replace(lane, traces=drawn)
    lane = replace(lane, colour=ink, caveat=caveat_of(results, column, best[column]))
    if (mean := courses[column]).binned:
        marks = mean.marks(ink, lane.y_range, MEASURES["map_mmhg"].least_span / 2)
        lane = replace(lane, traces=[*lane.traces, marks])
    return with_limits(lane, [b for name in courses for b in results.limits.of(name)], span)


def calibration_lane(results: Results, span: Span, behind: Sequence[Trace]) -> Lane:
    """The estimate, even where the sensor also measures pressure, over what is known."""
    chosen, known = results.pressures.calibration.chosen, results.pressures.known
    own, drawn, shown = chosen.pressure, list(behind), []
    notes = [f"Blue: {own.source}." if own else chosen.description]
    if own and chosen.band_mmhg:
        drawn.insert(0, error_band(results, chosen.band_mmhg, span))
        notes = [f"Blue: {own.source}, with its 95% band."]
    notes += [f"Red: {known.source}."] if known else []
    for pressure, colour, prefix in ((known, RED, "ref_"), (own, BLUE, "")):
        for name, course in _courses(results, pressure, span).items() if pressure else ():
            tip = traces.readout(MEASURES[prefix + name])
            drawn.append(course.line(colour, tip, width=0.7 if name == "map_mmhg" else 1.3))
            shown.append(course)
    key = "Blue: estimated" + (". Red: measured" if known else "")
    key += ". Violet: before this edit" if behind else ""
    return replace(_with_points(results, span, drawn, shown, " ".join(notes)), key=key)


def caveat_of(results: Results, column: str, trend: Trend) -> str:
    """The mark beside a lane's unit: what it is not, or that it misses much of the case."""
    if trend.source.basis is Basis.UNCALIBRATED:
        return "uncal."
    if column in ESTIMATES and not trend.source.measured:
        return "est."
    share = results.coverage(column).share if trend.is_quick else 1
    return "gaps" if share < MOSTLY_COVERED else ""


def _doubtful(results: Results, span: Span) -> tuple[Course, Trace] | None:
    """Mean pressure that is neither the patient's for sure nor a named artefact."""
    line = results.trends.line
    trend = line.doubtful.without(results.trends.excluded) if line else None
    if not (trend and len(trend.between(*span)[0])):
        return None
    course, tip = Course.along(trend, span), traces.readout(MEASURES["map_mmhg"], trend.label)
    return course, course.line(DOUBTFUL_COLOUR, tip, width=1.7, dash="dot")


def _pulse_band(sbp: Trend, dbp: Trend, span: Span, colour: str) -> Trace:
    """Where one of the two is unknown, so is the band."""
    inside = traces.visible(sbp.time_s, span)
    time_s = sbp.time_s[inside]
    low = dbp.values[inside] if np.array_equal(sbp.time_s, dbp.time_s) else dbp.nearest(time_s)
    top, bottom = (
        Course.of(time_s, v, span, sbp.gap_s) for v in (sbp.values[inside] + 0 * low, low)
    )
    return traces.between(top.time_s, bottom.middle, top.middle, span, faded(colour, 0.17))


def _courses(results: Results, pressure: Pressure, span: Span) -> dict[str, Course]:
    return {
        name: Course.of(results.time_s, results.beat_table.clean(getattr(pressure, name)), span)
        for name in EDGES
    }


def error_band(
    results: Results, band: tuple[Floats, Floats], span: Span, colour: str = BLUE
) -> Trace:
    known = np.isfinite(band[0] + band[1])
    low, high = (Course.of(results.time_s, np.where(known, each, np.nan), span) for each in band)
    return traces.between(low.time_s, low.middle, high.middle, span, faded(colour, 0.12))


def _with_points(
    results: Results, span: Span, drawn: list[Trace], shown: Sequence[Course], note: str
) -> Lane:
    marks, handles = _points(results, span)
    low, high = EMPTY_RANGE_MMHG
    values = [course.middle for course in shown]
    if any(np.isfinite(each).any() for each in values):
        low, high = traces.fitted_range(values, MEASURES["sbp_mmhg"].least_span, trim_pct=0)
    low = min([low, *(handle.y - POINT_ROOM_MMHG for handle in handles)])
    high = max([high, *(handle.y + POINT_ROOM_MMHG for handle in handles)])
    return Lane("BP", "mmHg", drawn + marks, (low, high), RED, WEIGHT, note, handles=handles)


def _points(results: Results, span: Span) -> tuple[list[Trace], list[Handle]]:
    limits = MEASURES["dbp_mmhg"].plausible[0], MEASURES["sbp_mmhg"].plausible[1]
    every = enumerate(results.pressures.calibration.points)
    reports = {i: each for i, each in every if span[0] <= each.point.time_s <= span[1]}
    marks, handles, size = [], list[Handle](), 11 if len(reports) <= FEW_POINTS else 7
    for column, symbol in POINT_SYMBOLS.items():
        x = [each.point.time_s for each in reports.values()]
        y = np.clip([getattr(each.point, column) for each in reports.values()], *limits).tolist()
        style = {
            "symbol": [symbol if report.used else f"{symbol}-open" for report in reports.values()],
            "line": {"color": "#5c3c00", "width": [2.5 if r.flag else 1 for r in reports.values()]},
        }
        marks.append(traces.dots(x, y, POINT_COLOUR, size=size, **style))
        handles += map(Handle, (f"{column}:{i}" for i in reports), x, y)
    return marks, handles
