"""Alignment by heart rate or pressure, where one side has only a monitor's smoothed trend."""

from dataclasses import replace

import numpy as np

from analysis.alignment import correlation
from analysis.alignment.correlation import Centred, Matches, Scale
from analysis.alignment.types import Alignment, Rhythm
from analysis.beats.neighbours import rolling_mean, rolling_median
from analysis.core import Floats

STEP_S = 0.5
SHORTEST_S = 60.0
FEWEST_VALUES = 20
# A monitor shows the mean of its last dozen beats or so. The trend says little about how many, so
# another window is believed only if it matches clearly better.
USUAL_AVERAGING_BEATS = 12
OTHER_AVERAGING_S = (1.0, 4.0, 8.0, 16.0, 30.0)
CLEARLY_BETTER = 1.15
TREND_S = 60.0
SMALLEST_VARIATION_BPM = 0.4
CONFIDENT_SCORE = 6.5
CONFIDENT_RATIO = 1.5
LARGEST_DIFFERENCE_BPM = 3.0
SMALLEST_DRIFT_S = 3.0
PRESSURE_MEAN_S, PRESSURE_TREND_S, SMALLEST_VARIATION_MMHG = 6.0, 180.0, 1.0
CONFIDENT_PRESSURE_SCORE = 5.5  # unrelated stretches of 38 VitalDB operations reach 4.8


def by_heart_rate(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """None unless both have a minute of heart rate."""
    scale = Scale(STEP_S, 1.0, 2 * STEP_S, segment_s=3600.0, distinct_s=10.0)
    for rhythm in (sensor, reference):
        if not _lasts(rhythm.time_s[np.isfinite(rhythm.hr_bpm)], SHORTEST_S, scale):
            return None
    rates = [_regular(rhythm.time_s, rhythm.hr_bpm) for rhythm in (sensor, reference)]
    beatwise = [len(rhythm.beat_s) > 0 for rhythm in (sensor, reference)]

    def averaged(seconds: float) -> list[Centred]:
        return [_trailing(r, seconds) if b else r for r, b in zip(rates, beatwise, strict=True)]

    def changes(seconds: float) -> tuple[Centred, Centred]:
        first, second = averaged(seconds)
        return _changes(first), _changes(second)

    window_s = USUAL_AVERAGING_BEATS * 60 / float(np.nanmedian(sensor.hr_bpm))
    usual = changes(window_s)
    if min(np.isfinite(trace.values).sum() for trace in usual) < FEWEST_VALUES:
        return None
    scale = replace(scale, independent_s=_independent_s(*usual))
    drift = correlation.search(*usual, scale).drift
    if abs(drift) * min(np.ptp(rate.time_s) for rate in rates) < SMALLEST_DRIFT_S:
        drift = 0.0
    scores = correlation.score(*usual, scale, drift)
    to_beat = CLEARLY_BETTER * scores.best
    for other_s in OTHER_AVERAGING_S if beatwise[0] != beatwise[1] else ():
        trial = correlation.score(*changes(other_s), scale, drift)
        if trial.best > to_beat:
            scores, window_s, to_beat = trial, other_s, trial.best
    if not scores.candidates:
        note = "The heart rate trend is too short or too even to match, so both start together."
        return Alignment(0.0, 0.0, False, "none", note)

    difference_bpm = _difference_bpm(averaged(window_s), scores)
    confident = (
        scores.best > max(CONFIDENT_SCORE, CONFIDENT_RATIO * scores.runner_up)
        and difference_bpm < LARGEST_DIFFERENCE_BPM
    )
    if confident:
        note = (
            f"Matched by heart rate trend, which scores {scores.best:.1f} against "
            f"{scores.runner_up:.1f} for the next best. A monitor averages and delays its heart "
            "rate, so the offset is good to a few seconds, not to the beat."
        )
    elif difference_bpm >= LARGEST_DIFFERENCE_BPM:
        note = "The heart rates differ even at their best match. The recordings may not overlap."
    else:
        note = "The heart rate trend has too few distinct changes to fix the offset."
    found = scores.candidates[0].offset_s, 1e6 * drift if confident else 0.0
    return Alignment(*found, confident, "heart_rate", note, scores.candidates, *scores.curve())


def by_pressure(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """For a device that only prints its pressures. None where both have beats to match."""
    if len(sensor.beat_s) and len(reference.beat_s):
        return None
    scale, changes = Scale(STEP_S, 1.0, 2 * STEP_S, segment_s=3600.0, distinct_s=60.0), []
    for rhythm in (sensor, reference):
        if not _lasts(
            rhythm.pressure_s[np.isfinite(rhythm.pressure_mmhg)], PRESSURE_TREND_S, scale
        ):
            return None
        level = _regular(rhythm.pressure_s, rhythm.pressure_mmhg)
        changes.append(_changes(level, PRESSURE_MEAN_S, PRESSURE_TREND_S, SMALLEST_VARIATION_MMHG))
    first, second = changes
    scale = replace(scale, independent_s=_independent_s(first, second, PRESSURE_TREND_S))
    scores = correlation.score(first, second, scale, 0.0)
    if not scores.candidates:
        return None
    confident = scores.best > max(CONFIDENT_PRESSURE_SCORE, CONFIDENT_RATIO * scores.runner_up)
    note = "The pressure trends have too few distinct changes in common to fix the offset."
    if confident:
        note = (
            f"Matched by pressure trend, which scores {scores.best:.1f} against "
            f"{scores.runner_up:.1f} for the next best. The offset takes up any delay of the "
            "device’s own, so that delay does not count as error."
        )
    offset_s = scores.candidates[0].offset_s
    return Alignment(offset_s, 0.0, confident, "pressure", note, scores.candidates, *scores.curve())


def _lasts(time_s: Floats, least_s: float, scale: Scale) -> bool:
    enough = len(time_s) >= FEWEST_VALUES and np.ptp(time_s) >= least_s
    return bool(enough) and correlation.fits_grid(time_s, scale)


def _regular(time_s: Floats, values: Floats) -> Centred:
    time_s, values = time_s[np.isfinite(values)], values[np.isfinite(values)]
    grid_s = np.arange(time_s[0], time_s[-1], STEP_S)
    step_s = np.diff(time_s)
    bridged = step_s <= max(10.0, 3 * float(np.median(step_s)))
    within = np.clip(np.searchsorted(time_s, grid_s), 1, len(step_s)) - 1
    return Centred(grid_s, np.where(bridged[within], np.interp(grid_s, time_s, values), np.nan))


def _mean(values: Floats, seconds: float) -> Floats:
    """A centred mean that skips gaps, and leaves them."""
    count = round(seconds / STEP_S) | 1
    known = np.isfinite(values)
    share = rolling_mean(known.astype(float), count)
    return rolling_mean(np.nan_to_num(values), count) / np.where(known, share, np.nan)


def _trailing(rate: Centred, seconds: float) -> Centred:
    return Centred(rate.time_s + seconds / 2, _mean(rate.values, seconds))


def _changes(
    rate: Centred,
    mean_s: float = 3.0,
    trend_s: float = TREND_S,
    least: float = SMALLEST_VARIATION_BPM,
) -> Centred:
    """The values about their slow trend, limited so that one surge can't make a match alone."""
    change = _mean(rate.values, mean_s) - _mean(rate.values, trend_s)
    usual = rolling_median(np.abs(change), round(10 * TREND_S / STEP_S) | 1)
    return Centred(rate.time_s, np.tanh(change / (3 * np.maximum(usual, least))))


def _independent_s(first: Centred, second: Centred, trend_s: float = TREND_S) -> float:
    """Bartlett's (1935) spacing of independent values, for the correlation of two smooth series."""
    product = np.ones(round(trend_s / STEP_S) // 2)
    for values in (np.nan_to_num(first.values), np.nan_to_num(second.values)):
        lagged = np.array(
            [values[lag:] @ values[: len(values) - lag] for lag in range(len(product))]
        )
        product *= lagged / (lagged[0] + 1e-9)
    return max(3.0, STEP_S * float(2 * product.sum() - 1))


def _difference_bpm(rates: list[Centred], scores: Matches) -> float:
    sensor, reference = rates
    time_s = scores.candidates[0].offset_s + reference.time_s * (1 + scores.drift)
    own = np.interp(time_s, sensor.time_s, sensor.values, left=np.nan, right=np.nan)
    difference = np.abs(own - reference.values)
    return float(np.nanmedian(difference)) if np.isfinite(difference).any() else np.inf
