"""Telling a row for each heartbeat from a monitor's trend, by the steps between the rows."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Floats, Role, Series
from analysis.readers.assembly import interval_clock
from analysis.readers.assembly.cuffs import CUFF_ROLES

BEAT_S = (0.25, 2.0)
TICKS_S = (0.25, 0.5, 1.0, 1.024, 2.0)  # at which monitors write their trends
FOLLOWS = 0.08  # of an interval; allows for a heart rate that is averaged over a few beats
FEWEST_UNTOLD = 20  # rows, where only their unevenness says that they are beats
LATE_S = 0.6  # the most that a packet's delay varies
_OF_A_BEAT = frozenset({*CUFF_ROLES, Role.SV, Role.PAT, Role.PEP, Role.PPG_AMPLITUDE})


def mark_beats(
    file: str, series: Sequence[Series], stamped: Collection[str], warnings: list[str]
) -> list[Series]:
    """Set `per_beat`. Only the channels named in `stamped` have a time for each row."""
    series = [
        _mended(file, s, warnings) if s.role is Role.RR and s.name in stamped else s for s in series
    ]
    rows = [s for s in series if s.name in stamped and s.role not in CUFF_ROLES.values()]
    pacers = [s for role in (Role.RR, Role.HR) for s in rows if s.role is role]
    is_list = not any(s.role in _OF_A_BEAT for s in rows)
    beats = [(s.time_s, found) for s in pacers if (found := _beat_times_s(s, is_list)) is not None]
    beats += [
        (s.time_s, s.time_s)
        for s in rows
        if (s.per_beat and not _ticks(np.diff(s.time_s)))
        or (s.role in _OF_A_BEAT and not pacers and uneven_as_a_heart(np.diff(s.time_s)))
    ]
    marked = {}
    for one in rows:
        for stamps_s, time_s in beats:
            if np.array_equal(one.time_s, stamps_s):
                marked[one.name] = replace(one, time_s=time_s, per_beat=True)
            elif np.isin(one.time_s, stamps_s).mean() > 0.5:
                own_s = one.time_s if time_s is stamps_s else _moved(one.time_s, stamps_s, time_s)
                marked[one.name] = replace(one, time_s=own_s, per_beat=True)
            else:
                continue
            break
    warnings += [
        f"‘{one.name}’ in ‘{file}’ gives no beats: in ms, its numbers are not a heart’s intervals, "
        "or don't add up to the time between its stamps. Export every interval, one to a row, or "
        "set its unit under Files or in its title, as in ‘RR (1/256 s)’."
        for one in series
        if one.role is Role.RR and not marked
    ][:1]
    return [marked.get(one.name) or replace(one, per_beat=False) for one in series]


def _mended(file: str, rr: Series, warnings: list[str]) -> Series:
    if _is_clocked(rr.time_s):
        return rr
    return interval_clock.without_excess(
        file, interval_clock.in_true_unit(file, rr, warnings), warnings
    )


def _is_clocked(time_s: Floats) -> bool:
    """Whether there is one row to each tick of a clock, however late some are stamped."""
    steps_s = np.diff(time_s)
    if len(steps_s) < 2 or (usual_s := np.median(steps_s)) <= 0:
        return len(steps_s) < 2
    on_a_tick = np.isclose(usual_s, TICKS_S, rtol=0.02).any() or usual_s < BEAT_S[0]
    return bool(on_a_tick and np.mean(np.abs(steps_s / usual_s - 1) < 0.2) > 0.97)


def _beat_times_s(pacer: Series, is_list: bool) -> Floats | None:
    """None where the rows don't keep step with their own intervals or heart rate."""
    interval_s = pacer.values / 1000 if pacer.role is Role.RR else 60 / pacer.values
    steps_s = np.diff(pacer.time_s)
    if len(steps_s) < 2 or not BEAT_S[0] <= np.median(interval_s) <= BEAT_S[1]:
        return None
    # Some devices give the interval that ends at a beat, and some the one that begins there.
    off_s = min(np.mean(_nearest(steps_s - own_s)) for own_s in (interval_s[1:], interval_s[:-1]))
    off_tick_s = min(np.mean(_nearest(steps_s - tick_s)) for tick_s in TICKS_S)
    exact = pacer.role is Role.RR and off_s < 1e-3 and np.ptp(interval_s) > 0
    usual_s = float(np.median(interval_s))
    if exact or off_s < min(off_tick_s - 1e-6, FOLLOWS * usual_s):
        # Stamps that jitter would pass for variability.
        by_stamps_s, by_intervals_s = (_nearest(np.diff(s)).mean() for s in (steps_s, interval_s))
        if exact or not (is_list and pacer.role is Role.RR and by_stamps_s > 1.05 * by_intervals_s):
            return pacer.time_s
        return interval_clock.summed_times_s(pacer.time_s, interval_s, usual_s / 3)
    low, high = 0.0, interval_clock.PACE[1]
    if pacer.role is Role.HR and steps_s.all():
        return None
    if pacer.role is Role.HR or _is_clocked(pacer.time_s):
        low, high = 0.98, 1.02
    if not low < interval_clock.pace(pacer.time_s, interval_s)[0] < high:
        return None
    return interval_clock.summed_times_s(pacer.time_s, interval_s, LATE_S + usual_s)


def _nearest(off_s: Floats) -> Floats:
    """Less the furthest third, which pauses and missing beats account for."""
    return np.sort(np.abs(off_s))[: max(1, 2 * len(off_s) // 3)]


def _ticks(steps_s: Floats) -> bool:
    if not len(steps_s):
        return False
    usual_s = np.median(steps_s)
    steady = np.mean(np.abs(steps_s - usual_s) < 1e-3) > 0.97
    return bool(usual_s > BEAT_S[1] or (steady and np.isclose(usual_s, TICKS_S).any()))


def uneven_as_a_heart(steps_s: Floats) -> bool:
    """A late stamp of a clock is made up for by the next step; a long beat is not."""
    usual_s = steps_s[(steps_s > BEAT_S[0]) & (steps_s < BEAT_S[1])]
    if (
        len(usual_s) < max(FEWEST_UNTOLD, 0.8 * len(steps_s))
        or len(np.unique(usual_s.round(4))) < 5
    ):
        return False
    on_a_tick = np.isclose(usual_s.mean(), TICKS_S, rtol=0.02).any()
    return bool(np.corrcoef(usual_s[1:], usual_s[:-1])[0, 1] > (0.3 if on_a_tick else -0.35))


def _moved(own_s: Floats, stamps_s: Floats, time_s: Floats) -> Floats:
    """The times of some of the rows. Those that share a stamp take its beats in turn."""
    turn = np.arange(len(own_s)) - np.searchsorted(own_s, own_s)
    at = (np.searchsorted(stamps_s, own_s) + turn).clip(max=len(stamps_s) - 1)
    return np.sort(np.where(stamps_s[at] == own_s, time_s[at], own_s))
