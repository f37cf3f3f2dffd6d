"""The Calibrate page's plots: the estimate over time, and the fit."""

import numpy as np

from analysis.core import MEASURES, Floats, Span
from analysis.core.measures import BLUE, RED
from analysis.pipeline.results import Results
from analysis.pressure.methods.oscillometric import OscillometricFit
from analysis.pressure.points import anchor
from analysis.pressure.sweep import Sweep
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis, faded, note, upright_line
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.review.lanes import measure_lane
from components.review.pressure_lane import POINT_COLOUR, calibration_lane

MOST_DOTS = 200  # in each of four clouds; a browser takes about a tenth of a millisecond for each
BEFORE = "#9775fa"


def _sbp(results: Results | None) -> Floats | None:
    pressure = results.pressures.calibration.chosen.pressure if results else None
    return pressure.sbp_mmhg if pressure else None


def calibration_figure(
    results: Results, before: Results | None, span: Span, gestures: Gestures | None = None
) -> Figure:
    behind, earlier = [], _sbp(before)
    if before and earlier is not None:
        tip = traces.readout(MEASURES["sbp_mmhg"], "SBP before")
        behind.append(traces.line(before.time_s, earlier, span, faded(BEFORE, 0.8), tip, width=1))
    lanes = [
        calibration_lane(results, span, behind),
        _residual_lane(results, span),
        measure_lane(results, "pat_ms", span),
    ]
    return timeline_figure(lanes, span, results, gestures=gestures)


def _residual_lane(results: Results, span: Span) -> Lane:
    sbp, known = _sbp(results), results.pressures.known
    used = [report for report in results.pressures.calibration.points if report.used]
    left_out = np.array([report.left_out_sbp_mmhg for report in used])
    if sbp is None or not (known or np.isfinite(left_out).any()):
        return Lane.missing("SBP error", "Needs a reference pressure, or two calibration points.")
    errors = sbp - known.sbp_mmhg if known else np.full(len(sbp), np.nan)
    drawn = [
        traces.line(
            results.time_s, errors, span, BLUE, traces.readout(MEASURES["sbp_mmhg"], "Error")
        ),
        traces.dots([report.point.time_s for report in used], left_out, POINT_COLOUR, size=8),
    ]
    reach = max(*np.abs(traces.fitted_range([errors])), *(1.2 * np.abs(np.nan_to_num(left_out))), 6)
    words = "Line: the estimate less the reference. " if known else ""
    words += "Dots: the error at each point when it is left out."
    return Lane("SBP error", "mmHg", drawn, (-reach, reach), BLUE, 1.1, words, {"zeroline": True})


def fit_figure(results: Results) -> Figure:
    """The sweep's envelope for self-calibration; else pressure against PAT, with the points."""
    chosen = results.pressures.calibration.chosen
    if isinstance(chosen.fit, OscillometricFit):
        return envelope_figure(chosen.fit.sweep)
    pat_ms = results.sensor.beats.steady_pat_ms
    if not np.isfinite(pat_ms).any():
        return plotting.blank("There is no PAT to plot pressure against.")
    some = slice(None, None, len(pat_ms) // MOST_DOTS + 1)
    points = results.pressures.calibration.used_points
    at_ms = [anchor(point, results.time_s).median(pat_ms) for point in points]
    clouds = {"Reference": (results.pressures.known, RED), "Estimate": (chosen.pressure, BLUE)}
    drawn = []
    for column in ("sbp_mmhg", "dbp_mmhg"):
        first = {"showlegend": column == "sbp_mmhg", "hoverinfo": "skip"}
        for name, (pressure, colour) in clouds.items():
            if pressure:
                values, ink = getattr(pressure, column)[some], faded(colour, 0.3)
                drawn.append(
                    traces.dots(pat_ms[some], values, ink, size=3) | first | {"name": name}
                )
        read = [getattr(point, column) for point in points]
        dots = traces.dots(at_ms, read, POINT_COLOUR, size=9, line={"width": 1})
        drawn.append(dots | first | {"name": "Points"})
    return plotting.figure(
        drawn,
        xaxis=axis("PAT (ms)", range=traces.fitted_range([pat_ms], 20)),
        yaxis=axis("SBP and DBP (mmHg)"),
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
    )


def envelope_figure(sweep: Sweep) -> Figure:
    drawn = []
    for name, envelope in sweep.envelopes.items():
        colour, width = (BLUE, 2.5) if name == sweep.element else (GREY, 1)
        line = traces.curve(sweep.hold_down_mmhg, envelope, colour, width=width)
        drawn.append(line | {"name": plotting.text(name)})
    readings = {"DBP": sweep.dbp_mmhg, "MAP": sweep.map_mmhg, "SBP": sweep.sbp_mmhg}
    return plotting.figure(
        drawn,
        xaxis=axis("Hold-down pressure (mmHg)"),
        yaxis=axis("Pulse height"),
        shapes=[upright_line(at, RED) for at in readings.values()],
        annotations=[
            note(f"{name}<br>{at:.0f}", at, 1, xref="x", yanchor="bottom")
            for name, at in readings.items()
        ],
        margin={"t": 30},
    )
