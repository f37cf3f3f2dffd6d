"""A time column of plain numbers: seconds, milliseconds, a sample count, or a date in disguise."""

from datetime import timedelta
from enum import Enum, auto

import numpy as np

from analysis.core import Floats
from analysis.errors import AmbiguousFileError, Question
from analysis.readers.limits import DAY_S, MAX_SPAN_S
from analysis.readers.naming.words import plain
from analysis.readers.options import ReadOptions
from analysis.readers.tables.headings import is_count, is_date, is_time, seconds_per_unit
from analysis.readers.tables.table import Column
from analysis.readers.tables.wall_clock import EPOCH, Timeline, wall_timeline

EPOCH_RANGE_S = (6e8, 4.2e9)  # 1989 to 2103
SERIAL_RANGE_DAYS = (32_000, 75_000)
SERIAL_OF_1970 = 25_569
DATENUM_RANGE_DAYS = (719_529, 767_011)  # MATLAB's, from 1970 to 2100
FINEST_STEP_S = 2e-5  # a finer step is of days
_OPTION_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
_ENOUGH = 5000


class Holds(Enum):
    """What the other columns' names suggest, which narrows down the unit of time."""

    FAST_WAVES = auto()  # ECG or PPG
    READINGS = auto()  # trends, cuff readings or events
    INTERVALS = auto()  # a row for each beat
    UNKNOWN = auto()


def rate_question(file: str, cause: str) -> AmbiguousFileError:
    text = f"‘{file}’ {cause}, and doesn't give its sampling rate. How many samples a second?"
    return AmbiguousFileError(Question(text, "rate_hz", "--rate HZ"))


def numeric_timeline(
    file: str, column: Column, holds: Holds, rate_hz: float | None, options: ReadOptions
) -> Timeline:
    assert column.numbers is not None
    numbers = column.numbers
    some = numbers[:_ENOUGH][np.isfinite(numbers[:_ENOUGH])]
    some = some if len(some) else numbers[np.isfinite(numbers)]
    middle, step = float(np.median(some)), _step(some)
    unit_s = seconds_per_unit(column.unit) or seconds_per_unit(column.title)
    for scale in (unit_s,) if unit_s else (1.0, 1e-3, 1e-6, 1e-9):
        # A device's microsecond counter passes through the same range.
        ticking = not unit_s and holds is Holds.FAST_WAVES and step * scale > 1
        if EPOCH_RANGE_S[0] < middle * scale < EPOCH_RANGE_S[1] and not ticking:
            return _epoch(numbers, scale)
    if unit_s:
        return Timeline(numbers if unit_s == 1 else numbers * unit_s)
    sparse = holds is Holds.READINGS and 0 < step < 0.25 and not options.time_unit
    in_days = is_date(column.title) or sparse or 0 < step < FINEST_STEP_S
    if SERIAL_RANGE_DAYS[0] < middle < SERIAL_RANGE_DAYS[1] and in_days:
        return serial_timeline(file, numbers)
    daily = holds is Holds.READINGS and not options.time_unit and step < 2 and step % 0.25 > 1e-6
    if DATENUM_RANGE_DAYS[0] < middle < DATENUM_RANGE_DAYS[1] and (
        in_days or (daily and len(some) < 1000 and np.std(np.diff(some)) > step / 10)
    ):
        return serial_timeline(file, numbers - DATENUM_RANGE_DAYS[0] + SERIAL_OF_1970)
    counts = "sample" in plain(f"{column.title} {column.unit}") and not is_time(column.title)
    counts = counts or is_count(column.title) or column.unit.lower().startswith("sample")
    if options.time_unit in _OPTION_S and not counts:
        return Timeline(numbers * _OPTION_S[options.time_unit])
    counts = (
        counts or "sample" in plain(column.title).split()[1:] or "samples" in plain(column.title)
    )
    if (
        counts
        or options.time_unit == "samples"
        or (rate_hz and step == 1 and holds is not Holds.READINGS)
    ):
        if not rate_hz:
            raise rate_question(file, "counts samples")
        return Timeline(numbers / rate_hz)
    return _inferred(file, column.title or "the first column", numbers, step, holds, rate_hz)


def serial_timeline(file: str, days: Floats) -> Timeline:
    """A spreadsheet's dates. Their last digits are noise: they are rounded where it shows."""
    seconds = days % 1 * DAY_S
    whole = np.nanmax(np.abs(seconds - seconds.round())) < 0.45 and _step(days) * DAY_S >= 1
    places = 0 if whole else 3 if _step(days) * DAY_S > 2e-3 else 4
    return wall_timeline(file, np.floor(days) - SERIAL_OF_1970, seconds.round(places))


def _step(numbers: Floats) -> float:
    """The usual step from row to row, allowing for stamps that several rows share."""
    stamps, repeats = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    return float(np.median(np.diff(stamps) / repeats[:-1])) if len(stamps) > 1 else 0.0


def unitless_step(column: Column) -> float:
    """Its usual step; 0 where it states its unit."""
    stated = seconds_per_unit(f"{column.title} {column.unit}")
    return 0.0 if stated else _step(np.asarray(column.numbers)[:_ENOUGH])


def _epoch(numbers: Floats, scale: float) -> Timeline:
    first = float(np.nanmin(numbers))
    start_s = np.clip(first * scale, 0, EPOCH_RANGE_S[1])
    time_s = np.round((numbers - first) * scale, 6)
    return Timeline(time_s, EPOCH + timedelta(seconds=float(start_s)), utc_offset_s=0)


def _inferred(
    file: str, title: str, numbers: Floats, step: float, holds: Holds, rate_hz: float | None
) -> Timeline:
    def taken_as(unit_s: float, word: str, why: str) -> Timeline:
        warning = f"‘{title}’ in ‘{file}’ has no unit, and was taken as {word}{why}."
        return Timeline(numbers * unit_s, warnings=(warning,))

    if rate_hz and holds is not Holds.READINGS:
        for unit_s in (1.0, 1e-3, 1e-6):
            if 0.7 < step * unit_s * rate_hz < 1.4:
                return Timeline(numbers * unit_s)
    if 0 < step <= 0.2:
        return Timeline(numbers)
    if holds is Holds.FAST_WAVES and 1.5 < step <= 100:
        return taken_as(1e-3, "milliseconds", ": in seconds it would be too slow for a pulse")
    if holds is Holds.FAST_WAVES and 200 <= step <= 100_000:
        return taken_as(1e-6, "microseconds", ": in milliseconds it would be too slow for a pulse")
    if holds is Holds.INTERVALS and 250 < step < 2500:
        return taken_as(1e-3, "milliseconds", ": it rises by about a beat a row")
    rows = len(numbers)
    slow = holds in (Holds.READINGS, Holds.INTERVALS) or (
        holds is Holds.UNKNOWN and (rows < 200 or step < 1)
    )
    # Many rows some 1000 apart may be beats or seconds, counted in milliseconds.
    if (
        slow
        and step * rows <= MAX_SPAN_S / 3
        and not ((step > 250 and rows > 150) or (step in (500, 1000, 2000) and rows > 10))
    ):
        return taken_as(
            1.0, "seconds", ". If it is not, add the unit to its title, as in ‘Time (min)’"
        )
    raise unit_question(file, title, step)


def unit_question(file: str, title: str, step: float) -> AmbiguousFileError:
    text = f"‘{title}’ in ‘{file}’ has no unit, and rises by {step:g} a row. What does it count?"
    units = {"s": "Seconds", "ms": "Milliseconds", "us": "Microseconds", "min": "Minutes"}
    choices = (*units.items(), ("samples", "Samples"))
    flag = "--time-unit s|ms|us|min|samples"
    return AmbiguousFileError(Question(text, "time_unit", flag, choices))
