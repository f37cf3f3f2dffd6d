"""Fitting one more channel's beats into the rows that there are."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.neighbours import intervals, rolling_median
from analysis.beats.types import taken
from analysis.core import Bools, Floats, Ints

LAG_BEATS = 31
# In the channel's own cycles: how far a new row lies from any other, and the room that it needs.
APART, ROOM = 0.5, 1.5
CLOSEST_ROWS_S = 0.02
LONGEST_CYCLE_S = 3.0


@dataclass(frozen=True, eq=False)
class JoinedRows:
    """One entry per row, after the join."""

    time_s: Floats
    row: Ints  # what it was before; −1 for a new one
    beat: Ints  # the channel's; −1 for none


def without_lag(
    time_s: Floats, trusted: Bools, own_s: Floats, index: Ints, usual_s: float
) -> Floats:
    """Return a channel's beat times on the rows' clock, by taking off its local lag."""
    paired = trusted & (index >= 0)
    if not paired.any():
        return own_s - usual_s
    at_s = own_s[index[paired]]
    order = np.argsort(at_s)
    lag_s = rolling_median((at_s - time_s[paired])[order], LAG_BEATS)
    return own_s - np.interp(own_s, at_s[order], lag_s)


def unbroken_at(own_s: Floats, good: Bools, time_s: Floats) -> Bools:
    """Return True for each time between two consecutive good beats of a channel."""
    interval_s = intervals(own_s)
    longest_s = np.minimum(ROOM * rolling_median(interval_s, 11), LONGEST_CYCLE_S)
    closes = good & np.roll(good, 1) & (interval_s < longest_s)
    return np.append(closes, False)[np.searchsorted(own_s, time_s)]


def join_beats(
    time_s: Floats,
    doubtful: Bools,
    own_s: Floats,
    good: Bools,
    index: Ints,
    *,
    least_room_s: Floats | float = 0.0,
    adopt: bool = False,
    keep_all: bool = False,
) -> JoinedRows:
    """Add a row for each good beat that has none, and drop doubtful rows that the beats disprove.

    `own_s` is placed among the rows already, and `index` pairs them. A new row needs a gap of
    `least_room_s`. With `adopt`, a beat with no room goes to the nearest row, if that has none;
    with `keep_all`, it gets a row whatever the room.
    """
    unconfirmed = ~taken(good, index, False)
    row = np.flatnonzero(~(doubtful & unconfirmed & unbroken_at(own_s, good, time_s)))
    time_s, index = time_s[row], index[row]
    spare = good.copy()
    spare[index[index >= 0]] = False
    cycle_s = np.nan_to_num(rolling_median(intervals(own_s), 3), nan=1.0).clip(max=1.0)
    edges_s = np.concatenate([[-np.inf], time_s, [np.inf]])
    later = np.searchsorted(time_s, own_s)
    since_s, until_s = own_s - edges_s[later], edges_s[later + 1] - own_s
    away_s = np.minimum(since_s, until_s)
    new = (away_s > APART * cycle_s) & (
        since_s + until_s > np.maximum(ROOM * cycle_s, least_room_s)
    )
    if adopt:
        near = np.flatnonzero(spare & ~new & (away_s <= APART * cycle_s))
        near = near[np.argsort(away_s[near], kind="stable")]
        host, first = np.unique((later - (since_s < until_s))[near], return_index=True)
        free = ~taken(good, index[host], False)
        index[host[free]] = near[first[free]]
        spare[near[first[free]]] = False
    added = np.flatnonzero(spare & (new | (keep_all & (away_s > CLOSEST_ROWS_S))))
    time_s = np.append(time_s, own_s[added])
    order = np.argsort(time_s, kind="stable")
    row = np.append(row, np.full(len(added), -1))
    return JoinedRows(time_s[order], row[order], np.append(index, added)[order])
