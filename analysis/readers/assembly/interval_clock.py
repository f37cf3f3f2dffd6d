"""Beat times from a list's own intervals, where its stamps are rounded or mark a packet's arrival.

The intervals are the finer clock. The stamps only place their sum, show where rows are missing,
and betray a unit other than the one supposed.
"""

from dataclasses import replace

import numpy as np

from analysis.core import Bools, Floats, Ints, Series

SAME_PACKET_S = 0.1
PAUSE_S = 3.0  # a step this much longer than its intervals says nothing of their unit
CATCH_UP_PACKETS = 8
TICKS_A_SECOND = (1024, 256, 128)  # Bluetooth's heart rate profile, Hexoskin, Holter recorders
SAME_UNIT = 0.007
SHORTEST_FOR_UNIT_S = 100
#: Of the time between the stamps to the sum of the intervals: rows too many, and far too few.
PACE = (0.99, 1.15)
RESENT_WITHIN_S = 1.5


def _packet_ends(stamps_s: Floats) -> Ints:
    return np.flatnonzero(np.diff(stamps_s, append=np.inf) > SAME_PACKET_S)


def pace(stamps_s: Floats, interval_s: Floats) -> tuple[float, float]:
    """The seconds that pass for each second of intervals, and the seconds that this is from."""
    ends = _packet_ends(stamps_s)
    passed_s, summed_s = np.diff(stamps_s[ends]), np.diff(np.cumsum(interval_s)[ends])
    usual = max(1.0, float(np.median(passed_s / summed_s))) if len(passed_s) else 1.0
    running = passed_s < usual * summed_s + PAUSE_S
    total_s = float(passed_s[running].sum())
    return (total_s / float(summed_s[running].sum()) if total_s else np.inf), total_s


def in_true_unit(file: str, rr: Series, warnings: list[str]) -> Series:
    ratio, total_s = pace(rr.time_s, rr.values / 1000)
    for ticks in TICKS_A_SECOND if total_s >= SHORTEST_FOR_UNIT_S else ():
        if abs(ratio * ticks / 1000 - 1) < SAME_UNIT:
            warnings.append(
                f"By its time stamps, ‘{rr.name}’ in ‘{file}’ counts in 1/{ticks} s, not in ms. "
                "It was converted."
            )
            return replace(rr, values=rr.values * 1000 / ticks)
    return rr


def without_excess(file: str, rr: Series, warnings: list[str]) -> Series:
    """Less the rows that were sent twice, where there are more intervals than time for them."""
    ratio, total_s = pace(rr.time_s, rr.values / 1000)
    if ratio >= PACE[0] or total_s / ratio - total_s < PAUSE_S:
        return rr
    excess = f"The intervals in ‘{file}’ add up to {1 / ratio - 1:.0%} more than its stamps span"
    once = ~_resent(rr)
    if 0.98 < pace(rr.time_s[once], rr.values[once] / 1000)[0] < 1.05:
        warnings.append(
            f"{excess}. {(~once).sum():,} rows that repeat one just before were taken as sent "
            "twice, and left out."
        )
        return replace(rr, time_s=rr.time_s[once], values=rr.values[once])
    warnings.append(
        f"{excess}. Rows may have been sent twice, or their unit is wrong: don't rely on the "
        "beats’ times or their variability."
    )
    return rr


def _resent(rr: Series) -> Bools:
    again = np.zeros(len(rr.values), bool)
    for back in range(1, 5):
        soon = rr.time_s[back:] - rr.time_s[:-back] <= RESENT_WITHIN_S
        again[back:] |= soon & (rr.values[back:] == rr.values[:-back])
    return again


def summed_times_s(stamps_s: Floats, interval_s: Floats, slack_s: float) -> Floats:
    """A stamp that stays more than `slack_s` later than the others follows missing rows."""
    from scipy.ndimage import minimum_filter1d

    ratio, total_s = pace(stamps_s, interval_s)
    fast_clock = PACE[0] <= ratio < 1 - slack_s / (total_s or 1)
    summed_s = np.cumsum(interval_s) * (ratio if fast_clock else 1)
    late_s, ends = stamps_s - summed_s, _packet_ends(stamps_s)
    ahead_s = minimum_filter1d(
        late_s[ends], CATCH_UP_PACKETS, mode="nearest", origin=-CATCH_UP_PACKETS // 2
    )
    # A long packet that a gap or the end cuts short is late by the part that it lacks.
    packet_s = np.median(np.diff(stamps_s[ends])) if len(ends) > 1 else 0.0
    cut_short = (np.diff(late_s[ends], append=np.inf) > PAUSE_S) & (packet_s > PAUSE_S)
    cut_short[-1] = True
    ahead_s -= cut_short * np.diff(ahead_s, prepend=ahead_s[0]).clip(0, packet_s)
    firsts, floor_s = [], ahead_s[0]
    for end, next_s in zip(ends, ahead_s[1:].tolist(), strict=False):
        if next_s > floor_s + slack_s:
            firsts.append(end + 1)
            floor_s = next_s
        floor_s = min(floor_s, next_s)
    runs = np.split(late_s, firsts)
    offsets_s = np.maximum.accumulate([np.median(run) for run in runs])
    time_s = summed_s + np.repeat(offsets_s, [len(run) for run in runs])
    return np.round(time_s + max(0.0, min(stamps_s[0], 0) - time_s[0]), 6)
