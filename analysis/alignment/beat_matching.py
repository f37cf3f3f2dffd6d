"""Alignment by beat intervals: coarse by correlation, then beat to beat, then a robust line.

Franklin et al. (2023) correlate heart rates. Here the intervals are first stripped of all that
their own past predicts (Box and Jenkins' prewhitening), because trends and the ventilator's cycle
match at many offsets, and between different patients.
"""

from dataclasses import dataclass

import numpy as np

from analysis.alignment import correlation
from analysis.alignment.correlation import Scale, Trace
from analysis.alignment.types import Alignment, Candidate, Rhythm
from analysis.arrays import Floats
from analysis.beats.neighbours import nearest, rolling_median

FEWEST_INTERVALS = 20
TREND_BEATS = 31
WHITENING_ORDER = 10
# Keeps the filter from boosting what is mostly timing noise.
WHITENING_FLOOR = 0.1
SMALLEST_VARIATION_S = 0.0005
CONFIDENT_SCORE = 6.0
# Breathing moves pulses by itself. In a very even rhythm that can match best a beat early or late.
CONFIDENT_BLURRED_SCORE = 10.0
CONFIDENT_RATIO = 1.4
CONFIDENT_MARGIN = 3.0
BLOCK_BEATS = 10
ON_LINE_S = 0.12
CLOCK_WANDER = 3e-6
ON_LINE_SHARE = 0.8
LARGEST_JITTER_S = 0.05
# Drift is reported only if it adds up to more than the marks could wander by themselves.
ECG_WANDER_S = 0.004
TRANSIT_WANDER_S = 0.06
LARGEST_PULSE_DRIFT = 500e-6


@dataclass(frozen=True)
class _Line:
    offset_s: float
    drift: float
    beats: int
    holds: bool  # the beats pair up closely all along it
    blurred: bool = False  # paired intervals differ by more than the rhythm itself varies


def by_beat_intervals(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """None unless both have enough beats."""
    if min(np.isfinite(r.interval_s).sum() for r in (sensor, reference)) < FEWEST_INTERVALS:
        return None
    cycle_s = max(float(np.nanmedian(r.interval_s)) for r in (sensor, reference))
    longest_s = max(np.ptp(r.beat_s) for r in (sensor, reference))
    scale = Scale(
        step_s=cycle_s / (12 if longest_s < 7200 else 4),
        independent_s=cycle_s,
        longest_step_s=3 * cycle_s,
        segment_s=300.0,
        distinct_s=0.8 * cycle_s,
    )
    if not all(correlation.fits_grid(r.beat_s, scale) for r in (sensor, reference)):
        return None
    traces = _surprises(sensor, reference)
    scores = correlation.search(*traces, scale)
    if not scores.candidates:
        return None
    both_ecg = {sensor.source, reference.source} <= {"ecg", "intervals"}
    wander_s = ECG_WANDER_S if both_ecg else TRANSIT_WANDER_S
    line = _fit(sensor, reference, scores.candidates[0].offset_s, scores.drift, wander_s)
    offset_s = line.offset_s
    if sensor.source == reference.source == "ecg":
        # Two leads peak at different moments of one QRS, but agree on its middle.
        offset_s += reference.mark_delay_s - sensor.mark_delay_s

    best, next_best = scores.best, scores.runner_up
    distinct = best > max(CONFIDENT_RATIO * next_best, next_best + CONFIDENT_MARGIN)
    blurred = line.blurred and not both_ecg
    needed = CONFIDENT_BLURRED_SCORE if blurred else CONFIDENT_SCORE
    confident = best > needed and distinct and line.holds
    if confident:
        note = (
            f"Matched {line.beats:,} beats by their intervals. "
            f"The match scores {best:.1f}, and the next best {next_best:.1f}."
        )
    elif best <= CONFIDENT_SCORE:
        note = (
            "The beat intervals match no better than chance. The recordings may not overlap, may "
            "be of different people, or the rhythm may be too even."
        )
    elif not distinct:
        note = (
            f"The beat intervals match nearly as well at another offset ({best:.1f} against "
            f"{next_best:.1f}), as in a paced or ventilated rhythm."
        )
    elif line.holds:
        note = "The rhythm is so even that the pulses could be paired a beat early or late."
    else:
        note = (
            "The beat intervals match in part, but the beats don't stay paired throughout. One "
            "clock may have jumped, or a recording may have been paused."
        )
    shift_s = offset_s - scores.candidates[0].offset_s
    curve_s, curve = scores.curve()
    return Alignment(
        offset_s=offset_s,
        drift_ppm=1e6 * line.drift if confident else 0.0,
        confident=confident,
        method="beat_intervals",
        note=note + _transit_caveat(sensor, reference),
        candidates=tuple(Candidate(c.offset_s + shift_s, c.score) for c in scores.candidates),
        score_offset_s=curve_s + shift_s,
        score=curve,
    )


def _transit_caveat(sensor: Rhythm, reference: Rhythm) -> str:
    pulsed = [r.source in ("pulses", "beat_values") for r in (sensor, reference)]
    if all(pulsed):
        return " Both are timed by pulses, so the offset includes any difference in transit time."
    if any(pulsed):
        return (
            f" The {'sensor' if pulsed[0] else 'reference'} has only pulses, so the offset includes"
            " their transit time: about 0.2 s, or more if a monitor delays them."
        )
    return ""


def _surprises(sensor: Rhythm, reference: Rhythm) -> tuple[Trace, Trace]:
    """Both series of intervals through one whitening filter, so that neither is delayed."""
    from scipy.linalg import solve_toeplitz

    variations = [_variation(r.interval_s) for r in (sensor, reference)]
    covariance = np.zeros(WHITENING_ORDER + 1)
    for values in map(np.nan_to_num, variations):
        lagged = [values[lag:] @ values[: len(values) - lag] for lag in range(len(covariance))]
        covariance += np.array(lagged) / len(values)
    covariance[0] = covariance[0] * (1 + WHITENING_FLOOR) + 1e-9
    taps = np.append(1, -solve_toeplitz(covariance[:-1], covariance[1:]))
    first, second = (
        Trace(r.beat_s, np.convolve(np.nan_to_num(values), taps)[: len(values)] + 0 * values)
        for r, values in zip((sensor, reference), variations, strict=True)
    )
    return first, second


def _variation(interval_s: Floats) -> Floats:
    """Intervals about their trend, limited so that one ectopic beat can't make a match alone."""
    change_s = interval_s - rolling_median(interval_s, TREND_BEATS)
    usual_s = rolling_median(np.abs(change_s), 4 * TREND_BEATS + 1)
    return np.tanh(change_s / (3 * np.maximum(usual_s, SMALLEST_VARIATION_S)))


def _fit(
    sensor: Rhythm, reference: Rhythm, offset_s: float, drift: float, wander_s: float
) -> _Line:
    """Pair the beats, and fit a line through the medians of blocks of pairs."""
    from scipy.stats import theilslopes

    own_s = sensor.beat_s
    for _ in range(3):
        expected_s = offset_s + reference.beat_s * (1 + drift)
        beat = nearest(own_s, expected_s)
        known = np.isfinite(reference.interval_s) & np.isfinite(sensor.interval_s[beat])
        seen = known & (np.abs(own_s[beat] - expected_s) < reference.interval_s)
        time_s = reference.beat_s[seen]
        lead_s = own_s[beat[seen]] - time_s
        if len(time_s) < FEWEST_INTERVALS:
            return _Line(offset_s, 0.0, len(time_s), False)
        size = max(min(BLOCK_BEATS, len(time_s) // 4), len(time_s) // 200)
        block_s, block_lead_s = (
            np.median(values[: len(values) // size * size].reshape(-1, size), axis=1)
            for values in (time_s, lead_s)
        )
        drift, _, lowest, highest = theilslopes(block_lead_s, block_s, alpha=0.99)
        drift = float(np.clip(drift, -correlation.LARGEST_DRIFT, correlation.LARGEST_DRIFT))
        offset_s = float(np.median(lead_s - drift * time_s))

    span_s = float(np.ptp(time_s))
    miss_s = block_lead_s - offset_s - drift * block_s
    holds = (np.abs(miss_s) < ON_LINE_S + CLOCK_WANDER * span_s).mean() >= ON_LINE_SHARE
    holds &= np.median(np.abs(np.diff(lead_s))) < LARGEST_JITTER_S
    holds &= abs(drift) < correlation.LARGEST_DRIFT
    transit = wander_s > ECG_WANDER_S and abs(drift) > LARGEST_PULSE_DRIFT and span_s < 600
    if lowest <= 0 <= highest or abs(drift) * span_s < wander_s or transit:
        offset_s, drift = float(np.median(lead_s)), 0.0
    own_s, other_s = sensor.interval_s[beat[seen]], reference.interval_s[seen]
    varies_s = min(np.median(np.abs(np.diff(each))) for each in (own_s, other_s))
    blurred = np.median(np.abs(own_s - other_s)) > 0.7 * varies_s
    return _Line(offset_s, drift, len(time_s), bool(holds), bool(blurred))
