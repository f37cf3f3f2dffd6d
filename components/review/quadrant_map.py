"""The BP/SVR quadrants, and a case's path through them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.core import Floats, Span
from analysis.core.trends import running_mean
from analysis.pipeline.results import Results
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, DOWN, UP
from analysis.state.quadrants import BASELINE, ONE_AXIS, STATES
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, faded, note

TRAIL_S = 120.0
PATH_POINTS = 400
PATH_SMOOTHING_S = 15.0
INK, ON_COLOUR = "#1c7ed6", "#212529"  # assets/plots.css gives the second its theme


def _positions(results: Results, beats: slice) -> tuple[Floats, Floats]:
    """Measured changes where there are any; else how far each axis leans."""
    if measured := results.states.measured:
        return measured.svr_change_pct[beats], measured.map_change_mmhg[beats]
    assert results.states.classification is not None
    found = results.states.classification
    axes = found.axes[beats]
    y, x = (axes[..., UP] - axes[..., DOWN]).T
    time_s = results.time_s[beats]
    return running_mean(time_s, x, PATH_SMOOTHING_S), running_mean(time_s, y, PATH_SMOOTHING_S)


def _reach(results: Results, beat: int | None) -> tuple[tuple[float, float], tuple[float, float]]:
    """Half the width and height of the map, and of its baseline box."""
    measured = results.states.measured
    if measured is None:
        return (1.35, 1.35), (0.3, 0.3)
    x, y = (
        max(3 * least, 1.2 * float(np.quantile(np.nan_to_num(np.abs(values)), 0.95)))
        for values, least in (
            (measured.svr_change_pct, DEAD_BAND_PCT),
            (measured.map_change_mmhg, DEAD_BAND_MMHG),
        )
    )
    if beat is not None:
        x, y = np.fmax(
            [x, y], 1.2 * np.abs([measured.svr_change_pct[beat], measured.map_change_mmhg[beat]])
        )
    return (x, y), (DEAD_BAND_PCT, DEAD_BAND_MMHG)


def _box(corners: Sequence[float], fill: str, **line: Any) -> dict[str, Any]:
    edges = dict(zip(("x0", "x1", "y0", "y1"), corners, strict=True))
    return {"type": "rect", "layer": "below", "fillcolor": fill, "line": line, **edges}


def _side(sign: int, reach: float) -> tuple[float, float]:
    """Where a state says nothing of an axis, the whole of that axis."""
    return (0, sign * reach) if sign else (-reach, reach)


def quadrant_figure(results: Results, at_s: float, path: Span | None = None) -> Figure:
    """Shading is the classifier's probability at the cursor. The trail leads up to the cursor."""
    found, measured = results.states.classification, results.states.measured
    if found is None:
        return plotting.blank("No state can be given.")
    beat, shapes, labels = results.beat_at(at_s), [], []
    here = () if beat is None else np.nan_to_num(found.probabilities[beat])
    chances = dict(zip(found.model.classes, here, strict=False))
    (width, height), (box_x, box_y) = _reach(results, beat)
    for state in sorted(STATES.values(), key=lambda state: state.name == BASELINE):
        shade = faded(state.colour, 0.08 + 0.3 * chances.get(state.name, 0))
        if state.name == BASELINE:
            shapes.append(
                _box((-box_x, box_x, -box_y, box_y), shade, width=1, color=GREY, dash="dot")
            )
            continue
        x, y = state.svr_sign * width, state.bp_sign * height
        corner = {"xanchor": "right" if x > 0 else "left", "yanchor": "top" if y > 0 else "bottom"}
        shapes.append(_box((0, x, 0, y), shade, width=0))
        labels.append(
            note(state.label, x, y, font={"color": ON_COLOUR}, xref="x", yref="y", **corner)
        )
    if beat is not None and (half := ONE_AXIS.get(found.reading[beat])):
        corners = *_side(half.svr_sign, width), *_side(half.bp_sign, height)
        shapes.append(_box(corners, faded(half.colour, 0.25), color=INK, width=1))

    xs, ys = _positions(results, traces.visible(results.time_s, path or (at_s - TRAIL_S, at_s)))
    step = len(xs) // PATH_POINTS + 1
    drawn = [traces.curve(xs[::step], ys[::step], faded(INK, 0.6), width=1.5)]
    if beat is not None:
        near = traces.visible(results.time_s, (at_s - PATH_SMOOTHING_S, at_s + PATH_SMOOTHING_S))
        svr, mean = (values[[beat - near.start]] for values in _positions(results, near))
        if np.isnan(svr[0]):  # with SVR unknown, the case is somewhere along a line
            drawn.append(traces.curve(np.array([-width, width]), mean.repeat(2), INK, dash="dot"))
        drawn.append(traces.dots(svr, mean, INK, size=11, line={"color": "#fff", "width": 2}))
    titles = "SVR, by the model", "BP"
    if measured:
        source = measured.svr_source
        titles = "ΔSVR (%)" if source and source.measured else "ΔSVR, est. (%)", "ΔMAP (mmHg)"
    bare = {"fixedrange": True, "showgrid": False, "showticklabels": bool(measured), "nticks": 4}
    return plotting.figure(
        drawn,
        xaxis=plotting.axis(titles[0], range=[-width, width], **bare),
        yaxis=plotting.axis(titles[1], range=[-height, height], **bare),
        shapes=shapes,
        annotations=labels,
        margin={"r": 2, "t": 2},
        hovermode=False,
    )
