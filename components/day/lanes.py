"""A day's trends, posture, sleep and events, as lanes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from analysis.core import Span, Trend
from analysis.core.measures import BLUE, BROWN, GREEN, ORANGE, RED, TEAL, VIOLET
from analysis.day.posture import POSTURES
from analysis.day.standing import STOOD_UP
from analysis.pipeline.results import Results
from components.plots import traces
from components.plots.plotting import GREY, faded
from components.plots.ribbon import spans_ribbon
from components.plots.timeline import THIN, Handle, Lane, events_in
from components.plots.trend import several_trends

COLOURS = {"hr_bpm": GREEN, "o2hb_um": ORANGE, "hhb_um": BLUE, "hbt_um": VIOLET}
FLOW_COLOURS = (TEAL, BROWN)
POSTURE_COLOURS = {"upright": "#ffd8a8", "leaning": "#96f2d7", "lying": "#a5d8ff"}
SLEEP_COLOUR = "#b197fc"
HAEMOGLOBIN_KEY = "Orange O2Hb, blue HHb, violet HbT."
LEAST_SPAN_UM = 1.0
LEAST_ACTIVITY_G = 0.1


def colour_of(results: Results, column: str) -> str:
    if column.endswith("_mmhg"):
        trend = results.day.vitals.get(column)
        return traces.pressure_colour(trend.source) if trend else RED
    return COLOURS.get(column, TEAL)


def haemoglobin_lane(
    title: str, trends: Mapping[str, Trend], span: Span, note: str, motion: Sequence[Span] = ()
) -> Lane:
    lines, y_range = several_trends(
        [(t, COLOURS[n]) for n, t in trends.items()], span, LEAST_SPAN_UM
    )
    moved = [(a, b) for a, b in motion if b >= span[0] and a <= span[1]]
    drawn = [traces.boxes(moved, faded(GREY, 0.35), *y_range), *lines]
    tips = [(round(a, 2), round(b, 2), "motion") for a, b in moved]
    return Lane(title, "Δ µM", drawn, y_range, VIOLET, 1.3, note, tips=tips, key=HAEMOGLOBIN_KEY)


def cerebral_lane(results: Results, span: Span) -> Lane:
    day = results.day
    if not day.brain:
        return Lane.missing("Cerebral Hb", day.why_no("brain") or "")
    return haemoglobin_lane("Cerebral Hb", day.haemoglobin, span, day.brain.source)


def flow_lane(results: Results, span: Span) -> Lane:
    flows = list(results.day.flows.values())
    if not flows:
        return Lane.missing("Flow", "Needs cerebral flow velocity. Give it its role under Files.")
    drawn, y_range = several_trends(list(zip(flows, cycle(FLOW_COLOURS))), span, 10)
    note = "Flow velocity: " + ", ".join(str(flow.source) for flow in flows)
    return Lane("Flow", "cm/s", drawn, y_range, TEAL, note=note)


def index_lane(results: Results, span: Span) -> Lane:
    indices = list(results.day.indices.values())
    if not indices:
        reason = "Needs 15 min of continuous pressure, with NIRS or cerebral flow velocity."
        return Lane.missing("Mx, HVx", reason)
    drawn, _ = several_trends(list(zip((i.trend for i in indices), cycle(FLOW_COLOURS))), span, 2)
    title = ", ".join(dict.fromkeys(index.name for index in indices))
    note = f"{indices[0].trend.source}: near 1, the brain follows pressure passively"
    y_axis = {"tickvals": [-1, 0, 1]}
    return Lane(title, "r", drawn, (-1.05, 1.05), TEAL, note=note, y_axis=y_axis)


def posture_lane(results: Results, span: Span) -> Lane:
    posture = results.day.posture
    if not posture:
        return Lane.missing("Posture", results.day.why_no("posture") or "")
    named = [(each, name) for code, name in enumerate(POSTURES) for each in posture.spans(code)]
    spans, names = [each for each, _ in named], [name for _, name in named]
    return spans_ribbon("Posture", spans, names, span, POSTURE_COLOURS)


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
    lane = spans_ribbon("Sleep", sleep.spans, [name] * len(sleep.spans), span, {name: SLEEP_COLOUR})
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
