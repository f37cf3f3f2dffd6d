"""The rhythm around each beat: regular, with premature beats, or with no pattern.

In fibrillation an interval says nothing about any later one. Premature beats leave runs of like
intervals between them, or recur every few beats, and breathing moves intervals in waves. So a
rhythm is irregular when intervals differ much, and about equally, however many beats apart, and no
ECG shows P waves.
"""

from collections.abc import Sequence

import numpy as np

from analysis.beats.ecg.p_waves import keeps_p_waves
from analysis.beats.heart_rate import with_premature_beats
from analysis.beats.neighbours import rolling_mean
from analysis.beats.types import Fault, Pattern
from analysis.core import Bools, Floats, Ints, Signal
from analysis.core.trends import runs

WINDOW_BEATS = 61
BEATS_APART = (1, 2, 3, 4)
# Of the differences between intervals, the share that are under ALIKE: a half or more in any
# steady rhythm, and about a fifth in fibrillation.
ALIKE, MOSTLY_UNLIKE = 0.04, 0.29
SAME_SPREAD, LEAST_SPREAD = 1.4, 0.08
LARGEST_DIFFERENCE = 0.3
SHORTEST_SPELL_S, SURE_SPELL_S = 30.0, 180.0
LEAST_TIMED = 0.75  # of a shorter spell than that
LONGEST_BREAK_S = 10.0
ECTOPY_BEATS, FEWEST_ECTOPIC = 31, 2
FEWEST_BEATS = 12


def find_pattern(
    time_s: Floats, interval_s: Floats, ectopic: Bools, leads: Sequence[Signal] = ()
) -> Ints:
    """Return each beat's Pattern. IRREGULAR must hold with premature beats left out too."""
    if (interval_s > 0).sum() < FEWEST_BEATS:
        return np.full(len(time_s), Pattern.UNKNOWN, dtype=np.int8)
    irregular = _is_irregular(interval_s, interval_s > 0)
    irregular &= _is_irregular(interval_s, (interval_s > 0) & ~ectopic & ~np.roll(ectopic, 1))
    for first, last in zip(*runs(~irregular), strict=True):
        if first and last < len(time_s) and time_s[last] - time_s[first] < LONGEST_BREAK_S:
            irregular[first:last] = True
    for first, last in zip(*runs(irregular), strict=True):
        timed_s, whole_s = np.nansum(interval_s[first:last]), time_s[last - 1] - time_s[first]
        # Missing beats break up the waves of breathing, which then seem to have no pattern.
        patchy = timed_s < min(LEAST_TIMED * whole_s, SURE_SPELL_S)
        irregular[first:last] = timed_s >= SHORTEST_SPELL_S and not (
            patchy or (leads and keeps_p_waves(leads, time_s[first:last]))
        )
    nearby = np.convolve(ectopic, np.ones(ECTOPY_BEATS))[ECTOPY_BEATS // 2 :][: len(ectopic)]
    judged = rolling_mean((interval_s > 0).astype(float), ECTOPY_BEATS) >= 0.5
    return np.select(
        [~judged, irregular, ectopic | (nearby >= FEWEST_ECTOPIC)],
        [Pattern.UNKNOWN, Pattern.IRREGULAR, Pattern.ECTOPY],
        Pattern.REGULAR,
    ).astype(np.int8)


def _is_irregular(interval_s: Floats, counted: Bools) -> Bools:
    if counted.sum() < FEWEST_BEATS:
        return np.zeros(len(counted), dtype=bool)
    log_s = np.log(interval_s[counted])
    differences = np.abs([log_s - np.roll(log_s, beats) for beats in BEATS_APART]).T
    alike = rolling_mean((differences < ALIKE).mean(axis=1), WINDOW_BEATS)
    spreads = rolling_mean(np.minimum(differences, LARGEST_DIFFERENCE), WINDOW_BEATS)
    least, most = spreads.min(axis=1), spreads.max(axis=1)
    found = (alike < MOSTLY_UNLIKE) & (least > LEAST_SPREAD) & (most < SAME_SPREAD * least)
    share = rolling_mean(found.astype(float), WINDOW_BEATS)
    return np.interp(np.arange(len(counted)), np.flatnonzero(counted), share) > 0.5


def with_rhythm(
    fault: Ints, interval_s: Floats, time_s: Floats, leads: Sequence[Signal] = ()
) -> tuple[Ints, Ints]:
    """Return the faults with premature beats marked, except in fibrillation, and the pattern."""
    marked = with_premature_beats(fault, interval_s)
    pattern = find_pattern(time_s, interval_s, marked == Fault.ECTOPIC, leads)
    return np.where((pattern == Pattern.IRREGULAR) & (fault == Fault.NONE), fault, marked), pattern
