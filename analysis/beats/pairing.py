"""Which pulse each heartbeat caused."""

import numpy as np

from analysis.beats.neighbours import rolling_median
from analysis.core import Bools, Floats, Ints
from analysis.core.trends import nearest

# Bedside monitors delay their pleth, so a pulse can arrive after the next R peak, or the one after.
PPG_ARRIVAL_RANGE_S = (0.11, 1.6)
PRESSURE_ARRIVAL_RANGE_S = (0.05, 1.6)
ANY_LAG_RANGE_S = (-0.45, 1.2)
LAG_STEP_S = 0.02
SAMPLED_BEATS = 3000
# A later lag must hold the pulses this much more steadily than an earlier one to be preferred.
STEADIER = 0.8
STEADIER_IF_RARE = 0.55
RARE_LAG_S = 0.9
TIMING_NOISE_S = 0.001
TRACKING_BEATS = 31
TOLERANCE_S = 0.15


def match_pulses(
    beat_time_s: Floats,
    pulses_time_s: Floats,
    lag_range_s: tuple[float, float] = ANY_LAG_RANGE_S,
    normal: Bools | None = None,
) -> Ints:
    """Return for each beat the index of its pulse, or -1. No pulse is used twice.

    The next pulse need not be the beat's own. Of the lags at which pulses follow beats, the true
    one is the steadiest from beat to beat, because the others carry the variation of the beat
    interval too. Where the rhythm is too even to tell, it is the one nearest zero. The lag is then
    followed as it changes through the recording. Give `normal` where it is known, so that ectopic
    beats, whose pulses are late or missing, don't bias the lag.
    """
    index = np.full(len(beat_time_s), -1)
    known = np.flatnonzero(np.isfinite(pulses_time_s))
    if not len(known) or not len(beat_time_s):
        return index
    known = known[np.argsort(pulses_time_s[known], kind="stable")]
    pulse_s = pulses_time_s[known]
    cycle_s = np.nan_to_num(rolling_median(np.diff(beat_time_s, prepend=np.nan), 15), nan=1.0)
    if normal is None or normal.sum() < 3:
        normal = np.ones(len(beat_time_s), dtype=bool)
    usual_s = _usual_lag(beat_time_s[normal], pulse_s, cycle_s, lag_range_s)
    if usual_s is None:
        return index

    lag_s = pulse_s[nearest(pulse_s, beat_time_s + usual_s)] - beat_time_s
    plausible = np.abs(lag_s - usual_s) < 2 * TOLERANCE_S
    if (plausible & normal).any():
        plausible &= normal
    expected_s = beat_time_s + rolling_median(np.where(plausible, lag_s, np.nan), TRACKING_BEATS)
    pulse = nearest(pulse_s, expected_s)
    miss_s = np.abs(pulse_s[pulse] - expected_s)
    close = np.flatnonzero(miss_s < np.minimum(TOLERANCE_S, 0.4 * cycle_s))
    close = close[np.argsort(miss_s[close], kind="stable")]
    winners = close[np.unique(pulse[close], return_index=True)[1]]
    index[winners] = known[pulse[winners]]
    return index


def _usual_lag(
    beat_s: Floats, pulse_s: Floats, cycle_s: Floats, lag_range_s: tuple[float, float]
) -> float | None:
    covered = np.flatnonzero(np.abs(pulse_s[nearest(pulse_s, beat_s)] - beat_s) < 2)
    if not len(covered):
        return None
    first = covered[:: max(1, len(covered) // SAMPLED_BEATS)]
    second = np.minimum(first + 1, len(beat_s) - 1)
    reach_s = min(TOLERANCE_S, 0.3 * float(np.median(cycle_s)))

    def lags(beats: Ints, around_s: float) -> Floats:
        return pulse_s[nearest(pulse_s, beat_s[beats] + around_s)] - beat_s[beats]

    trials_s = np.arange(*lag_range_s, LAG_STEP_S)
    support = np.array(
        [np.maximum(1 - np.abs(lags(first, lag) - lag) / reach_s, 0).mean() for lag in trials_s]
    )
    padded = np.pad(support, 1)
    peaks = (support > padded[:-2]) & (support >= padded[2:]) & (support > 0.5 * support.max())
    best, least_s = None, np.inf
    for trial_s in sorted(trials_s[peaks], key=abs):
        own_s = lags(first, trial_s)
        change_s = np.sort(np.abs(lags(second, trial_s) - own_s))
        jitter_s = np.minimum(change_s, 0.05).mean() + TIMING_NOISE_S
        centre_s = float(np.median(own_s[np.abs(own_s - trial_s) < reach_s]))
        steadier = STEADIER if centre_s < RARE_LAG_S else STEADIER_IF_RARE
        if jitter_s < steadier * least_s and centre_s >= lag_range_s[0]:
            best, least_s = centre_s, jitter_s
    return best
