"""Alignment by beat intervals: coarse by correlation, then beat to beat, then a robust line.

Franklin et al. (2023, doi:10.1038/s41551-023-01098-y) correlate heart rates. Here the intervals are
first stripped of all that their own past predicts (Box and Jenkins' prewhitening), because trends
and the ventilator's cycle match at many offsets, and between different patients.
"""

import numpy as np

from analysis.alignment import correlation
from analysis.alignment.beat_line import FEWEST_INTERVALS, best_line
from analysis.alignment.correlation import Centred, Scale
from analysis.alignment.types import Alignment, Candidate, Rhythm
from analysis.beats.neighbours import rolling_median
from analysis.core import Floats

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
    line, on_beat = best_line(sensor, reference, scores, cycle_s, both_ecg)
    offset_s = line.offset_s
    if sensor.source == reference.source == "ecg":
        # Two leads peak at different moments of one QRS, but agree on its middle.
        offset_s += reference.mark_delay_s - sensor.mark_delay_s

    best, next_best = scores.best, scores.runner_up
    distinct = best > max(CONFIDENT_RATIO * next_best, next_best + CONFIDENT_MARGIN)
    blurred = line.blurred and not both_ecg
    needed = CONFIDENT_BLURRED_SCORE if blurred else CONFIDENT_SCORE
    confident = best > needed and distinct and line.holds and on_beat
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


def _surprises(sensor: Rhythm, reference: Rhythm) -> tuple[Centred, Centred]:
    """Both series of intervals through one whitening filter, so that neither is delayed."""
    from scipy.linalg import solve_toeplitz

    variations = [_variation(r.interval_s) for r in (sensor, reference)]
    covariance = np.zeros(WHITENING_ORDER + 1)
    for values in map(np.nan_to_num, variations):
        lagged = [values[lag:] @ values[: len(values) - lag] for lag in range(len(covariance))]
        covariance += np.array(lagged) / len(values)
    covariance[0] = covariance[0] * (1 + WHITENING_FLOOR) + 1e-9
    taps = np.append(1, -solve_toeplitz(covariance[:-1], covariance[1:]))
    traces = []
    for rhythm, values in zip((sensor, reference), variations, strict=True):
        surprise = np.convolve(np.nan_to_num(values), taps)[: len(values)]
        surprise[np.isnan(values)] = np.nan
        # The filter's start looks the same in any two recordings. So does its answer to a gap,
        # which is why its output is limited too.
        surprise[: min(WHITENING_ORDER + 1, int(np.isfinite(values).sum()) // 4)] = np.nan
        traces.append(Centred(rhythm.beat_s, _limited(surprise, 0.01)))
    return traces[0], traces[1]


def _variation(interval_s: Floats) -> Floats:
    """Intervals about their trend, limited so that one ectopic beat can't make a match alone."""
    return _limited(interval_s - rolling_median(interval_s, TREND_BEATS), SMALLEST_VARIATION_S)


def _limited(values: Floats, smallest: float) -> Floats:
    usual = rolling_median(np.abs(values), 4 * TREND_BEATS + 1)
    return np.tanh(values / (3 * np.maximum(usual, smallest)))
