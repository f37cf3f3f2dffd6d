"""Beat intervals, premature beats and heart rate, from the times of beats in each channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.beats.neighbours import intervals, irregularity, rolling_median
from analysis.beats.types import SEEN, TIMED_WELL, Fault, PoorSpan
from analysis.core import Bools, Floats, Ints
from analysis.core.spans import overlapping

INTERVAL_RANGE_S = (0.2, 3.0)
TYPICAL_BEATS = 11
PREMATURE = 0.2  # shorter by this share, in a regular rhythm
ESCAPE, SETTLED_BEATS = 1.3, 61
BURST, BURST_REACH = 1.35, 2
MISSED_BEAT = 1.75
LARGEST_JUMP_BPM = 50.0  # Franklin et al. 2023
# Within so many beats of noise, an interval must be this near to the settled ones around it.
UNSETTLED_BEATS, PLAUSIBLE = 4, 0.15
SAME_INTERVAL, LIKE_THE_NEXT = 0.12, 0.25


@dataclass(frozen=True, eq=False)
class ChannelTimes:
    """When one channel saw each row's beat, and how well."""

    time_s: Floats  # of its own beat; NaN where it has none
    fault: Ints
    spans: tuple[PoorSpan, ...]
    misses_beats: bool  # an optical pulse does, when they are weak
    skipped: Bools | bool = False  # it has a good beat with no row since the previous row


def beat_intervals(channels: Sequence[ChannelTimes]) -> tuple[Floats, Ints]:
    """Return each row's interval, and the index of the first channel that timed it cleanly.

    The index is −1 where the interval is good enough to judge the rhythm by but not for a rate, and
    the interval is NaN where a beat may have gone unseen.
    """
    own_s = np.array([_own_intervals(channel) for channel in channels])
    well_timed = np.array([np.isin(channel.fault, TIMED_WELL) for channel in channels])
    well_timed &= np.roll(well_timed, 1, axis=1)
    noise_free = ~np.array([_near_noise(channel) for channel in channels])
    for number, channel in enumerate(channels):
        others_s = np.delete(own_s, number, axis=0)
        confirmed = (np.abs(others_s / own_s[number] - 1) < SAME_INTERVAL).any(axis=0)
        own_s[number, _missed(own_s[number], channel, noise_free[number]) & ~confirmed] = np.nan

    interval_s, source = np.full(own_s.shape[1], np.nan), np.full(own_s.shape[1], -1)

    def fill(allowed: Bools, trusted: bool) -> None:
        for number in range(len(channels)):
            take = np.isnan(interval_s) & allowed[number] & np.isfinite(own_s[number])
            interval_s[take], source[take] = own_s[number, take], number if trusted else -1

    fill(well_timed & noise_free, True)
    around_s = interval_s if np.isfinite(interval_s).sum() > TYPICAL_BEATS else own_s[0]
    reach = PLAUSIBLE + 2 * np.nan_to_num(irregularity(around_s))
    plausible = well_timed & (np.abs(own_s / rolling_median(around_s, TYPICAL_BEATS) - 1) < reach)
    # Amid noise, one interval alone may be plausible by chance.
    fill(plausible & (np.roll(plausible, 1, axis=1) | np.roll(plausible, -1, axis=1)), True)
    fill(noise_free, False)
    return interval_s, source


def _own_intervals(channel: ChannelTimes) -> Floats:
    interval_s = intervals(channel.time_s)
    noisy = ~np.isin(channel.fault, SEEN)
    gaps = [span for span in channel.spans if span.fault == Fault.GAP]
    blind = (
        overlapping(channel.time_s - interval_s, channel.time_s, [s.span for s in gaps])
        | noisy
        | np.roll(noisy, 1)
    )
    blind |= channel.skipped
    return np.where(
        blind | (interval_s > INTERVAL_RANGE_S[1]) | (interval_s <= 0), np.nan, interval_s
    )


def _near_noise(channel: ChannelTimes) -> Bools:
    """Return True for each beat within a few beats of noise, where false ones look good too."""
    near = np.zeros(len(channel.time_s), dtype=bool)
    seen = np.flatnonzero(np.isfinite(channel.time_s))
    if len(seen):
        earlier_s, later_s = (
            channel.time_s[seen.take(np.arange(len(seen)) + step, mode="clip")]
            for step in (-UNSETTLED_BEATS, UNSETTLED_BEATS)
        )
        noise = (Fault.MOTION, Fault.FLAT) if channel.misses_beats else (Fault.MOTION,)
        near[seen] = overlapping(
            earlier_s, later_s, [s.span for s in channel.spans if s.fault in noise]
        )
    return near


def _missed(interval_s: Floats, channel: ChannelTimes, noise_free: Bools) -> Bools:
    """Return True for each lone interval long enough to hide a missed beat."""
    allowance = MISSED_BEAT + 4 * np.nan_to_num(irregularity(interval_s))
    long = interval_s > allowance * rolling_median(interval_s, TYPICAL_BEATS)
    if not channel.misses_beats:
        alike = np.abs(interval_s / np.roll(interval_s, 1) - 1) < LIKE_THE_NEXT
        long &= ~(noise_free & (alike | np.roll(alike, -1)))
    return long & (np.roll(channel.fault, 1) != Fault.ECTOPIC)


def with_premature_beats(fault: Ints, interval_s: Floats) -> Ints:
    """Return the faults, with ECTOPIC for each beat premature against the local median."""
    unevenness = np.nan_to_num(irregularity(interval_s))
    typical_s = rolling_median(interval_s, TYPICAL_BEATS)
    early = interval_s < (1 - np.maximum(PREMATURE, 4 * unevenness)) * typical_s
    # Breathing and exertion also shorten intervals, but not from one beat to the next.
    early &= ~(interval_s > (1 - PREMATURE / 2) * np.roll(interval_s, 1))
    odd_and_early = (fault == Fault.UNLIKE) & (interval_s < (1 - PREMATURE / 2) * typical_s)
    ectopic = (early & (fault == Fault.NONE)) | odd_and_early
    return np.where(ectopic, Fault.ECTOPIC, fault).astype(np.int8)


def heart_rate(interval_s: Floats, timed: Bools, ectopic: Bools) -> Floats:
    """Return 60 over each well-timed interval, and NaN elsewhere.

    A lone ectopic beat has no rate. The beat after it gets the mean rate over both intervals, so
    that bigeminy still has a heart rate, and the pause is not shown as bradycardia.
    """
    # An escape beat comes late, and its rate is the heart's.
    ectopic = ectopic & ~(interval_s > ESCAPE * rolling_median(interval_s, SETTLED_BEATS))
    after_ectopic = np.roll(ectopic, 1)
    mean_s = np.where(
        after_ectopic & ~ectopic, (interval_s + np.roll(interval_s, 1)) / 2, interval_s
    )
    trusted = (timed | after_ectopic) & (~ectopic | after_ectopic)
    hr_bpm = 60 / np.where(trusted & (mean_s >= INTERVAL_RANGE_S[0]), mean_s, np.nan)
    hr_bpm[np.abs(hr_bpm - rolling_median(hr_bpm, 5)) > LARGEST_JUMP_BPM] = np.nan
    return hr_bpm


def is_knock(hr_bpm: Floats, fault: Ints) -> Bools:
    """Return True for each burst of high rate beside a misshapen pulse: a knock on the PPG."""
    misshapen = maximum_filter1d(fault != Fault.NONE, 2 * BURST_REACH + 1)
    return misshapen & (hr_bpm > BURST * rolling_median(hr_bpm, SETTLED_BEATS))
