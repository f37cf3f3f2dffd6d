"""Plotly's scatter, bar and waterfall traces, drawn on Matplotlib axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D

from analysis.core.trends import runs
from components.exports.still_styles import PT, colour, lettering, plain, stroke, values
from components.plots.plotting import GREY, Trace

_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v"}
_SYMBOLS |= {"x": "X", "cross": "P", "star": "*", "line-ns": "|", "line-ew": "_"}
_STEPS = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}
_CLEAR_PT = {"left": 4, "bottom": 4, "center": 0, "right": -4, "top": -4}  # of a label's marker


def categories(traces: Sequence[Trace], side: str) -> list[str]:
    lists = (trace[side] for trace in traces if isinstance(trace.get(side), list | tuple))
    return list(dict.fromkeys(v for found in lists for v in found if isinstance(v, str)))


def draw(axes: Axes, trace: Trace, peers: Sequence[Trace], layout: dict[str, Any]) -> None:
    """`peers` are all the traces on the same axes."""
    x, y = (_positions(axes, trace, side, peers) for side in "xy")
    kind = trace.get("type", "scatter")
    if kind == "scatter":
        _scatter(axes, trace, x, y, peers)
    elif kind == "bar":
        _bars(axes, trace, x, y, [p for p in peers if p.get("type") == kind], layout)
    elif kind == "waterfall":
        _waterfall(axes, trace, x, y)
    else:
        raise NotImplementedError(f"A {kind} trace has no still picture.")


def legend_mark(trace: Trace) -> Line2D:
    marker = trace.get("marker", {})
    if "lines" in trace.get("mode", "lines") and trace.get("type") != "bar":
        return Line2D([], [], **stroke(trace.get("line", {})))
    ink = trace.get("fillcolor") or marker.get("color")
    solid = colour(ink if isinstance(ink, str) else GREY)[:3]
    return Line2D([], [], color=solid, marker="o", markersize=5, linestyle="")


def _positions(axes: Axes, trace: Trace, side: str, peers: Sequence[Trace]) -> np.ndarray:
    found = values(trace, side)
    if found.dtype != object:
        return found
    names = categories(peers, side)
    axis = getattr(axes, f"{side}axis")
    axis.set_ticks(range(len(names)), list(map(plain, names)), parse_math=False)
    return np.array([names.index(name) for name in found], float)


def _scatter(
    axes: Axes, trace: Trace, x: np.ndarray, y: np.ndarray, peers: Sequence[Trace]
) -> None:
    mode, fill, line = trace.get("mode", "lines"), trace.get("fill"), trace.get("line", {})
    shade = colour(trace.get("fillcolor"))
    if fill == "toself":
        points = np.column_stack([x, y])
        outlines = [points[a:b] for a, b in zip(*runs(np.isfinite(x + y)), strict=True)]
        axes.add_collection(PolyCollection(outlines, facecolors=[shade], linewidths=0, zorder=2))
    elif fill == "tozerox":
        axes.fill_betweenx(y, x, color=shade, linewidth=0)
    elif fill:
        place = next(i for i, peer in enumerate(peers) if peer is trace)
        under = values(peers[place - 1], "y") if fill == "tonexty" and place else 0
        axes.fill_between(x, y, under, color=shade, linewidth=0)
    if "lines" in mode:
        style: dict[str, Any] = stroke(line) | {
            "drawstyle": _STEPS.get(line.get("shape", ""), "default")
        }
        style["color"] = (*style["color"][:3], style["color"][3] * trace.get("opacity", 1))
        axes.plot(x, y, **style)
    if "markers" in mode:
        _markers(axes, {"color": line.get("color", GREY)} | trace.get("marker", {}), x, y)
    if "text" in mode:
        places = np.broadcast_to(trace.get("textposition", "middle center"), len(x))
        texts, style = np.broadcast_to(trace["text"], len(x)), lettering(trace.get("textfont", {}))
        for at_x, at_y, words, where in zip(x, y, texts, places, strict=True):
            up = "bottom" if "top" in where else "top" if "bottom" in where else "center"
            across = "left" if "right" in where else "right" if "left" in where else "center"
            if np.isfinite(at_x + at_y):
                shift = _CLEAR_PT[across], _CLEAR_PT[up]
                style |= {"textcoords": "offset points", "ha": across, "va": up}
                axes.annotate(plain(str(words)), (at_x, at_y), shift, **style)


def _markers(axes: Axes, marker: dict[str, Any], x: np.ndarray, y: np.ndarray) -> None:
    inks = _inks(marker, len(x))
    inks[:, 3] *= marker.get("opacity", 1)
    symbols = np.broadcast_to(marker.get("symbol", "circle"), len(x))
    sizes = np.broadcast_to(marker.get("size", 6), len(x)) * PT
    edge = marker.get("line", {})
    for symbol in set(symbols):
        own, shape = symbols == symbol, _SYMBOLS.get(symbol.removesuffix("-open"), "o")
        style: dict[str, Any] = {"facecolors": inks[own], "linewidths": PT if edge else 0}
        if shape in "|_":
            style["linewidths"] = 1.5 * PT
        elif symbol.endswith("-open"):
            style = {"facecolors": "none", "edgecolors": inks[own], "linewidths": 1.2 * PT}
        elif edge:
            style["edgecolors"] = [colour(edge.get("color", "#444"))]
        axes.scatter(x[own], y[own], sizes[own] ** 2, marker=shape, zorder=2.5, **style)


def _inks(marker: dict[str, Any], count: int) -> np.ndarray:
    ink = marker.get("color", GREY)
    if "colorscale" in marker:
        scale = LinearSegmentedColormap.from_list("", [tuple(s) for s in marker["colorscale"]])
        return scale((values(marker, "color") - marker["cmin"]) / (marker["cmax"] - marker["cmin"]))
    each = [colour(ink)] * count if isinstance(ink, str) else list(map(colour, ink))
    return np.reshape(each, (count, 4)).astype(float)


def _bars(
    axes: Axes,
    trace: Trace,
    x: np.ndarray,
    y: np.ndarray,
    bars: Sequence[Trace],
    layout: dict[str, Any],
) -> None:
    lying = trace.get("orientation") == "h"
    at, lengths = (y, x) if lying else (x, y)
    width = trace.get("width") or 0.8 * (np.diff(np.unique(at)).min() if len(set(at)) > 1 else 1)
    if layout.get("barmode", "group") == "group" and "width" not in trace:
        width /= len(bars)
        at = at + width * (next(i for i, b in enumerate(bars) if b is trace) - (len(bars) - 1) / 2)
    base = values(trace, "base") if np.ndim(trace.get("base", 0)) else trace.get("base", 0)
    inks = _inks(trace.get("marker", {}), len(at))
    (axes.barh if lying else axes.bar)(at, lengths, width, base, color=inks, zorder=2)


def _waterfall(axes: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> None:
    level = 0.0
    for at, step, measure, words in zip(y, x, trace["measure"], trace["text"], strict=True):
        relative = measure == "relative"
        start, level = (level, level + step) if relative else (0.0, step)
        kind = ("increasing" if step >= 0 else "decreasing") if relative else "totals"
        axes.barh(at, level - start, 0.7, start, color=colour(trace[kind]["marker"]["color"]))
        axes.text(max(start, level), at, f" {plain(words)}", va="center", **lettering({"size": 10}))
