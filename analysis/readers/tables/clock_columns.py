"""The time of each row, from columns of dates and times of day."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from analysis.core import Floats, InputError
from analysis.errors import AmbiguousFileError, Question
from analysis.readers.limits import DAY_S
from analysis.readers.naming.words import plain
from analysis.readers.options import ReadOptions
from analysis.readers.tables import headings
from analysis.readers.tables.dates import Stamps, date_parts, days_of, split_stamps
from analysis.readers.tables.table import Column
from analysis.readers.tables.time_columns import TimeColumns
from analysis.readers.tables.time_units import SERIAL_OF_1970
from analysis.readers.tables.wall_clock import Timeline, wall_timeline


def _stamps_of(column: Column, options: ReadOptions) -> Stamps:
    said = f"{column.title} {column.unit}".lower()
    minutes_first = {"s": True, "min": False}.get(options.time_unit or "")
    if re.search(r"h+:m", said):
        minutes_first = False
    elif re.search(r"m(in)?:s", said):
        minutes_first = True
    return split_stamps(column.text, minutes_first)


def clock_timeline(file: str, found: TimeColumns, options: ReadOptions) -> Timeline | None:
    stamps = zone_s = None
    if found.clocks:
        each = [_stamps_of(column, options) for column in found.clocks[:3]]
        # A spreadsheet writes a date alone with a time of 00:00.
        stamps = next((one for one in each if np.nanmax(one.seconds, initial=0) > 0), each[0])
        seconds, zone_s = stamps.seconds, stamps.zone_s
        dating = next(
            (one for one in [stamps, *each] if any(map(date_parts, one.date_texts))), None
        )
    else:
        beside_date = _time_of_day_s(np.asarray(found.numbers[0].numbers))
        if beside_date is None:
            return None
        seconds, dating = beside_date, None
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
    if days is None and stamps and stamps.in_doubt:
        warnings.append(_hours_or_minutes(file, seconds))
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


def _time_of_day_s(numbers: Floats) -> Floats | None:
    """Numbers beside a date: a spreadsheet's share of the day, or 8.30 for half past eight."""
    if np.nanmin(numbers) < 0 or np.nanmax(numbers) > 24:
        return None
    if np.nanmax(numbers) < 1:
        return np.round(numbers * DAY_S)
    minutes = np.round(numbers % 1 * 100, 6)
    if np.nanmax(minutes) > 59 or np.nanmax(minutes % 1):
        return None
    return 3600 * np.floor(numbers) + 60 * minutes


def _hours_or_minutes(file: str, seconds: Floats) -> str:
    """Times such as 2:24 start in the small hours. Few recordings do, and then run all morning."""
    if np.nanmax(seconds) - np.nanmin(seconds) < 6 * 3600:
        return (
            f"The times in ‘{file}’ were taken as hours:minutes. If not, title them ‘Time (mm:ss)’."
        )
    raise AmbiguousFileError(
        Question(
            f"Are the times in ‘{file}’ hours and minutes (min), or minutes and seconds (s)?",
            "time_unit",
            "--time-unit min|s",
            (("min", "Hours and minutes"), ("s", "Minutes and seconds")),
        )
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
    stamps = _stamps_of(end, options)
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
