"""The lanes of the review page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from itertools import takewhile
from typing import Any

import numpy as np

from analysis.autonomic.spans import SPAN_MEASURES
from analysis.core import MEASURES, Measure, Role, Series, Signal, Span, Trend
from analysis.core.measures import TEAL
from analysis.core.trends import median
from analysis.findings import rhythm
from analysis.pipeline.results import Results
from analysis.series.coverage import coverage
from analysis.series.pressure import PRESSURES
from analysis.state.quadrants import UNCERTAIN
from analysis.table.streams import Stream
from components.day import lanes as day
from components.plots import traces
from components.plots.plotting import GREY, Figure, faded
from components.plots.ribbon import ribbon_lanes
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.plots.trend import Course, trend_lane
from components.review.limits import SIDE_COLOURS, with_limits
from components.review.pressure_lane import caveat_of, error_band, pressure_lane
from components.review.raw_strip import raw_lane, waveform_lane
from components.review.strips import rhythm_lane, with_line_artefacts

MEASURED = "Measures"
DEFAULT_LANES = ("bp", "hr_bpm", "rhythm", "pat_ms", "mw_delay_ms", "sva_pct", "co_l_min")
Draw = Callable[[Results, Span], Lane]


@dataclass(frozen=True)
class Offer:
    """A lane that can be chosen. Its name goes in URLs, so it has no comma and never changes."""

    name: str
    label: str
    group: str
    draw: Draw
    help: str = ""


def _measures(results: Results) -> Iterator[Offer]:
    yield Offer("bp", "BP", MEASURED, pressure_lane)
    yield Offer("rhythm", "Rhythm", MEASURED, rhythm_lane)
    for column, measure in results.measures.items():
        if measure.lane:
            group = MEASURED if column in MEASURES else "Formulas"
            yield Offer(column, measure.label, group, partial(_measure, column), measure.help)


def _autonomic(results: Results) -> Iterator[Offer]:
    for column, measure in SPAN_MEASURES.items():
        if measure.lane:
            draw = partial(_over_windows, measure)
            yield Offer(column, measure.label, "HRV and baroreflex", draw, measure.help)


def _day(results: Results) -> Iterator[Offer]:
    group = "Brain and posture"
    yield Offer("cerebral", "Cerebral Hb", group, day.cerebral_lane)
    yield Offer("flow_velocity", "Flow velocity", group, day.flow_lane)
    yield Offer("index", "Mx, HVx", group, day.index_lane)
    yield Offer("posture", "Posture", group, day.posture_lane)
    yield Offer("activity", "Activity", group, day.activity_lane)


def _raw(results: Results) -> Iterator[Offer]:
    group, pressures = "Raw signals", [Role.ABP, Role.TONOMETRY]
    yield Offer("raw_ecg", "Raw ECG", group, partial(raw_lane, "ECG", [Role.ECG]))
    yield Offer("raw_ppg", "Raw PPG", group, partial(raw_lane, "PPG", [Role.PPG, Role.NIRS]))
    yield Offer("raw_pressure", "Raw pressure", group, partial(raw_lane, "Pressure", pressures))


def _channels(results: Results) -> Iterator[Offer]:
    """Named by a hash, so that a URL holds none of a file's words."""
    for stream in results.streams:
        for channel in stream.recording.channels:
            code = sha256(stream.describe(channel.name).encode(errors="replace")).hexdigest()[:8]
            draw = partial(_channel, stream, channel)
            yield Offer(f"channel_{code}", channel.name, f"The {stream.name}’s channels", draw)


#: Each gives the lanes of one kind that a case can show. `trend_lane` draws any values over time.
OFFERS = _measures, _autonomic, _day, _raw, _channels


def lane_offers(results: Results) -> dict[str, Offer]:
    return {offer.name: offer for kind in OFFERS for offer in kind(results)}


def default_lanes(results: Results) -> list[str]:
    """The usual ones, those with nothing to show last, and the brain and posture if it has them."""
    found = results.day
    has = {"cerebral": found.brain, "flow_velocity": found.flows, "posture": found.posture}
    upset = results.beat_table.heart.pattern.any() and any(rhythm.find(results.evidence))
    usual = [name for name in DEFAULT_LANES if name != "rhythm" or upset]
    names = [*usual, *(name for name, part in has.items() if part)]
    return sorted(names, key=lambda name: name in MEASURES and not results.trends.of(name))


def chosen_lanes(results: Results, listed: str) -> list[str]:
    """Those of a URL's list that the case can show, or else the usual ones."""
    offers = lane_offers(results)
    names = [name for name in dict.fromkeys(listed.split(",")) if name in offers]
    return names or default_lanes(results)


def measure_lane(results: Results, column: str, span: Span, own: bool = False) -> Lane:
    """From the best source, over any second. With `own`, ours is the one in front."""
    measure, trends = results.measures[column], results.trends
    trend, second = trends.of(column), trends.second(column)
    if own and second:
        trend, second = second, trend
    if trend is None:
        return Lane.missing(measure.label, trends.why_none(column))
    source = str(trend.source)
    note = f"{source[0].upper()}{source[1:]}"
    if trend.is_quick:
        note = f"{coverage(results.beat_table, column, trend).brief}. {note}"
    lane = replace(trend_lane(measure, trend, span, note), caveat=caveat_of(results, column, trend))
    if second:
        name = "monitor" if second.source.measured else "our estimate"
        name = "as recorded" if column == "pat_ms" else name
        behind = Course.along(second, span)
        line = behind.line(
            faded(GREY, 0.6), traces.readout(measure, f"{measure.label}, {name}"), width=1
        )
        y_range = traces.fitted_range([np.array(lane.y_range), behind.middle], trim_pct=0)
        said: dict[str, Any] = {"note": f"{note}. Grey: {name}", "slide_key": f"Grey: {name}"}
        lane = replace(lane, traces=[line, *lane.traces], y_range=y_range, **said)
    if column == "co_l_min" and not trend.source.measured:
        lane = with_co_band(lane, results, span)
    return with_limits(lane, results.limits.of(column), span)


def with_co_band(lane: Lane, results: Results, span: Span) -> Lane:
    if "co_low_l_min" not in results.sources:
        return lane
    band = results.column("co_low_l_min"), results.column("co_high_l_min")
    inside = traces.visible(results.time_s, span)
    shown = [np.array([*lane.y_range, *(median(edge[inside]) for edge in band)])]
    drawn = [error_band(results, band, span, lane.colour), *lane.traces]
    note = f"{lane.note}. Shaded: its 95% band"
    return replace(lane, traces=drawn, y_range=traces.fitted_range(shown, trim_pct=0), note=note)


def _measure(column: str, results: Results, span: Span) -> Lane:
    return measure_lane(results, column, span)


def _over_windows(measure: Measure, results: Results, span: Span) -> Lane:
    time_s, values, reason = results.autonomic.over_time(measure.column, span)
    if not np.isfinite(values).any():
        return Lane.missing(measure.label, reason)
    note = f"Over the 2 min around each moment, from {results.autonomic.source}"
    note += f". Where blank: {reason}" if np.isnan(values).any() else ""
    lane = trend_lane(
        measure, Trend.of(measure.label, measure.unit, note, time_s, values), span, note
    )
    return replace(lane, y_range=(max(lane.y_range[0], 0.0), lane.y_range[1]))


def _channel(stream: Stream, channel: Signal | Series, results: Results, span: Span) -> Lane:
    note = f"{stream.describe(channel.name)}, as recorded"
    if isinstance(channel, Signal):
        return replace(waveform_lane(stream, channel, span, bins=traces.BINS), note=note)
    trend = Trend.of(
        channel.name, channel.unit, note, stream.to_sensor(channel.time_s), channel.values
    )
    size = median(np.abs(trend.values))
    decimals = 0 if size >= 50 else 1 if size >= 2 else 3
    described = Measure("", channel.name, channel.unit, TEAL, decimals, (-np.inf, np.inf), "", "")
    described = replace(described, least_span=np.nan_to_num(0.1 * size))
    return trend_lane(described, trend, span, note)


def lanes_named(results: Results, names: Sequence[str], span: Span) -> list[Lane]:
    """In the order given. What was left out of the arterial line goes under its pressure."""
    offers, lanes = lane_offers(results), []
    for name in filter(offers.__contains__, names):
        lanes.append(offers[name].draw(results, span))
        if name == "bp":
            lanes[-1:] = with_line_artefacts(lanes[-1], results, span)
    last = len(lanes) - len(list(takewhile(lambda lane: not lane.traces, lanes[::-1])))
    if 0 < last < len(lanes):  # they share a line, which opens what each needs
        needs = " ".join(
            lane.note if lane.note.startswith(lane.title) else f"{lane.title}: {lane.note}"
            for lane in lanes[last:]
        )
        lanes[last:] = [
            replace(Lane.missing("Not shown", needs), key=", ".join(e.title for e in lanes[last:]))
        ]
    return lanes


def review_figure(
    results: Results, names: Sequence[str], span: Span, gestures: Gestures | None = None
) -> Figure:
    silent = set(results.states.runs_in_time.state) <= {UNCERTAIN}
    ribbons = [each for each in ribbon_lanes(results, span)[silent:] if each.traces]
    lanes = [*ribbons, *lanes_named(results, names, span)]
    return timeline_figure(lanes, span, results, gestures=gestures)


def overview_figure(results: Results) -> Figure:
    """The whole case, by its best pressure or else its heart rate, and its time beyond limits."""
    span, has_pressure = (0.0, results.duration_s), results.day.has_pressure
    measure = MEASURES["map_mmhg" if has_pressure else "hr_bpm"]
    if trend := results.trends.of(measure.column):
        course = Course.along(trend, span)
        y_range = traces.fitted_range([course.middle], measure.least_span, trim_pct=0)
        lane = Lane("", "", [course.line(measure.colour, width=1)], y_range)
    else:
        lane = day.cerebral_lane(results, span)
    shaded = [
        traces.boxes(
            [(stay.start_s, stay.end_s) for stay in burden.episodes],
            faded(SIDE_COLOURS[burden.rule.side], 0.25),
            *lane.y_range,
        )
        for burden, *_ in results.limits.sides()
        if (burden.rule.measure in PRESSURES) == has_pressure
    ]
    drawn = [*shaded, *lane.traces]
    lane = Lane("Overview", "", drawn, lane.y_range, tips=lane.tips, y_axis={"visible": False})
    return timeline_figure([lane], span, results, role="overview")
