"""Which of a table's columns tell the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analysis.core import InputError
from analysis.readers.naming.names import role_from_name
from analysis.readers.naming.words import plain
from analysis.readers.tables import headings
from analysis.readers.tables.dates import date_parts, split_stamps
from analysis.readers.tables.table import Column, Table
from analysis.readers.tables.time_units import SERIAL_RANGE_DAYS


@dataclass(frozen=True, eq=False)
class TimeColumns:
    """Columns by what they say of time. All of them are kept out of the channels."""

    clocks: tuple[Column, ...]  # text with a time of day, and perhaps a date
    dates: tuple[Column, ...]  # a date alone, as text or a spreadsheet's number
    numbers: tuple[Column, ...]
    counts: tuple[Column, ...]
    ends: tuple[Column, ...]

    def __contains__(self, column: Column) -> bool:
        return column in (*self.clocks, *self.dates, *self.numbers, *self.counts, *self.ends)


def side_by_side(columns: tuple[Column, ...]) -> list[tuple[Column, ...]]:
    """Tables pasted next to each other, each opening with a time column titled like the first."""
    stems = [plain(column.title).split()[:1] for column in columns]
    firsts = [
        index
        for index, column in enumerate(columns)
        if stems[index] == stems[0]
        and column.numbers is not None
        and headings.is_time(column.title)
    ]
    edges = [*firsts, len(columns)]
    if firsts[:1] != [0] or min(np.diff(edges)) < 2:
        return [columns]
    return [columns[first:last] for first, last in pairwise(edges)]


def time_columns(columns: Sequence[Column]) -> TimeColumns:
    found: dict[str, list[Column]] = {kind: [] for kind in TimeColumns.__annotations__}
    for column in columns:
        if kind := _kind(column, first=column is columns[0]):
            found[kind].append(column)
    # With no title that we know, a first column that only goes up is the time.
    untimed = not any(found.values()) and len(columns) > 1
    if untimed and _rises(columns[0]) and not role_from_name(columns[0].title):
        found["numbers"].append(columns[0])
    return TimeColumns(*(tuple(group) for group in found.values()))


def chosen_columns(table: Table, numbers: Sequence[int] | None) -> list[Column]:
    """Those that the user says hold the time, counted from 1."""
    for number in numbers or ():
        if not (0 < number <= len(table.columns) and table.columns[number - 1].has_cells):
            raise InputError(
                f"Column {number} of ‘{table.file}’ is empty, so it can't hold the time. "
                "Choose another."
            )
    return [table.columns[number - 1] for number in sorted(numbers or ())]


def as_chosen(file: str, columns: Sequence[Column]) -> TimeColumns:
    """Each as the kind of time that its cells show, whatever its title."""
    found: dict[str, list[Column]] = {kind: [] for kind in TimeColumns.__annotations__}
    for column in columns:
        titled = headings.is_time(column.title) or headings.is_count(column.title)
        kind = _kind(column if titled else replace(column, title="Time"), first=False)
        if kind in (None, "ends") and column.numbers is None:
            raise InputError(
                f"‘{column.title}’ in ‘{file}’ holds no times that can be read. "
                "Choose another column."
            )
        found[kind if kind and kind != "ends" else "numbers"].append(column)
    return TimeColumns(*(tuple(group) for group in found.values()))


def _kind(column: Column, first: bool) -> str | None:
    title = column.title
    is_end = (
        bool(headings.END.search(plain(title)))
        and not role_from_name(title)
        and "tidal" not in plain(title)
    )
    if column.text is not None:
        some = column.text.drop_null()[:40]
        stamps = split_stamps(some)
        dated = np.mean([bool(date_parts(text)) for text in stamps.date_texts])
        bare = np.mean([not text or bool(date_parts(text)) for text in stamps.date_texts])
        named = headings.is_time(title)
        if stamps.share_timed >= 0.5 and (named or bare > 0.5):
            return "ends" if is_end or headings.DURATION.search(plain(title)) else "clocks"
        # Untitled, 12/8/10 may as well be a reading in kPa.
        plainly_dates = named or not re.fullmatch(r"\d+/\d+/\d{1,3}", some[0].as_py())
        return "dates" if dated >= 0.5 and plainly_dates else None
    assert column.numbers is not None
    if is_end or headings.DURATION.fullmatch(plain(title).partition(" ")[0]):
        return "ends"
    if headings.is_time(title):
        some = column.numbers[:100]
        is_day = np.all(
            (some > SERIAL_RANGE_DAYS[0]) & (some < SERIAL_RANGE_DAYS[1]) & (some % 1 == 0)
        )
        if plain(title) == "day" and not is_day:
            return None
        return "dates" if is_day and headings.is_date(title) else "numbers"
    if (headings.is_count(title) or (first and not title and _counts(column))) and _rises(column):
        return "counts"
    return None


def _rises(column: Column) -> bool:
    if column.numbers is None:
        return False
    steps = np.diff(column.numbers[:5000][np.isfinite(column.numbers[:5000])])
    return bool(len(steps) and np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.5)


def _counts(column: Column) -> bool:
    return column.numbers is not None and bool(np.all(np.diff(column.numbers[:5000]) == 1))
