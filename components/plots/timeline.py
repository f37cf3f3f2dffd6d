"""Lanes stacked on one time axis. assets/timeline.js gives them a cursor and their gestures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from analysis.core.edits import Span
from analysis.pipeline.results import Results
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, GRID, Figure, Trace, faded, note

LEFT_PX = 108
THIN = 0.38  # the weight of a lane that is one line of text
NOTE_WEIGHT = 0.3  # of the row above a lane that its note has to itself
LEAST_PX_PER_WEIGHT = 33
LABEL_SHARE_PER_LETTER = 0.006  # of the plot's width
LONGEST_LABEL = 30
MOST_EVENTS = 300
_FIXED_AXIS: dict[str, Any] = {
    "type": "linear",
    "fixedrange": True,
    "zeroline": False,
    "automargin": False,
    # Otherwise Plotly measures each tick's label, and each time the page is laid out again.
    "ticklabeloverflow": "allow",
    "title": {},
}


@dataclass(frozen=True)
class Handle:
    """A mark that can be dragged. Dropping it sends a gesture that carries its id."""

    id: str
    x: float
    y: float
    moves: Literal["x", "xy"] = "xy"


@dataclass(frozen=True, eq=False)
class Lane:
    """`title` and `note` are plain text."""

    title: str
    unit: str = ""
    traces: Sequence[Trace] = ()
    y_range: Span = (0.0, 1.0)
    colour: str = GREY
    weight: float = 1.0
    note: str = ""  # where the values came from
    y_axis: dict[str, Any] = field(default_factory=dict)
    handles: Sequence[Handle] = ()
    tips: Sequence[tuple[float, float, str]] = ()  # spans, and what the tooltip says in each
    margin_labels: Sequence[tuple[float, str]] = ()  # values, and their words right of the plot

    @property
    def note_weight(self) -> float:
        return NOTE_WEIGHT if self.note and self.traces else 0.0

    @classmethod
    def missing(cls, title: str, reason: str) -> "Lane":
        return cls(title, weight=THIN, note=reason, y_axis={"visible": False})


@dataclass(frozen=True)
class Gestures:
    """Where a timeline sends what is done on it, and the control that holds its current tool.

    The tools "zoom" and "pan" act in the browser. Any other sends the store a dict: its `kind` is
    "click" (x, y, lane), "span" (from, to), "move" (id, x, y) or "tap" (id), and its `tool` is the
    tool's name. The tool "shift" slides the traces whose `legendgroup` is "shift", and sends the
    kind "shift" (by).
    """

    store: str
    tools: str | None = None


def timeline_figure(
    lanes: Sequence[Lane],
    span: Span,
    results: Results,
    *,
    role: Literal["lanes", "overview", "strip"] = "lanes",
    gestures: Gestures | None = None,
    marked: Sequence[Span] = (),
) -> Figure:
    """A "lanes" figure follows the shared span; an "overview" moves it; a "strip" has its own."""
    clock = Clock.of(results)
    data = _backdrop(results, span, marked)
    labels = _event_labels(results, span) if role == "lanes" else []
    x_axis = (
        plotting.axis(range=span, showgrid=False, tickangle=0) | _FIXED_AXIS | clock.ticks(span)
    )
    if role == "overview":
        x_axis["showticklabels"] = False
    data.insert(0, _rules(x_axis["tickvals"], GRID))
    layout: dict[str, Any] = {
        "xaxis": x_axis,
        "yaxis": {"range": [0, 1], "visible": False, **_FIXED_AXIS},
    }
    meta_lanes, tops = [], []
    total, top = sum(lane.weight + lane.note_weight for lane in lanes), 1.0
    for number, lane in enumerate(lanes, start=2):
        under_note = top - lane.note_weight / total
        bottom = max(under_note - lane.weight / total, 0.0)
        low, high = lane.y_range
        ticks = lane.y_axis.get("nticks", round(1.2 + 2 * lane.weight))
        layout[f"yaxis{number}"] = plotting.axis(
            domain=[bottom + 0.04 / total, under_note - 0.04 / total],
            range=[low, high],
            anchor="x",
            nticks=ticks,
            dtick=_tick_step(low, high, ticks),
            tickfont={"size": 10},
        ) | _FIXED_AXIS | lane.y_axis  # fmt: skip
        data += [trace | {"yaxis": f"y{number}"} for trace in lane.traces]
        labels += _lane_labels(lane, bottom, under_note, top)
        tops.append(top)
        handles = [vars(handle) for handle in lane.handles]
        meta_lanes.append(
            {
                "title": lane.title,
                "bottom": bottom,
                "handles": handles,
                "tips": lane.tips,
                "note": lane.note and (under_note if lane.traces else bottom, lane.note),
            }
        )
        top = bottom
    if role != "overview":
        x, y = np.tile([*span, np.nan], len(tops)), np.repeat(tops, 3)
        data.append(traces.curve(x, y, faded(GREY, 0.35), width=1))
    above, below = {"lanes": (16, 18), "overview": (2, 2), "strip": (2, 18)}[role]
    meta = {
        "role": role,
        "least_px": round(total * LEAST_PX_PER_WEIGHT) + above + below,
        "duration": results.duration_s,
        "clock": clock.zero_s if clock.start else None,
        "lanes": meta_lanes,
        "events": [(event.time_s, event.text) for event in events_in(results, span)],
        "gestures": gestures and vars(gestures),
    }
    return plotting.figure(
        _without_empty(data),
        **layout,
        margin={"l": LEFT_PX, "r": 26, "t": above, "b": below},
        # assets/timeline.js writes these as HTML, in a tenth of the time that Plotly takes.
        annotations=[label | {"visible": False} for label in labels],
        hovermode=False,
        dragmode=False,
        meta={"timeline": meta},
    )


def _tick_step(low: float, high: float, most: int) -> float:
    """The finest round step with at most so many ticks, but with two, or there is no scale."""
    width = high - low if 0 < high - low < np.inf else 1.0
    steps = 10 ** np.floor(np.log10(width)) * np.array([0.1, 0.2, 0.25, 0.5, 1, 2, 2.5, 5])
    ticks = np.floor(high / steps) - np.ceil(low / steps) + 1
    roomy = width / steps <= most
    return float(steps[min(roomy.argmax(), np.flatnonzero(ticks >= 2).max(initial=0))])


def _rules(at_s: Any, colour: str, **style: Any) -> Trace:
    """Upright lines through all lanes, as one trace."""
    heights = np.tile([0, 1, np.nan], len(at_s))
    return traces.curve(np.repeat(at_s, 3), heights, colour, width=1, **style)


def _without_empty(data: Sequence[Trace]) -> list[Trace]:
    """Each trace slows a redraw, even with nothing in it. An axis needs one to be drawn at all."""
    nothing, firsts = plotting.array([]), {t.get("yaxis"): t for t in reversed(data)}
    return [t for t in data if t.get("y") not in (nothing, []) or t is firsts[t.get("yaxis")]]


def _lane_labels(lane: Lane, bottom: float, under_note: float, top: float) -> list[dict[str, Any]]:
    title = lane.title if len(lane.title) <= 11 else lane.title[:10] + "…"
    words = f"<b>{plotting.text(title)}</b>"
    if lane.unit:
        words += f"<br><span style='font-size:10px'>{plotting.text(lane.unit)}</span>"
    left = {"xanchor": "left", "align": "left", "yanchor": "middle"}
    font, small = {"color": lane.colour, "size": 12}, {"size": 10}
    middle = ((top if lane.unit else under_note) + bottom) / 2
    labels = [note(words, 0, middle, xshift=6 - LEFT_PX, font=font, **left)]
    if lane.note:
        words = plotting.text(lane.note[0].upper() + lane.note[1:])
        row = (top + (under_note if lane.traces else bottom)) / 2
        labels.append(note(words, 0, row, font=small, **left))
    low, high = lane.y_range
    for value, words in lane.margin_labels:
        at = bottom + (under_note - bottom) * (value - low) / (high - low)
        labels.append(note(plotting.text(words), 1, at, font=small, **left))
    return labels


def events_in(results: Results, span: Span) -> list[Any]:
    inside = [e for e in results.events if e.time_s <= span[1] and (e.end_s or e.time_s) >= span[0]]
    return inside[:: len(inside) // MOST_EVENTS + 1]


def _backdrop(results: Results, span: Span, marked: Sequence[Span]) -> list[Trace]:
    excluded = [(each.start_s, each.end_s) for each in results.edits.excluded]
    events = events_in(results, span)
    edges = np.array([t for e in events for t in (e.time_s, e.end_s) if t is not None])
    return [
        traces.boxes([results.baseline] if results.baseline else [], faded("#4dabf7", 0.09)),
        traces.boxes(excluded, faded(GREY, 0.35)),
        traces.boxes(marked, faded("#fab005", 0.35)),
        _rules(edges, faded(GREY, 0.6), dash="dot"),
    ]


def _event_labels(results: Results, span: Span) -> list[dict[str, Any]]:
    """As many as fit side by side; the tooltip names the rest."""
    named = [(event.time_s, event.text) for event in events_in(results, span)]
    named += [(each.start_s, f"excluded: {each.reason}") for each in results.edits.excluded]
    if results.baseline and results.baseline[1] > span[0]:
        named.append((max(results.baseline[0], span[0]), "baseline"))
    labels, free = [], 0.0
    for time_s, words in sorted(named):
        at = (time_s - span[0]) / (span[1] - span[0])
        room = min(int((1.02 - at) / LABEL_SHARE_PER_LETTER), LONGEST_LABEL)
        if free <= at <= 1 and room > 5:
            words = words if len(words) <= room else words[: room - 1] + "…"
            place = {"xref": "x", "xanchor": "left", "yanchor": "bottom", "font": {"size": 10}}
            labels.append(note(plotting.text(words), time_s, 1, **place))
            free = at + LABEL_SHARE_PER_LETTER * (len(words) + 1)
    return labels
