"""From a coarse offset to paired beats, and a robust line through them."""

from dataclasses import dataclass

import numpy as np

from analysis.alignment import correlation
from analysis.alignment.correlation import Matches
from analysis.alignment.types import Rhythm
from analysis.core.trends import nearest

FEWEST_INTERVALS = 20
LARGEST_MISMATCH_S = 0.1
CLEARLY_CLOSER = 0.7
ON_BEAT = 0.2  # of a cycle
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
class ClockFit:
    offset_s: float
    drift: float
    beats: int
    holds: bool  # the beats pair up closely all along it
    middle_s: float = 0.0  # of the overlap, on the reference's clock
    blurred: bool = False  # paired intervals differ by more than the rhythm itself varies
    mismatch: float = np.inf  # the mean squared difference of paired intervals

    @property
    def at_middle_s(self) -> float:
        return self.offset_s + self.drift * self.middle_s


def best_line(
    sensor: Rhythm, reference: Rhythm, scores: Matches, cycle_s: float, both_ecg: bool
) -> tuple[ClockFit, bool]:
    """The line near the best score, and whether it surely pairs each beat with itself.

    A true match peaks where the beats coincide. But breathing moves pulses on its own, and can pull
    the peak towards the next beat. So the pairings on either side are tried too, by a measure that
    counts large events, such as premature beats, for more than the correlation does.
    """
    wander_s = ECG_WANDER_S if both_ecg else TRANSIT_WANDER_S
    peak_s = scores.candidates[0].offset_s
    line = _fit(sensor, reference, peak_s, scores.drift, wander_s)
    if not line.holds:
        return line, False
    beside = [
        _fit(sensor, reference, line.offset_s + step_s, line.drift, wander_s)
        for step_s in (-cycle_s, cycle_s)
    ]
    beside = [each for each in beside if abs(each.at_middle_s - line.at_middle_s) > cycle_s / 2]
    best, *others = sorted([line, *beside], key=lambda each: each.mismatch)
    if all(best.mismatch < CLEARLY_CLOSER * other.mismatch for other in others):
        return best, True
    miss_s = best.at_middle_s - peak_s - scores.drift * best.middle_s
    return best, abs(miss_s) < ON_BEAT * cycle_s


def _fit(
    sensor: Rhythm, reference: Rhythm, offset_s: float, drift: float, wander_s: float
) -> ClockFit:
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
            return ClockFit(offset_s, 0.0, len(time_s), False)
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
    mismatch = float(np.mean(np.minimum(np.abs(own_s - other_s), LARGEST_MISMATCH_S) ** 2))
    blurred = np.median(np.abs(own_s - other_s)) > 0.7 * varies_s
    return ClockFit(
        offset_s, drift, len(time_s), bool(holds), float(time_s.mean()), bool(blurred), mismatch
    )
