"""The BP/SVR quadrants, and a case's path through them."""

from typing import Any

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.edits import Span
from analysis.core.trends import running_mean
from analysis.pipeline.results import Results
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, DOWN, UP
from analysis.state.quadrants import BASELINE, ONE_AXIS, STATES, State
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, array, faded, note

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


def _half(reading: State, width: float, height: float) -> dict[str, Any]:
    """Where only one axis is known, the whole of its side is marked."""
    x, y = reading.svr_sign * width, reading.bp_sign * height
    edges = {
        "x0": 0 if x else -width,
        "x1": x or width,
        "y0": 0 if y else -height,
        "y1": y or height,
    }
    fill = faded(reading.colour, 0.25)
    return {
        "type": "rect",
        "layer": "below",
        "fillcolor": fill,
        "line": {"color": INK, "width": 1},
        **edges,
    }


def quadrant_figure(results: Results, at_s: float, path: Span | None = None) -> Figure:
    """Shading is the classifier's probability at the cursor. The trail leads up to the cursor."""
    found = results.states.classification
    if found is None:
        return plotting.blank("No state can be given.")
    beat = results.beat_at(at_s)
    chances = (
        {}
        if beat is None
        else dict(zip(found.model.classes, found.probabilities[beat], strict=True))
    )
    (width, height), (box_x, box_y) = _reach(results, beat)
    shapes, labels = [], []
    for state in sorted(STATES.values(), key=lambda state: state.name == BASELINE):
        chance = chances.get(state.name, np.nan)
        x, y = state.svr_sign * width, state.bp_sign * height
        corners = (-box_x, box_x, -box_y, box_y) if state.name == BASELINE else (0, x, 0, y)
        shade = faded(state.colour, 0.08 + 0.3 * float(np.nan_to_num(chance)))
        outline = {"width": state.name == BASELINE, "color": GREY, "dash": "dot"}
        edges = dict(zip(("x0", "x1", "y0", "y1"), corners, strict=True))
        shapes.append(
            {
                "type": "rect",
                "layer": "below",
                "fillcolor": shade,
                "line": outline | {"width": int(state.name == BASELINE)},
                **edges,
            }
        )
        if state.name != BASELINE:
            anchors = {
                "xanchor": "right" if x > 0 else "left",
                "yanchor": "top" if y > 0 else "bottom",
            }
            labels.append(
                note(state.label, x, y, font={"color": ON_COLOUR}, xref="x", yref="y", **anchors)
            )

    if beat is not None and (reading := ONE_AXIS.get(found.reading[beat])):
        shapes.append(_half(reading, width, height))

    beats = traces.visible(results.time_s, path or (at_s - TRAIL_S, at_s))
    xs, ys = _positions(results, beats)
    step = len(xs) // PATH_POINTS + 1
    drawn = [
        traces.curve(xs[::step], ys[::step], faded(INK, 0.6), width=1.5) | {"hoverinfo": "skip"}
    ]
    if beat is not None:
        near = traces.visible(results.time_s, (at_s - PATH_SMOOTHING_S, at_s + PATH_SMOOTHING_S))
        svr, mean = (values[[beat - near.start]] for values in _positions(results, near))
        if np.isnan(svr[0]):  # with SVR unknown, the case is somewhere along a line
            drawn.append(traces.curve(np.array([-width, width]), mean.repeat(2), INK, dash="dot"))
        here = array(svr), array(mean)
        marker = {"size": 11, "color": INK, "line": {"color": "#fff", "width": 2}}
        drawn.append(
            {"x": here[0], "y": here[1], "mode": "markers", "marker": marker, "hoverinfo": "skip"}
        )

    source = results.states.measured.svr_source if results.states.measured else None

    def side(reach: float, measured: str, predicted: str) -> dict[str, Any]:
        known = results.states.measured is not None
        shown = plotting.axis(
            measured if known else predicted, range=[-reach, reach], fixedrange=True
        )
        shown["title"] |= {"standoff": 2}
        return shown | {
            "showgrid": False,
            "showticklabels": known,
            "nticks": 4,
        }

    return plotting.figure(
        drawn,
        xaxis=side(
            width,
            "ΔSVR (%)" if source and source.measured else "ΔSVR, est. (%)",
            "SVR, by the model",
        ),
        yaxis=side(height, "ΔMAP (mmHg)", "BP"),
        shapes=shapes,
        annotations=labels,
        margin={"l": 4, "r": 2, "t": 2, "b": 4},
    )
