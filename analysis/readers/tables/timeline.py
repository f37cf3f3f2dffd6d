"""The time of each row, from the best of a table's time columns."""

from dataclasses import replace

import numpy as np

from analysis.core import InputError
from analysis.readers.naming.words import plain
from analysis.readers.options import ReadOptions
from analysis.readers.tables import headings
from analysis.readers.tables.clock_columns import clock_timeline
from analysis.readers.tables.table import Column
from analysis.readers.tables.time_columns import TimeColumns
from analysis.readers.tables.time_units import Holds, numeric_timeline
from analysis.readers.tables.wall_clock import Timeline


def find_timeline(
    file: str, found: TimeColumns, holds: Holds, rate_hz: float | None, options: ReadOptions
) -> Timeline | None:
    """None where the table has no time. Any end times of events follow the starts."""
    # Seconds with a unit say more than a clock beside them, which is often rounded.
    stated = [c for c in found.numbers if headings.seconds_per_unit(f"{c.title} {c.unit}")]
    stated.sort(key=_magnitude_s)  # time since the start, rather than a device's own counter
    clock = None
    if found.clocks or (found.dates and found.numbers and not stated):
        clock = clock_timeline(file, found, options)
    if clock and not stated:
        return clock
    if numbers := [*stated, *found.numbers, *found.counts]:
        column = numbers[0]
        if column in found.counts and (
            holds in (Holds.READINGS, Holds.INTERVALS) and "sample" not in plain(column.title)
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


def _magnitude_s(column: Column) -> float:
    unit_s = headings.seconds_per_unit(f"{column.title} {column.unit}") or 1
    largest_s = unit_s * np.nanmax(np.abs(np.asarray(column.numbers)[:1000]), initial=0)
    return float(np.log10(1 + largest_s).round())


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
    if clock.clock_start is None:
        return timeline
    rows = len(clock.time_s)
    offsets_s = timeline.time_s[:rows] - clock.time_s
    if not np.isfinite(offsets_s).any():
        return clock
    start = clock.clock_start - np.timedelta64(round(np.nanmin(offsets_s) * 1e6), "us").item()
    offset_s = clock.utc_offset_s
    if timeline.clock_start:
        # An epoch beside a local clock gives the zone; years away, it is a device's own counter.
        ahead_s = (start - timeline.clock_start).total_seconds()
        if offset_s is None and clock.dated and 0 < abs(round(ahead_s / 900)) <= 14 * 4:
            offset_s = 900.0 * round(ahead_s / 900)
        if np.nanmax(offsets_s) - np.nanmin(offsets_s) > 60:
            return clock
    return Timeline(timeline.time_s, start, clock.dated, clock.warnings, offset_s)
