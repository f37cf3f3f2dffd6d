"""Stamps that mark when a packet of samples arrived, rather than when each was taken.

Such a stamp is late by anything up to a packet or a stall, but never early, and the rows catch up
afterwards. So the least late rows show the device's own steady clock, and a lasting rise in that
floor shows samples that were lost.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Ints

CATCH_UP_S = 4.0  # rows that are still late after this long follow a gap
LONGEST_PACKET_S = 2.5
BUNCHED = 0.3  # of a period: rows this close came together, where a camera’s frames only jitter
FEWEST_ROWS = 100
SMALLEST_GAP_S = 0.06
LARGEST_WANDER_S = 0.25


@dataclass(frozen=True, eq=False)
class Packets:
    period_s: float
    firsts: Ints  # the first row of each run between gaps
    origins_s: Floats  # when that row was sampled
    wander_s: float  # the furthest that the floor lies from this steady clock


def find_packets(time_s: Floats) -> Packets | None:
    steps_s = np.diff(time_s)
    brief = steps_s <= LONGEST_PACKET_S
    if len(time_s) < FEWEST_ROWS or not steps_s[brief].any():
        return None
    period_s = float(steps_s[brief].mean())
    if np.mean(steps_s < BUNCHED * period_s) < 0.05:
        return None
    rows = np.arange(len(time_s))
    width = int(np.clip(CATCH_UP_S / period_s, 8, len(rows) // 3))
    for _ in range(4):  # gaps bias the first period, which in turn hides the smaller gaps
        late_s = time_s - rows * period_s
        blocks_s = late_s[: len(rows) // width * width].reshape(-1, width)
        spread_s = float(np.median(np.ptp(blocks_s, axis=1)))
        firsts = _run_firsts(late_s, width, max(SMALLEST_GAP_S, 3 * period_s), ~brief)
        run = np.searchsorted(firsts, rows, "right") - 1
        least = _least_late(late_s, np.union1d(firsts, _block_firsts(firsts, len(rows), width)))
        period_s += _slope(least, late_s[least], run[least])
    late_s = time_s - rows * period_s
    floors_s = _run_means(late_s[least], run[least])
    wander_s = float(np.abs(late_s[least] - floors_s[run[least]]).max())
    # Stamps that are truly uneven stray further and further; these come back.
    unsteady_s = np.median(np.abs(np.diff(blocks_s.min(axis=1))))
    if not (period_s > 0 and 0.9 * period_s < spread_s < LONGEST_PACKET_S):
        return None
    if unsteady_s > spread_s / 4 or wander_s > LARGEST_WANDER_S or len(firsts) > len(blocks_s):
        return None
    origins_s = floors_s + firsts * period_s
    if 0 <= time_s[0] - origins_s[0] <= spread_s + period_s:
        origins_s += time_s[0] - origins_s[0]  # the file's start is no further off than any stamp
    return Packets(period_s, firsts, origins_s, wander_s)


def dejittered(time_s: Floats, period_s: float) -> Floats:
    """Stamps that stray both ways from a steady clock, put on it. A lasting jump stays a gap."""
    from scipy.ndimage import maximum_filter1d

    rows = np.arange(len(time_s))
    late_s = time_s - time_s[0] - rows * period_s
    sums_s, width = np.append(0, np.cumsum(late_s)), max(8, round(CATCH_UP_S / period_s))
    at = rows[1:]
    before, after = np.maximum(at - width, 0), np.minimum(at + width, len(rows))
    rise_s = (sums_s[after] - sums_s[at]) / (after - at)
    rise_s -= (sums_s[at] - sums_s[before]) / (at - before)
    rise_s, jump_s = rise_s - np.median(rise_s), np.diff(late_s)
    # The quietest quarter shows the jitter, even where gaps are many.
    noise_s = 16 * np.percentile(np.abs(np.diff(rise_s[::width], prepend=0)), 25) / 2**0.5
    lost = (np.minimum(rise_s, jump_s) > max(noise_s, 0.75 * period_s)) & (rise_s > jump_s / 2)
    jitter_s = np.median(np.abs(late_s[width // 8 :] - late_s[: -(width // 8)]))
    lost &= (jump_s == maximum_filter1d(jump_s, 2 * width)) | (jump_s > 8 * jitter_s)
    run = np.append(0, np.cumsum(lost))
    drift_s = _slope(rows, late_s, run)
    if abs(drift_s) * len(rows) < np.median(np.abs(late_s - _run_means(late_s, run)[run])):
        drift_s = 0.0
    offsets_s = np.maximum.accumulate(_run_means(late_s - rows * drift_s, run))
    return time_s[0] + rows * (period_s + drift_s) + offsets_s[run]


def _run_means(values: Floats | Ints, run: Ints) -> Floats:
    return np.bincount(run, values) / np.bincount(run)


def _run_firsts(late_s: Floats, width: int, smallest_s: float, pauses: np.ndarray) -> Ints:
    from scipy.ndimage import minimum_filter1d

    ahead_s = minimum_filter1d(late_s, width, mode="nearest", origin=-(width // 2))
    behind_s = minimum_filter1d(late_s, width, mode="nearest", origin=(width - 1) // 2)
    lost = (ahead_s[1:] - behind_s[:-1] > smallest_s) & (np.diff(ahead_s) > smallest_s)
    # At either end there are too few rows to tell a loss from a stall.
    lost[: width // 2] = lost[-width // 2 :] = False
    return np.flatnonzero(np.append(True, lost | (pauses & (np.diff(ahead_s) > smallest_s))))


def _block_firsts(firsts: Ints, count: int, width: int) -> Ints:
    """Each run in blocks of at least `width` rows, so that each holds the end of a packet."""
    ends = np.append(firsts[1:], count)
    return np.concatenate(
        [np.arange(a, b - width + 1, width) for a, b in zip(firsts, ends, strict=True)]
    )


def _least_late(late_s: Floats, firsts: Ints) -> Ints:
    blocks = np.split(late_s, firsts[1:])
    return firsts + np.array([block.argmin() for block in blocks])


def _slope(rows: Ints, late_s: Floats, run: Ints) -> float:
    centred = rows - _run_means(rows, run)[run]
    return float(centred @ late_s / (centred @ centred or 1))
