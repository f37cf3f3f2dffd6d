"""A standard test: its marks on the traces, and its figures."""

import re
from dataclasses import replace

import numpy as np
from dash import html

from analysis.core import MEASURES, Span
from analysis.pipeline.results import Results
from analysis.protocol.marks import Mark, Result, StandardTest, Trace
from analysis.protocol.tilt import VITALS
from components.controls.widgets import number, table
from components.day.lanes import colour_of
from components.plots import traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, Figure, faded
from components.plots.timeline import Gestures, Handle, Lane, timeline_figure
from components.review.lanes import lanes_named

MARK_COLOUR, MOVED_COLOUR = "#845ef7", "#1c7ed6"
KEY = "Drag a mark to another beat. Violet marks were found, and blue ones were moved."
_COLUMNS = {"sbp": "sbp_mmhg", "map": "map_mmhg", "hr": "hr_bpm"}
_SHADED = (("strain", "release"), ("onset", "lowered"))
_BELOW = ("iii", "longest", "nadir", "trough", "slowest")


def test_choices(results: Results) -> dict[str, str]:
    clock = Clock.of(results)
    return {
        str(row): f"{test.title} at {clock.label(test.time_s)}"
        + (" (a guess)" if test.guessed else "")
        for row, test in enumerate(results.tests)
    }


def chosen_test(results: Results, asked: str | None) -> StandardTest | None:
    row = int(asked) if asked and asked in test_choices(results) else 0
    return results.tests[row] if results.tests else None


def _drawn(marks: list[Mark], heights: list[float], positions: list[str]) -> dict[str, object]:
    dots = traces.dots([m.time_s for m in marks], heights, GREY, size=11)
    dots["marker"] |= {
        "color": [MOVED_COLOUR if m.moved else MARK_COLOUR for m in marks],
        "line": {"color": "#fff", "width": 1},
    }
    words = {"text": [m.label for m in marks], "textfont": {"size": 12}}
    return dots | words | {"mode": "markers+text", "textposition": positions}


def _moments_lane(test: StandardTest) -> list[Lane]:
    if not (marks := [mark for mark in test.marks if mark.trace is None]):
        return []
    sides = ["middle left", "middle right"][:: -1 if test.kind == "tilt" else 1][: len(marks)]
    drawn = [_drawn(marks, [0.5] * len(marks), sides)]
    handles = [Handle(mark.name, mark.time_s, 0.5, "x") for mark in marks]
    title = "Table" if test.kind == "tilt" else ""
    return [Lane(title, "", drawn, weight=0.25, y_axis={"visible": False}, handles=handles)]


def _trace_lane(results: Results, test: StandardTest, trace: Trace, span: Span) -> Lane:
    (time_s, values), marks = test.traces[trace], [m for m in test.marks if m.trace == trace]
    measure = MEASURES[_COLUMNS[trace]]
    if not len(time_s):
        return Lane.missing(measure.label, "There is none here to place a mark on")
    colour = colour_of(results, measure.column)
    line = traces.line(time_s, values, span, colour, traces.readout(measure))
    beats = {} if test.kind == "tilt" else {"mode": "lines+markers", "marker": {"size": 3.5}}
    drawn = [line | beats]
    shown = [values[traces.visible(time_s, span)]]
    best = results.pressures.best
    if trace != "hr" and best and best.wave:
        own_span = tuple(best.wave.stream.from_sensor(np.array(span)))
        wave_s, wave = traces.waveform(best.wave.signal, own_span, 3 * traces.BINS)
        grey = faded(GREY, 0.2 if test.kind == "tilt" else 0.45)
        drawn.insert(0, traces.curve(best.wave.stream.to_sensor(wave_s), wave, grey))
        shown.append(np.array(traces.fitted_range([wave], trim_pct=1)))
    low, high = traces.fitted_range(shown, measure.least_span, trim_pct=0)
    sides = ["bottom center" if m.name.split()[0] in _BELOW else "top center" for m in marks]
    drawn.append(_drawn(marks, [mark.value for mark in marks], sides))
    handles = [Handle(mark.name, mark.time_s, mark.value, "x") for mark in marks]
    room = 0.1 * (high - low)
    lane = Lane(measure.label, measure.unit, drawn, (low - room, high + room), colour)
    return replace(lane, weight=1 if trace == "hr" else 1.5, handles=handles)


def test_figure(
    results: Results, test: StandardTest | None, span: Span, gestures: Gestures | None = None
) -> Figure:
    if test is None or test.span[1] < span[0] or test.span[0] > span[1]:
        lanes = lanes_named(results, ("bp", "hr_bpm"), span)
        return timeline_figure(lanes, span, results, gestures=gestures)
    shown = [each for each in test.traces if each == "hr" or test.kind != "breathing"]
    lanes = [*_moments_lane(test), *(_trace_lane(results, test, each, span) for each in shown)]
    at_s = {mark.name: mark.time_s for mark in test.marks}
    shaded = [(at_s[a], at_s[b]) for a, b in _SHADED if a in at_s and b in at_s]
    return timeline_figure(lanes, span, results, gestures=gestures, marked=shaded)


def _cells(each: Result) -> list[object]:
    label = [each.label, html.Div(each.reason, className="hint")] if each.reason else each.label
    change = each.unit == "mmHg" and not re.search("baseline|^tilt", each.column)
    if each.unit == "s" and each.value >= 60:
        return [label, html.B(f"{round(each.value) // 60}:{round(each.value) % 60:02}"), "min:s"]
    return [label, html.B(number(each.value, each.decimals, change)), each.unit]


def postures_table(test: StandardTest) -> html.Table:
    named = {each.column: number(each.value, 0) for each in test.results}
    rows = [
        [MEASURES[name].label, named[f"tilt_supine_{name}"], named[f"tilt_upright_{name}"]]
        for name in VITALS
    ]
    return table(["", "Supine", "Upright"], rows, "figures")


def results_table(test: StandardTest) -> html.Table:
    """A value when supine shares its row with the one when upright."""
    named, rows = {each.column: each for each in test.results}, list[list[object]]()
    for each in test.results:
        if "supine" in each.column:
            both = each, named[each.column.replace("supine", "upright")]
            values = " → ".join(number(one.value, 0) for one in both)
            rows.append([f"{each.label} → upright", html.B(values), each.unit])
        elif "upright" not in each.column:
            rows.append(_cells(each))
    return table([], rows, "figures test-results")
