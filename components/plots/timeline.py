"""Lanes stacked on one time axis. assets/timeline.js gives them a cursor and their gestures."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from analysis.core import Span
from analysis.pipeline.results import Results
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, GRID, Figure, Trace, faded, note

LEFT_PX = 116
THIN = 0.38  # the weight of a lane that is one line of text
NOTE_WEIGHT = 0.3  # of the row above a lane that its key has to itself
FONT_PX = 12
LEAST_PX_PER_WEIGHT = 33
LABEL_SHARE_PER_LETTER = 0.008  # of the plot's width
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
    """Its words are plain text."""

    title: str
    unit: str = ""
    traces: Sequence[Trace] = ()
    y_range: Span = (0.0, 1.0)
    colour: str = GREY
    weight: float = 1.0
    note: str = ""  # where the values came from. It opens from the lane's name
    y_axis: dict[str, Any] = field(default_factory=dict)
    handles: Sequence[Handle] = ()
    tips: Sequence[tuple[float, float, str]] = ()  # spans, and what the tooltip says in each
    margin_labels: Sequence[tuple[float, str]] = ()  # values, and their words right of the plot
    caveat: str = ""  # a mark beside the unit, such as "est."
    key: str = ""  # written over the lane, for colours that can't be guessed
    slide_key: str = ""  # the same, for a slide, where the note can't be opened

    @property
    def note_weight(self) -> float:
        return NOTE_WEIGHT if self.key and self.traces else 0.0

    @classmethod
    def missing(cls, title: str, reason: str) -> "Lane":
        return cls(title, weight=THIN, note=reason, key=reason, y_axis={"visible": False})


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
    left_px: int = LEFT_PX,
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
        ticks = lane.y_axis.get("nticks", round(0.9 + 1.6 * lane.weight))
        layout[f"yaxis{number}"] = plotting.axis(
            domain=[bottom + 0.04 / total, under_note - 0.04 / total],
            range=[low, high],
            anchor="x",
            tickvals=_ticks(low, high, ticks, 0.16 / max(lane.weight, 1)),
            tickfont={"size": FONT_PX},
        ) | _FIXED_AXIS | lane.y_axis  # fmt: skip
        data += [trace | {"yaxis": f"y{number}"} for trace in lane.traces]
        labels += _lane_labels(lane, bottom, under_note, top, left_px)
        tops.append(top)
        handles = [vars(handle) for handle in lane.handles]
        own = {"title": lane.title, "bottom": bottom, "handles": handles, "tips": lane.tips}
        meta_lanes.append(own)
        top = bottom
    if role != "overview":
        x, y = np.tile([*span, np.nan], len(tops)), np.repeat(tops, 3)
        data.append(traces.curve(x, y, faded(GREY, 0.35), width=1))
    above, below = {"lanes": (18, 20), "overview": (2, 2), "strip": (2, 20)}[role]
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
        margin={"l": left_px, "r": 32, "t": above, "b": below},
        # assets/timeline.js writes these as HTML, in a tenth of the time that Plotly takes.
        annotations=[label | {"visible": False} for label in labels],
        hovermode=False,
        dragmode=False,
        meta={"timeline": meta},
    )


def standing_alone(figure: Figure, caveats: Sequence[str]) -> Figure:
    """The same figure with Plotly's own labels, zoom and tooltips, for use outside the app."""
    layout = figure["layout"]
    x_axis = {key: value for key, value in layout["xaxis"].items() if not key.startswith("tick")}
    data = [
        trace
        | {"name": plotting.text(tip["label"]), "hovertemplate": f"%{{y:.{tip['decimals']}f}}"}
        if (tip := trace.get("meta"))
        else trace | {"hoverinfo": "skip"}
        for trace in figure["data"][1:]  # the first is the grid, at the ticks that are dropped
    ]
    changed = {
        "title": {"text": plotting.text(" · ".join(caveats)), "font": {"size": FONT_PX}},
        "xaxis": x_axis | {"fixedrange": False, "title": {"text": "Time (s)"}},
        "annotations": [label | {"visible": True} for label in layout["annotations"]],
        "margin": layout["margin"] | {"t": 50, "b": 45},
        "height": 2 * layout["meta"]["timeline"]["least_px"] + 60,
        "hovermode": "x",
        "dragmode": "zoom",
        "template": "none",
        "meta": None,
    }
    return {"data": data, "layout": layout | changed}


def _ticks(low: float, high: float, most: int, margin: float) -> list[float]:
    """Round values clear of the lane's edges: at most so many, but two, or there is no scale."""
    if not 0 < (width := high - low) < np.inf:
        return []
    low, high = low + margin * width, high - margin * width
    steps = 10 ** np.floor(np.log10(width)) * np.array([0.05, 0.1, 0.2, 0.5, 1, 2, 5])
    counts = np.floor(high / steps) - np.ceil(low / steps) + 1
    step = steps[min((counts <= most).argmax(), np.flatnonzero(counts >= 2).max(initial=0))]
    found = (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).round(9).tolist()
    return found if len(found) <= most else [found[0], found[-1]]


def _rules(at_s: Any, colour: str, **style: Any) -> Trace:
    """Upright lines through all lanes, as one trace."""
    heights = np.tile([0, 1, np.nan], len(at_s))
    return traces.curve(np.repeat(at_s, 3), heights, colour, width=1, **style)


def _without_empty(data: Sequence[Trace]) -> list[Trace]:
    """Each trace slows a redraw, even with nothing in it. An axis needs one to be drawn at all."""
    nothing, firsts = plotting.array([]), {t.get("yaxis"): t for t in reversed(data)}
    return [t for t in data if t.get("y") not in (nothing, []) or t is firsts[t.get("yaxis")]]


def _lane_labels(
    lane: Lane, bottom: float, under_note: float, top: float, left_px: int
) -> list[dict[str, Any]]:
    title = lane.title if len(lane.title) <= 12 else lane.title[:11] + "…"
    words = f"<b>{plotting.text(title)}</b>"
    if under := ", ".join(filter(None, (lane.unit, lane.caveat))):
        words += f"<br><span>{plotting.text(under)}</span>"
    left = {"xanchor": "left", "align": "left", "yanchor": "middle"}
    font, small = {"color": lane.colour, "size": FONT_PX}, {"size": FONT_PX}
    tip = {"hovertext": lane.note[0].upper() + lane.note[1:]} if lane.note else {}
    labels = [
        note(words, 0, (under_note + bottom) / 2, xshift=6 - left_px, font=font, **left, **tip)
    ]
    if lane.key:
        row = (top + (under_note if lane.traces else bottom)) / 2
        labels.append(note(plotting.text(lane.key), 0, row, font=small, name="key", **left))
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
        at_s = max(results.baseline[0], span[0])
        room_s = 10 * LABEL_SHARE_PER_LETTER * (span[1] - span[0])
        named += [] if any(0 <= t - at_s < room_s for t, _ in named) else [(at_s, "baseline")]
    labels, free = [], 0.0
    for time_s, words in sorted(named):
        at = (time_s - span[0]) / (span[1] - span[0])
        words = textwrap.shorten(words, LONGEST_LABEL, placeholder="…")
        if free <= at <= 1.02 - LABEL_SHARE_PER_LETTER * len(words):
            place = {"xref": "x", "xanchor": "left", "yanchor": "bottom", "font": {"size": FONT_PX}}
            labels.append(note(plotting.text(words), time_s, 1, **place))
            free = at + LABEL_SHARE_PER_LETTER * (len(words) + 1)
    return labels
