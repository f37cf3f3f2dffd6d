"""SpO2 from the ratio of ratios of red and infrared light.

After Franklin et al. (2023, doi:10.1038/s41551-023-01098-y). The paper fits its own curve and does
not print it. Until a case has points, the textbook line 110 − 25·R stands in, and is marked
uncalibrated.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import Bools, Derived, Edits, Floats, Memo, Role, Signal, Source, Unavailable
from analysis.core.edits import Spo2Point
from analysis.core.filters import band_pass
from analysis.core.source import Basis
from analysis.core.trends import median_between, running_median, sample_nearest
from analysis.core.wording import count
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream

RED_NM, INFRARED_NM = (620.0, 720.0), (800.0, 1000.0)
BAND_HZ = (0.5, 10.0)
WINDOW_S = 4.0
SMOOTHING_S = 12.0
LEAST_CORRELATION = 0.9
LEAST_GOOD_SHARE = 0.3
# A pulse that is a larger share of the light than this has had its steady part taken off.
DEEPEST_PULSE = 0.15
USUAL_INTERCEPT, USUAL_SLOPE = 110.0, -25.0
# The slope leaves the usual one only as the points' ratios spread by more than this.
SLOPE_PRIOR_SPREAD = 0.04
POINT_WINDOW_S = 20.0
POINTS_FROM_REFERENCE = 5
EXCHANGED_RATIO = 1.25  # 79% on the usual line, where its inverse gives 90%
HIGHEST_ROUNDED_DOWN_PCT = 104.0


@dataclass(frozen=True, eq=False)
class Oximetry:
    """SpO2 = intercept + slope × ratio."""

    red: str
    infrared: str
    ratio: Floats  # per beat
    points: tuple[Spo2Point, ...]  # those with a ratio
    point_ratios: Floats
    intercept: float
    slope: float


def window_ratios(red: Signal, infrared: Signal) -> tuple[Floats, Floats]:
    """The middle of each window, and its ratio: NaN unless both show the same, shallow pulse."""
    length = max(round(WINDOW_S * red.rate_hz), 2)
    windows = len(red.samples) // length

    def split(signal: Signal) -> tuple[Floats, Floats]:
        parts = [band_pass(signal.samples, signal.rate_hz, *BAND_HZ), signal.samples]
        if (signal.rate_hz, signal.start_s, signal.end_s) != (red.rate_hz, red.start_s, red.end_s):
            time_s = red.start_s + np.arange(len(red.samples)) / red.rate_hz
            position = (time_s - signal.start_s) * signal.rate_hz
            parts = [np.interp(position, np.arange(len(p)), p, np.nan, np.nan) for p in parts]
        pulse, light = (part[: windows * length].reshape(windows, length) for part in parts)
        return pulse, np.abs(light.mean(axis=1, dtype=float))

    (a, a_light), (b, b_light) = split(red), split(infrared)
    with np.errstate(divide="ignore", invalid="ignore"):
        a_size, b_size = (np.sqrt(np.square(pulse).mean(axis=1, dtype=float)) for pulse in (a, b))
        alike = (a * b).mean(axis=1, dtype=float) / (a_size * b_size) >= LEAST_CORRELATION
        depths = np.array([a_size / a_light, b_size / b_light])
        ratio = np.where(
            alike & (depths.max(axis=0) < DEEPEST_PULSE), depths[0] / depths[1], np.nan
        )
    return red.start_s + (np.arange(windows) + 0.5) * length / red.rate_hz, ratio


def _channel(sensor: Stream, band_nm: tuple[float, float]) -> Signal:
    signals = sensor.recording.signals_of(Role.PPG)
    inside = [s for s in signals if band_nm[0] <= (s.wavelength_nm or 0) <= band_nm[1]]
    if not inside:
        raise Unavailable("Needs raw red and infrared PPG, with their wavelengths set under Files.")
    share = sensor.detections.good_share
    best = max(inside, key=lambda signal: share.get(signal.name, 0))
    if share.get(best.name, 0) < LEAST_GOOD_SHARE or best.name not in sensor.detections.pulses:
        raise Unavailable(f"‘{best.name}’ is dead, saturated or noisy. Needs red and infrared PPG.")
    return best


def oximetry(sensor: Stream, points: Sequence[Spo2Point], included: Bools, memo: Memo) -> Oximetry:
    red = _channel(sensor, RED_NM)
    infrared = _channel(sensor, INFRARED_NM)
    time_s = sensor.beats.time_s
    middle_s, ratios = memo(window_ratios, red, infrared)
    if not np.isfinite(ratios).any():
        raise Unavailable(
            f"‘{red.name}’ and ‘{infrared.name}’ don’t show one pulse on a steady level of light. "
            "SpO2 needs the raw intensities, before any filter."
        )
    smooth = np.where(np.isfinite(ratios), running_median(middle_s, ratios, SMOOTHING_S), np.nan)
    ratio = sample_nearest(middle_s, smooth, time_s, WINDOW_S)
    for signal in (red, infrared):
        fault = np.append(sensor.detections.pulses[signal.name].fault, 1)
        ratio[(fault[sensor.beats.pulse_index[signal.name]] != 0) | ~included] = np.nan
    at_points = np.array([median_between(time_s, ratio, *window_of(point)) for point in points])
    used = tuple(p for p, found in zip(points, at_points, strict=True) if np.isfinite(found))
    x, y = at_points[np.isfinite(at_points)], np.array([point.spo2_pct for point in used])
    intercept, slope = USUAL_INTERCEPT, USUAL_SLOPE
    if used:
        spread, prior = x - x.mean(), SLOPE_PRIOR_SPREAD**2
        slope = (spread @ y + prior * USUAL_SLOPE) / (spread @ spread + prior)
        slope = float(np.clip(slope, 3 * USUAL_SLOPE, USUAL_SLOPE / 3))
        intercept = float(y.mean() - slope * x.mean())
    return Oximetry(red.name, infrared.name, ratio, used, x, intercept, slope)


def window_of(point: Spo2Point) -> tuple[float, float]:
    return point.time_s - POINT_WINDOW_S / 2, point.time_s + POINT_WINDOW_S / 2


def points_from_reference(time_s: Floats, ratio: Floats, spo2_pct: Floats) -> tuple[Spo2Point, ...]:
    """A few windows that span the reference's range, leaving most beats to judge the fit."""
    paired = np.isfinite(ratio) & (spo2_pct >= 50) & (spo2_pct <= 100)
    window = (time_s[paired] // POINT_WINDOW_S).astype(int)
    found, firsts, beats = np.unique(window, return_index=True, return_counts=True)
    if not len(found):
        return ()
    levels = np.array([np.median(each) for each in np.split(spo2_pct[paired], firsts[1:])])
    full = np.flatnonzero(beats >= beats.max() / 3)
    wanted = np.linspace(levels[full].min(), levels[full].max(), POINTS_FROM_REFERENCE)
    chosen = np.unique(full[np.abs(levels[full] - wanted[:, None]).argmin(axis=1)])
    return tuple(
        Spo2Point(float((found[i] + 0.5) * POINT_WINDOW_S), round(float(levels[i]), 1))
        for i in chosen
    )


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    sensor = table.sensor
    try:
        found = oximetry(sensor, edits.spo2_points, table.included, memo)
    except Unavailable as reason:
        return Derived.missing(["spo2_pct"], str(reason))
    spo2 = found.intercept + found.slope * found.ratio
    spo2 = np.where(spo2 <= HIGHEST_ROUNDED_DOWN_PCT, np.minimum(spo2, 100), np.nan)
    scaling = "uncalibrated: read the trend"
    if found.points:
        scaling = f"fitted to {count(len(found.points), 'SpO2 point')}"
    basis = Basis.ESTIMATED if found.points else Basis.UNCALIBRATED
    source = Source(
        scaling, basis, detail=f"; ratio of ratios of ‘{found.red}’ and ‘{found.infrared}’"
    )
    spans = {"spo2_pct": tuple(map(window_of, found.points))}
    exchanged = (
        not found.points and np.nanpercentile(np.append(found.ratio, 0), 10) > EXCHANGED_RATIO
    )
    warning = (
        f"SpO2 is very low throughout, and would be usual if ‘{found.red}’ and ‘{found.infrared}’ "
        "were exchanged, as some sensors do. The data can't tell which it is: check against an "
        "oximeter, and exchange their wavelengths under Files if need be."
    )
    warnings = (warning,) if exchanged else ()
    return Derived.of(source, spo2_pct=spo2) | Derived(warnings=warnings, calibrating_spans=spans)
