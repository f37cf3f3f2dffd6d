"""Beats that a device has found already: the rows of a beat-to-beat table."""

import numpy as np

from analysis.beats.heart_rate import ChannelTimes, beat_intervals, heart_rate
from analysis.beats.miscounted import missed_and_extra
from analysis.beats.neighbours import intervals
from analysis.beats.pattern import with_rhythm
from analysis.beats.rows import corrected
from analysis.beats.types import Beats, Fault
from analysis.core import Floats, Recording, Role, Series
from analysis.core.edits import BeatCorrections
from analysis.core.trends import any_within, median, sample_nearest

SAME_ROW_S = 0.1  # a device that writes a file for each value may stamp them a little apart
SAME_INTERVAL = 0.15
NO_PAT = "The table of beats has no PAT column, and there is no ECG with a PPG to measure it from."


def on_beats(series: Series, time_s: Floats) -> Floats:
    """A column's value at each of its table's beats."""
    return sample_nearest(series.time_s, series.values, time_s, SAME_ROW_S)


def listed_beats(recording: Recording, corrections: BeatCorrections) -> Beats | None:
    listed = [s for s in recording.series if s.per_beat and s.role != Role.IGNORE and len(s.time_s)]
    if not listed:
        return None
    listed.sort(key=lambda series: -len(series.time_s))
    time_s = np.unique(listed[0].time_s)
    for series in listed[1:]:
        lacking = ~any_within(time_s, series.time_s, 2 * SAME_ROW_S)
        time_s = np.union1d(time_s, series.time_s[lacking])
    time_s, fault = corrected(time_s, np.zeros(len(time_s), np.int8), corrections, recording.end_s)

    def column(role: Role) -> Floats | None:
        return next((on_beats(s, time_s) for s in listed if s.role == role), None)

    stated_s = None
    if (rr_ms := column(Role.RR)) is not None:
        stated_s = np.where(rr_ms > 0, rr_ms / 1000, np.nan)
    elif (rate_bpm := column(Role.HR)) is not None:
        stated_s = 60 / np.where(rate_bpm > 0, rate_bpm, np.nan)
    interval_s = _intervals(time_s, fault, stated_s)
    missed, extra = missed_and_extra(intervals(time_s) if stated_s is None else interval_s)
    interval_s[missed | extra | np.roll(extra, 1)] = np.nan
    fault[extra & (fault == Fault.NONE)] = Fault.OUTLIER
    left_out = (
        f"Left out of ‘{listed[0].name}’: {missed.sum():,} missed and {extra.sum():,} extra beats. "
        "Only an ECG can tell a beat that the device missed from one that the heart dropped."
    )
    fault, pattern = with_rhythm(fault, interval_s, time_s)
    pat_ms = column(Role.PAT)
    unavailable = {"pat_ms": NO_PAT} if pat_ms is None else {}
    pat_ms = np.where(fault == Fault.NONE, np.nan if pat_ms is None else pat_ms, np.nan)
    return Beats(
        time_s=time_s,
        from_ecg=False,
        timing_channel=None,
        fault=fault,
        marked=fault == Fault.NONE,
        pattern=pattern,
        interval_s=interval_s,
        hr_bpm=heart_rate(interval_s, np.isfinite(interval_s), fault == Fault.ECTOPIC),
        pat_ms=pat_ms,
        steady_pat_ms=pat_ms,
        pat_channel=None,
        pressure_channel=None,
        pulse_index={},
        unavailable=unavailable,
        warnings=(left_out,) if (missed | extra).any() else (),
        miscounted=int((missed | extra).sum()),
        listed_in=listed[0].name,
    )


def _intervals(time_s: Floats, fault: np.ndarray, stated_s: Floats | None) -> Floats:
    """Return intervals from the rows' times, or the stated ones where rows are missing."""
    step_s = intervals(time_s)
    own_s, _ = beat_intervals([ChannelTimes(time_s, fault, (), misses_beats=True)])
    if stated_s is None:
        return own_s
    # Some devices state the interval that a beat begins.
    stated_s = min(
        (stated_s, np.append(np.nan, stated_s[:-1])),
        key=lambda each: np.nan_to_num(median(np.abs(each - step_s)), nan=np.inf),
    )
    agrees = np.abs(step_s / stated_s - 1) < SAME_INTERVAL
    # A blank interval beside an odd step means that the device lost count there.
    stated = np.isfinite(stated_s)
    lost = (
        ~stated & np.roll(stated, -1) & (np.abs(step_s / np.roll(stated_s, -1) - 1) > SAME_INTERVAL)
    )
    return np.select([agrees, step_s > stated_s, lost], [step_s, stated_s, np.nan], own_s)
