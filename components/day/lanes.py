"""A day's trends, posture, sleep and events, as lanes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.core.edits import Span
from analysis.core.measures import BLUE, BROWN, GREEN, MEASURES, ORANGE, RED, TEAL, VIOLET
from analysis.day.posture import POSTURES
from analysis.day.standing import STOOD_UP
from analysis.day.trend import Trend
from analysis.pipeline.results import Results
from analysis.state.episodes import Episodes
from components.plots import traces
from components.plots.plotting import GREY, Trace, faded
from components.plots.ribbon import ribbon
from components.plots.timeline import THIN, Handle, Lane, events_in
from components.review.pressure_lane import POINT_COLOUR, POINT_SYMBOLS

COLOURS = {
    **dict.fromkeys(("sbp_mmhg", "dbp_mmhg", "map_mmhg"), RED),
    "hr_bpm": GREEN,
    "o2hb_um": ORANGE,
    "hhb_um": BLUE,
    "hbt_um": VIOLET,
}
FLOW_COLOURS = (TEAL, BROWN)
POSTURE_COLOURS = {"upright": "#ffd8a8", "leaning": "#96f2d7", "lying": "#a5d8ff"}
SLEEP_COLOUR = "#b197fc"
HAEMOGLOBIN_KEY = "Orange O2Hb, blue HHb, violet HbT."
LEAST_SPAN_UM = 1.0
LEAST_ACTIVITY_G = 0.1


def trend_line(trend: Trend, span: Span, colour: str, width: float = 1.1) -> Trace:
    decimals = 2 if trend.unit in ("µM", "") else 0
    tip = {"label": trend.label, "unit": trend.unit, "decimals": decimals}
    return traces.line(trend.time_s, trend.values, span, colour, tip, trend.gap_s, width=width)


def trend_range(trends: Sequence[Trend], span: Span, least: float) -> Span:
    """Untrimmed: a faint is a minute in a day, and must not fall off the axis."""
    shown = [trend.values[traces.visible(trend.time_s, span)] for trend in trends]
    ends = [np.array([each.min(), each.max()]) for each in shown if len(each)]
    return traces.fitted_range(ends, least, trim_pct=0)


def pressure_trend_lane(results: Results, span: Span) -> Lane:
    """The best continuous pressure, and the cuff's readings."""
    vitals, cuff = results.day.vitals, results.day.cuff
    names = [name for name in POINT_SYMBOLS if name in vitals] or ["map_mmhg"]
    lines = [vitals[name] for name in names if name in vitals]
    readings = {name: cuff[name] for name in POINT_SYMBOLS if name in cuff}
    if not (lines or readings):
        return Lane.missing("BP", "Needs cuff readings or continuous pressure.")
    drawn = [trend_line(trend, span, RED) for trend in lines]
    for name, trend in readings.items():
        line = trend_line(trend, span, RED, width=0.8)
        marker = {"symbol": POINT_SYMBOLS[name], "size": 7, "color": POINT_COLOUR}
        drawn.append(line | {"mode": "markers" if lines else "lines+markers", "marker": marker})
    notes = [f"{' and '.join(t.label for t in lines)} {lines[0].source}."] if lines else []
    notes += ["Triangles: cuff readings."] * bool(readings)
    y_range = trend_range([*lines, *readings.values()], span, MEASURES["sbp_mmhg"].least_span)
    return Lane("BP", "mmHg", drawn, y_range, RED, 1.7, " ".join(notes))


def rate_lane(rate: Trend | None, span: Span) -> Lane:
    if not rate:
        return Lane.missing("HR", "Needs an ECG, a pulse wave or a heart rate column.")
    y_range = trend_range([rate], span, MEASURES["hr_bpm"].least_span)
    return Lane("HR", "bpm", [trend_line(rate, span, GREEN)], y_range, GREEN, note=rate.source)


def haemoglobin_lane(
    title: str, trends: Mapping[str, Trend], span: Span, note: str, motion: Sequence[Span] = ()
) -> Lane:
    y_range = trend_range(list(trends.values()), span, LEAST_SPAN_UM)
    moved = [(a, b) for a, b in motion if b >= span[0] and a <= span[1]]
    drawn = [traces.boxes(moved, faded(GREY, 0.35), *y_range)]
    drawn += [trend_line(trend, span, COLOURS[name]) for name, trend in trends.items()]
    tips = [(round(a, 2), round(b, 2), "motion") for a, b in moved]
    return Lane(title, "Δ µM", drawn, y_range, VIOLET, 1.3, note, tips=tips)


def cerebral_lane(results: Results, span: Span) -> Lane:
    day = results.day
    if not day.brain:
        return Lane.missing("Cerebral Hb", day.why_no("brain") or "")
    note = f"{HAEMOGLOBIN_KEY} {day.brain.source}"
    return haemoglobin_lane("Cerebral Hb", day.haemoglobin, span, note)


def flow_lane(results: Results, span: Span) -> Lane:
    flows = list(results.day.flows.values())
    if not flows:
        return Lane.missing("Flow", "Needs cerebral flow velocity. Give it its role under Files.")
    drawn = [trend_line(flow, span, FLOW_COLOURS[i % 2]) for i, flow in enumerate(flows)]
    note = "Flow velocity: " + ", ".join(flow.source for flow in flows)
    return Lane("Flow", "cm/s", drawn, trend_range(flows, span, 10), TEAL, note=note)


def index_lane(results: Results, span: Span) -> Lane:
    indices = list(results.day.indices.values())
    if not indices:
        reason = "Needs 15 min of continuous pressure, with NIRS or cerebral flow velocity."
        return Lane.missing("Mx, HVx", reason)
    drawn = [trend_line(i.trend, span, FLOW_COLOURS[n % 2]) for n, i in enumerate(indices)]
    title = ", ".join(dict.fromkeys(index.name for index in indices))
    note = f"{indices[0].trend.source}: near 1, the brain follows pressure passively"
    y_axis = {"tickvals": [-1, 0, 1]}
    return Lane(title, "r", drawn, (-1.05, 1.05), TEAL, note=note, y_axis=y_axis)


def spans_ribbon(
    title: str, spans: Mapping[str, Sequence[Span]], span: Span, colours: dict[str, str]
) -> Lane:
    edges = np.vstack([np.reshape(each, (-1, 2)) for each in spans.values()]).astype(float)
    names = np.repeat(list(spans), [len(each) for each in spans.values()])
    episodes = Episodes(edges[:, 0], edges[:, 1], names, np.empty(0, int))
    return ribbon(title, episodes, span, colours)


def posture_lane(results: Results, span: Span) -> Lane:
    posture = results.day.posture
    if not posture:
        return Lane.missing("Posture", results.day.why_no("posture") or "")
    spans = {name: posture.spans(code) for code, name in enumerate(POSTURES)}
    return spans_ribbon("Posture", spans, span, POSTURE_COLOURS)


def activity_lane(results: Results, span: Span) -> Lane:
    posture = results.day.posture
    if not posture:
        return Lane.missing("Activity", results.day.why_no("posture") or "")
    time_s, activity_g = posture.time_s, posture.activity_g
    tip = {"label": "Activity", "unit": "g", "decimals": 2}
    top = np.fmax.reduce(activity_g[traces.visible(time_s, span)], initial=LEAST_ACTIVITY_G)
    drawn = [traces.line(time_s, activity_g, span, BROWN, tip, width=1)]
    return Lane("Activity", "g", drawn, (0, float(top)), BROWN, 0.6)


def sleep_lane(results: Results, span: Span) -> Lane:
    """Its edges can be dragged."""
    sleep = results.day.sleep
    if not (sleep and sleep.spans):
        return Lane.missing("Sleep", "None is marked.")
    name = "asleep" if sleep.stated else "likely asleep"
    lane = spans_ribbon("Sleep", {name: sleep.spans}, span, {name: SLEEP_COLOUR})
    handles = [
        Handle(f"sleep:{number}:{end}", at_s, 0.5, "x")
        for number, edges in enumerate(sleep.spans)
        for end, at_s in enumerate(edges)
    ]
    tips = [(start_s, end_s, f"asleep: {sleep.source}") for start_s, end_s in sleep.spans]
    return replace(lane, handles=handles, tips=tips)


def events_lane(results: Results, span: Span) -> Lane:
    """The tooltip names each mark."""
    events, presses = events_in(results, span), set(results.day.button_presses)
    lasting = [(event.time_s, event.end_s, event.text) for event in events if event.end_s]
    drawn = [traces.boxes([each[:2] for each in lasting], faded(BLUE, 0.3), 0.2, 0.8)]
    marks = {"circle": BLUE, "triangle-up": BROWN, "diamond": RED}
    symbols = [
        "diamond" if event in presses else "triangle-up" if event.text == STOOD_UP else "circle"
        for event in events
    ]
    for symbol, colour in marks.items():
        at_s = [e.time_s for e, own in zip(events, symbols, strict=True) if own == symbol]
        drawn.append(traces.dots(at_s, np.full(len(at_s), 0.5), colour, symbol=symbol, size=8))
    return Lane("Events", "", drawn, weight=THIN, y_axis={"visible": False}, tips=lasting)
