"""Alignment by heart rate, where one side has only a monitor's smoothed trend."""

from dataclasses import replace

import numpy as np

from analysis.alignment import correlation
from analysis.alignment.correlation import Scale, Scores, Trace
from analysis.alignment.types import Alignment, Rhythm
from analysis.beats.neighbours import rolling_mean, rolling_median
from analysis.core.arrays import Floats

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


def by_heart_rate(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """None unless both have a minute of heart rate."""
    scale = Scale(STEP_S, 1.0, 2 * STEP_S, segment_s=3600.0, distinct_s=10.0)
    for rhythm in (sensor, reference):
        time_s = rhythm.time_s[np.isfinite(rhythm.hr_bpm)]
        if len(time_s) < FEWEST_VALUES or np.ptp(time_s) < SHORTEST_S:
            return None
        if not correlation.fits_grid(time_s, scale):
            return None
    rates = [_regular(rhythm) for rhythm in (sensor, reference)]
    beatwise = [len(rhythm.beat_s) > 0 for rhythm in (sensor, reference)]

    def averaged(seconds: float) -> list[Trace]:
        return [_trailing(r, seconds) if b else r for r, b in zip(rates, beatwise, strict=True)]

    def changes(seconds: float) -> tuple[Trace, Trace]:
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
    return Alignment(
        scores.candidates[0].offset_s,
        1e6 * drift if confident else 0.0,
        confident,
        "heart_rate",
        note,
        scores.candidates,
        *scores.curve(),
    )


def _regular(rhythm: Rhythm) -> Trace:
    known = np.isfinite(rhythm.hr_bpm)
    time_s, hr_bpm = rhythm.time_s[known], rhythm.hr_bpm[known]
    grid_s = np.arange(time_s[0], time_s[-1], STEP_S)
    step_s = np.diff(time_s)
    bridged = step_s <= max(10.0, 3 * float(np.median(step_s)))
    within = np.clip(np.searchsorted(time_s, grid_s), 1, len(step_s)) - 1
    return Trace(grid_s, np.where(bridged[within], np.interp(grid_s, time_s, hr_bpm), np.nan))


def _mean(values: Floats, seconds: float) -> Floats:
    """A centred mean that skips gaps, and leaves them."""
    count = round(seconds / STEP_S) | 1
    known = np.isfinite(values)
    share = rolling_mean(known.astype(float), count)
    return rolling_mean(np.nan_to_num(values), count) / np.where(known, share, np.nan)


def _trailing(rate: Trace, seconds: float) -> Trace:
    return Trace(rate.time_s + seconds / 2, _mean(rate.values, seconds))


def _changes(rate: Trace) -> Trace:
    """The rate about its slow trend, limited so that one surge can't make a match alone."""
    change = _mean(rate.values, 3.0) - _mean(rate.values, TREND_S)
    usual = rolling_median(np.abs(change), round(10 * TREND_S / STEP_S) | 1)
    return Trace(rate.time_s, np.tanh(change / (3 * np.maximum(usual, SMALLEST_VARIATION_BPM))))


def _independent_s(first: Trace, second: Trace) -> float:
    """Bartlett's (1935) spacing of independent values, for the correlation of two smooth series."""
    product = np.ones(round(TREND_S / STEP_S) // 2)
    for values in (np.nan_to_num(first.values), np.nan_to_num(second.values)):
        lagged = np.array(
            [values[lag:] @ values[: len(values) - lag] for lag in range(len(product))]
        )
        product *= lagged / (lagged[0] + 1e-9)
    return max(3.0, STEP_S * float(2 * product.sum() - 1))


def _difference_bpm(rates: list[Trace], scores: Scores) -> float:
    sensor, reference = rates
    time_s = scores.candidates[0].offset_s + reference.time_s * (1 + scores.drift)
    own = np.interp(time_s, sensor.time_s, sensor.values, left=np.nan, right=np.nan)
    difference = np.abs(own - reference.values)
    return float(np.nanmedian(difference)) if np.isfinite(difference).any() else np.inf
