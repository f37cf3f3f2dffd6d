"""Beat intervals, premature beats and heart rate, from beat times alone."""

from collections.abc import Sequence

import numpy as np

from analysis.beats.neighbours import intervals, irregularity, rolling_median
from analysis.beats.spans import touches
from analysis.beats.types import Fault, PoorSpan
from analysis.core.arrays import Floats, Ints

INTERVAL_RANGE_S = (0.2, 3.0)
TYPICAL_BEATS = 11
PREMATURE = 0.2  # shorter by this share, in a regular rhythm
MISSED_BEAT = 1.75
LARGEST_JUMP_BPM = 50.0  # Franklin et al. 2023
# Faults that leave the beat's time as good as any.
TIMED_WELL = (Fault.NONE, Fault.ECTOPIC, Fault.CLIPPED)


def beat_intervals(time_s: Floats, fault: Ints, spans: Sequence[PoorSpan]) -> Floats:
    """The time since the previous beat; NaN where a beat may have gone unseen in between."""
    interval_s = intervals(time_s)
    blind = [span for span in spans if span.fault == Fault.GAP]
    interval_s[touches(blind, time_s - np.nan_to_num(interval_s), time_s)] = np.nan
    interval_s[interval_s > INTERVAL_RANGE_S[1]] = np.nan
    allowance = MISSED_BEAT + 4 * np.nan_to_num(irregularity(interval_s))
    missed = interval_s > allowance * rolling_median(interval_s, TYPICAL_BEATS)
    interval_s[missed & (np.roll(fault, 1) != Fault.ECTOPIC)] = np.nan
    return interval_s


def with_premature_beats(fault: Ints, interval_s: Floats) -> Ints:
    """Mark beats that come early for their rhythm. In fibrillation hardly any does."""
    unevenness = np.nan_to_num(irregularity(interval_s))
    typical_s = rolling_median(interval_s, TYPICAL_BEATS)
    early = interval_s < (1 - np.maximum(PREMATURE, 4 * unevenness)) * typical_s
    # Breathing and exertion also shorten intervals, but not from one beat to the next.
    early &= ~(interval_s > (1 - PREMATURE / 2) * np.roll(interval_s, 1))
    odd_and_early = (fault == Fault.UNLIKE) & (interval_s < (1 - PREMATURE / 2) * typical_s)
    ectopic = (early & (fault == Fault.NONE)) | odd_and_early
    return np.where(ectopic, Fault.ECTOPIC, fault).astype(np.int8)


def heart_rate(interval_s: Floats, fault: Ints) -> Floats:
    """60 over the interval, where both of its ends can be trusted.

    A lone ectopic beat has no rate. The beat after it gets the mean rate over both intervals, so
    that bigeminy still has a heart rate, and the pause is not shown as bradycardia.
    """
    ectopic = fault == Fault.ECTOPIC
    after_ectopic = np.roll(ectopic, 1)
    mean_s = np.where(
        after_ectopic & ~ectopic, (interval_s + np.roll(interval_s, 1)) / 2, interval_s
    )
    timed = np.isin(fault, TIMED_WELL)
    trusted = timed & np.roll(timed, 1) & (~ectopic | after_ectopic)
    hr_bpm = 60 / np.where(trusted & (mean_s >= INTERVAL_RANGE_S[0]), mean_s, np.nan)
    hr_bpm[np.abs(hr_bpm - rolling_median(hr_bpm, 5)) > LARGEST_JUMP_BPM] = np.nan
    return hr_bpm
