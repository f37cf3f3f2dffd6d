"""Cardiac output from the pulse contour, scaled to litres, with SV and SVR."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats
from analysis.derived import Derived
from analysis.edits import CoPoint, Span
from analysis.flow import formulas
from analysis.pressure.measured import Pressure
from analysis.recording import Subject
from analysis.roles import Role
from analysis.streams import Stream, first_series
from analysis.trends import median, median_between
from analysis.wording import count

COLUMNS = ("co_l_min", "sv_ml", "svr_dyn_s_cm5")
USUAL_CI_L_MIN_M2 = 3.0
USUAL_CO_L_MIN = 5.0
USUAL_RAP_MMHG = 5.0
# Many readings, close together, are a monitor's trend and not single measurements.
TREND_STEP_S = 30.0
TREND_READINGS = 20
FIRST_MINUTE_S = 60.0


def co_points_in(streams: Sequence[Stream], time_s: Floats) -> tuple[CoPoint, ...]:
    """Single CO readings; of a trend only the first minute, so that the rest can judge the fit."""
    found = first_series(streams, Role.CO)
    if found is None or not len(time_s):
        return ()
    stream, series = found
    at_s = stream.to_sensor(series.time_s)
    if len(at_s) <= TREND_READINGS or median(np.diff(at_s)) >= TREND_STEP_S:
        return tuple(map(CoPoint, at_s.tolist(), series.values.tolist()))
    start_s = float(max(at_s[0], time_s[0]))
    value = median_between(at_s, series.values, start_s, start_s + FIRST_MINUTE_S)
    point = CoPoint(round(start_s + FIRST_MINUTE_S / 2, 1), round(value, 2), FIRST_MINUTE_S)
    return (point,) if np.isfinite(value) else ()


def derive_flow(
    time_s: Floats,
    hr_bpm: Floats,
    pressure: Pressure | None,
    points: Sequence[CoPoint],
    subject: Subject,
    baseline: Span | None,
) -> Derived:
    if pressure is None:
        return Derived.missing(
            COLUMNS, "Needs a pressure waveform, or a calibration point under Calibrate."
        )
    relative = formulas.liljestrand_zander(hr_bpm, pressure.sbp_mmhg, pressure.dbp_mmhg)
    scale, scaling = _scale(time_s, relative, points, subject, baseline)
    co = scale * relative
    origin = f"pressure {pressure.source}"
    if not pressure.measured:
        origin += ": an estimate of an estimate"
    source = f"{scaling}; Liljestrand–Zander on {origin}"
    svr = formulas.svr_dyn_s_cm5(pressure.map_mmhg, USUAL_RAP_MMHG, co)
    spans = tuple(
        (p.time_s - p.window_s / 2, p.time_s + p.window_s / 2) for p in points if p.enabled
    )
    return (
        Derived.of(source, co_l_min=co, sv_ml=formulas.stroke_volume_ml(co, hr_bpm))
        | Derived.of(f"{source}; RAP taken as {USUAL_RAP_MMHG:g} mmHg", svr_dyn_s_cm5=svr)
        | Derived(calibrating_spans={"co_l_min": spans})
    )


def _scale(
    time_s: Floats,
    relative: Floats,
    points: Sequence[CoPoint],
    subject: Subject,
    baseline: Span | None,
) -> tuple[float, str]:
    ratios = np.array(
        [
            point.co_l_min / median(relative[np.abs(time_s - point.time_s) <= point.window_s / 2])
            for point in points
            if point.enabled and point.co_l_min > 0
        ]
    )
    if used := int(np.isfinite(ratios).sum()):
        return median(ratios), f"scaled to {count(used, 'CO point')}"
    resting = median_between(time_s, relative, *baseline) if baseline else np.nan
    if np.isnan(resting):
        resting = median(relative)
    if subject.height_cm and subject.weight_kg:
        area_m2 = formulas.body_surface_area_m2(subject.height_cm, subject.weight_kg)
        return USUAL_CI_L_MIN_M2 * area_m2 / resting, (
            "uncalibrated: read the trend (the baseline is set to a usual CO for this body size)"
        )
    return USUAL_CO_L_MIN / resting, (
        f"uncalibrated: read the trend (the baseline is set to a usual {USUAL_CO_L_MIN:g} L/min)"
    )
