"""Which of a table's columns tell the time, and the time of each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.readers.limits import DAY_S
from analysis.readers.names import plain, role_from_name
from analysis.readers.options import ReadOptions
from analysis.readers.tables import headings
from analysis.readers.tables.dates import Stamps, date_parts, days_of, split_stamps
from analysis.readers.tables.table import Column
from analysis.readers.tables.time_units import (
    SERIAL_OF_1970,
    SERIAL_RANGE_DAYS,
    Holds,
    numeric_timeline,
)
from analysis.readers.tables.wall_clock import Timeline, wall_timeline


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
        return (
            "dates"
            if dated >= 0.5
            and (
                named
                or stamps.share_timed
                or "/" not in some[0].as_py()
                or len(some[0].as_py().split("/")[-1]) == 4
            )
            else None
        )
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


def find_timeline(
    file: str, found: TimeColumns, holds: Holds, rate_hz: float | None, options: ReadOptions
) -> Timeline | None:
    """None where the table has no time. Any end times of events follow the starts."""
    # Seconds with a unit say more than a clock beside them, which is often rounded.
    stated = [c for c in found.numbers if headings.seconds_per_unit(f"{c.title} {c.unit}")]
    clock = None
    if found.clocks or (found.dates and found.numbers and not stated):
        clock = _clock_timeline(file, found, options)
    if clock and not stated:
        return clock
    if numbers := [*stated, *found.numbers, *found.counts]:
        column = numbers[0]
        if column in found.counts and (
            holds is Holds.READINGS and "sample" not in plain(column.title)
        ):
            return None
        if column in found.counts and not column.title:
            column = replace(column, title="Sample")
        timeline = numeric_timeline(file, _with_ends(column, found), holds, rate_hz, options)
        return _with_clock(timeline, clock) if clock else timeline
    if found.dates:
        raise InputError(
            f"‘{file}’ has dates but no times of day. Add a column with the time of each row."
        )
    return None


def _with_ends(column: Column, found: TimeColumns) -> Column:
    """Starts and ends as one column, so that both are read in the same way."""
    end = next((c for c in found.ends if c.numbers is not None), None)
    if end is None or end.numbers is None or column.numbers is None:
        return column
    if headings.DURATION.search(plain(end.title)):
        return column
    own_s, end_s = (headings.seconds_per_unit(f"{c.title} {c.unit}") for c in (column, end))
    scale = end_s / own_s if own_s and end_s else 1
    return replace(column, numbers=np.concatenate([column.numbers, end.numbers * scale]))


def _with_clock(timeline: Timeline, clock: Timeline) -> Timeline:
    if clock.clock_start is None or timeline.clock_start:
        return clock if clock.clock_start else timeline
    rows = len(clock.time_s)
    offsets_s = timeline.time_s[:rows] - clock.time_s
    if not np.isfinite(offsets_s).any():
        return clock
    start = clock.clock_start - np.timedelta64(round(np.nanmin(offsets_s) * 1e6), "us").item()
    return Timeline(timeline.time_s, start, clock.dated, clock.warnings)


def stamps_of(column: Column, options: ReadOptions) -> Stamps:
    said = f"{column.title} {column.unit}".lower()
    minutes_first = {"s": True, "min": False}.get(options.time_unit or "")
    if re.search(r"h+:m", said):
        minutes_first = False
    elif re.search(r"m(in)?:s", said):
        minutes_first = True
    return split_stamps(column.text, minutes_first)


def _clock_timeline(file: str, found: TimeColumns, options: ReadOptions) -> Timeline | None:
    stamps = zone_s = None
    if found.clocks:
        each = [stamps_of(column, options) for column in found.clocks[:3]]
        # A spreadsheet writes a date alone with a time of 00:00.
        stamps = next((one for one in each if np.nanmax(one.seconds, initial=0) > 0), each[0])
        seconds, zone_s = stamps.seconds, stamps.zone_s
        dating = next(
            (one for one in [stamps, *each] if any(map(date_parts, one.date_texts))), None
        )
    else:
        fraction = found.numbers[0].numbers
        if fraction is None or not 0 <= np.nanmin(fraction) <= np.nanmax(fraction) < 1:
            return None
        seconds, dating = np.round(fraction * DAY_S), None
    days: Floats | None = None
    warnings: list[str] = []
    if dating is None and found.dates:
        if found.dates[0].numbers is not None:
            days = found.dates[0].numbers - SERIAL_OF_1970
        else:
            dating = split_stamps(found.dates[0].text)
    if dating is not None:
        days, warnings = days_of(file, dating, seconds, options.date_order)
        if dating is stamps:  # midnight is often written as the date alone
            seconds = np.where(np.isnan(seconds) & _is_date_alone(found.clocks[0]), 0, seconds)
        # People write the date once, on the first row of each day.
        blank = np.isin(dating.date_index, [i for i, t in enumerate(dating.date_texts) if not t])
        written = ~(np.isnan(dating.date_index) | blank)
        days = days[np.maximum.accumulate(np.where(written, np.arange(len(days)), 0))]
    if not np.isfinite(seconds + (0 if days is None else days)).any():
        raise InputError(f"No time in ‘{file}’ can be read. Write them as in 2026-03-31 14:05:00.")
    timeline = wall_timeline(file, days, seconds, zone_s)
    timeline = replace(timeline, warnings=(*warnings, *timeline.warnings))
    end = next((c for c in found.ends if c.text is not None), None)
    if end is None:
        return timeline
    return replace(
        timeline,
        time_s=np.append(
            timeline.time_s, timeline.time_s + _lasting_s(file, end, days, seconds, options)
        ),
    )


def _is_date_alone(column: Column) -> Floats:
    return (
        pc.invert(pc.match_substring(column.text, ":"))
        .fill_null(False)
        .to_numpy(zero_copy_only=False)
    )


def _lasting_s(
    file: str, end: Column, days: Floats | None, seconds: Floats, options: ReadOptions
) -> Floats:
    stamps = stamps_of(end, options)
    if headings.DURATION.search(plain(end.title)):
        return stamps.seconds
    within_day_s = (stamps.seconds - seconds) % DAY_S
    if days is None or not any(map(date_parts, stamps.date_texts)):
        return within_day_s
    # The starts have settled the order of day and month: the right one ends soonest after them.
    each = [
        (days_of(file, stamps, seconds, order)[0] - days) * DAY_S + stamps.seconds - seconds
        for order in ("dmy", "mdy")
    ]
    return np.fmin(*(np.where(lasting_s >= 0, lasting_s, np.nan) for lasting_s in each))
