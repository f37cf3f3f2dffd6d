"""Putting a table's rows in time order, less those with no time and those written twice."""

from collections.abc import Sequence

import numpy as np

from analysis.core import Bools, Floats, InputError, Ints
from analysis.readers.assembly.packets import FEWEST_ROWS, LONGEST_PACKET_S, dejittered
from analysis.readers.tables.table import Column

INTERLEAVED_ROWS = 20
SLOWEST_PACKED_HZ = 10


def without_overlaps(file: str, time_s: Floats, warnings: list[str]) -> Floats:
    """Where each packet is stamped from its own jittery start, sorting would interleave them."""
    steps_s = np.diff(time_s)
    if len(steps_s) < FEWEST_ROWS or not -LONGEST_PACKET_S < steps_s.min() < 0:
        return time_s
    usual_s = np.median(steps_s)
    within = np.abs(steps_s - usual_s) < usual_s / 2
    if usual_s > 1 / SLOWEST_PACKED_HZ or within.mean() < 0.7:
        return time_s
    # Rows that are only out of order, or written twice, sort onto one grid.
    if np.mean(np.diff(np.unique(time_s)) < 0.6 * usual_s) < 0.005:
        return time_s
    warnings.append(
        f"The stamps of the packets in ‘{file}’ overlap. Its samples were kept in the file’s "
        "order, and spaced evenly."
    )
    even_s = dejittered(time_s, float(usual_s))
    return even_s + time_s[0] - even_s[0]


def row_order(
    file: str, time_s: Floats, columns: Sequence[Column], warnings: list[str]
) -> Ints | slice:
    if np.all(time_s[1:] > time_s[:-1]) and np.isfinite(time_s[[0, -1]]).all():
        return slice(None)
    timed = np.isfinite(time_s)
    if not timed.any():
        raise InputError(f"No row of ‘{file}’ has a time that can be read. Check its time column.")
    lost = np.flatnonzero(
        ~timed & ~np.isneginf(time_s) & np.any([_filled(column) for column in columns], axis=0)
    )
    if len(lost):
        warnings.append(
            f"{len(lost):,} row(s) of ‘{file}’ have no time that can be read, and were left out. "
            f"The first is data row {lost[0] + 1}."
        )
    rows = np.flatnonzero(timed)
    steps_s = np.diff(time_s[rows])
    if (steps_s < 0).sum() > (steps_s > 0).sum():
        rows, steps_s = rows[::-1], -steps_s[::-1]
    backward = np.flatnonzero(steps_s < 0)
    order = np.argsort(time_s[rows], kind="stable")
    order = order[~_repeats(time_s, rows[order], columns)]
    if len(backward) and (np.diff(order) < 0).sum() > INTERLEAVED_ROWS * len(backward):
        raise InputError(
            f"The time in ‘{file}’ starts again at data row {rows[backward[0] + 1] + 1}, so it "
            "seems to hold more than one recording. Save each as a file of its own."
        )
    if len(backward):
        warnings.append(f"The rows of ‘{file}’ were not in time order, and have been sorted.")
    return rows[order]


def _filled(column: Column) -> Bools:
    if column.text is not None:
        return column.text.is_valid().to_numpy(zero_copy_only=False)
    return np.isfinite(np.asarray(column.numbers))


def _repeats(time_s: Floats, rows: Ints, columns: Sequence[Column]) -> Bools:
    """Rows that copy the one before. Where stamps are merely rounded, most such rows differ."""
    repeats = np.zeros(len(rows), bool)
    shared = np.flatnonzero(np.diff(time_s[rows]) == 0) + 1
    same = np.ones(len(shared), bool)
    for column in columns:
        if column.numbers is not None:
            now, before = column.numbers[rows[shared]], column.numbers[rows[shared - 1]]
            same &= (now == before) | (np.isnan(now) & np.isnan(before))
        elif column.text is not None:
            now, before = (column.text.take(rows[at]).to_pylist() for at in (shared, shared - 1))
            same &= np.array([a == b for a, b in zip(now, before, strict=True)], bool)
    if len(shared) and same.mean() > 0.9:
        repeats[shared[same]] = True
    return repeats
