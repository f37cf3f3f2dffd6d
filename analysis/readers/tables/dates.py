"""Dates and times of day written as text, in any common order and language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.core import Floats
from analysis.errors import AmbiguousFileError, Question
from analysis.readers.limits import DAY_S
from analysis.readers.naming.words import plain

_TIME = (
    r"(?:^|[t_\s,\[]+)(?P<h>\d{1,4}):(?P<m>\d\d)(?::(?P<s>\d\d?))?(?:[.,:](?P<f>\d+))?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?(?:\s*(?:uhr|h|[a-z]{1,3}t)\b)?\]?"
)
_MONTHS = ["jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mei mag"]
_MONTHS += ["jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out"]
_MONTHS += ["nov", "dec dez dic"]
_EPOCH = date(1970, 1, 1)
LONGEST_PAUSE_S = 6 * 3600


@dataclass(frozen=True, eq=False)
class Stamps:
    """A text column taken apart. Each array is NaN in the rows that lack that part."""

    seconds: Floats  # since midnight
    zone_s: Floats  # ahead of UTC
    date_texts: Sequence[str]
    date_index: Floats  # into `date_texts`
    in_doubt: bool  # read as hours and minutes, but as likely minutes and seconds

    @property
    def share_timed(self) -> float:
        return float(np.mean(np.isfinite(self.seconds)))


def split_stamps(text: pa.Array, minutes_first: bool | None = None) -> Stamps:
    """`minutes_first` says whether "12:30" is minutes and seconds; None leaves it to the values."""
    lower = pc.utf8_lower(pc.replace_substring_regex(text, r"[\x{a0}\x{202f}']", " "))
    lower = pc.replace_substring_regex(lower, r"(\d[_ t]\d\d)\.(\d\d)\.(\d\d)", r"\1:\2:\3")
    lower = pc.replace_substring_regex(lower, r"(^| )(\d\d?) ?([ap])\.?m", r"\1\2:00\3m")
    lower = pc.replace_substring_regex(lower, r"(\d)h(\d\d)$", r"\1:\2")
    found = pc.extract_regex(lower, _TIME)

    def part(name: str) -> pa.Array:
        field = pc.struct_field(found, name)
        return pc.if_else(pc.equal(field, ""), None, field)

    def number(cells: pa.Array) -> Floats:
        return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)

    def equals(name: str, value: str) -> Floats:
        return pc.equal(part(name), value).fill_null(False).to_numpy(zero_copy_only=False)

    hours, minutes, seconds = number(part("h")), number(part("m")), number(part("s"))
    fraction = number(pc.binary_join_element_wise("0.", part("f"), ""))
    twelve_hour = np.logical_or(equals("half", "a"), equals("half", "p"))
    hours = np.where(twelve_hour, hours % 12 + 12 * equals("half", "p"), hours)
    dates = pc.dictionary_encode(
        pc.utf8_trim(pc.replace_substring_regex(lower, _TIME, " "), " ,[]")
    )
    date_texts = dates.dictionary.to_pylist()
    short = np.isnan(seconds) & ~twelve_hour & (not any(map(date_parts, date_texts[:20])))
    in_doubt = False
    if minutes_first is None:
        minutes_first = bool(np.any(short & (np.isfinite(fraction) | (hours > 24))))
        timed = np.isfinite(hours)
        steps = np.diff(hours[timed])
        wraps = ((steps < 0).any() and (steps > 0).any()) or np.abs(steps).max(initial=0) > 12
        in_doubt = bool(short[timed].all() and (hours < 5).any() and not (minutes_first or wraps))
    clock_s = 3600 * hours + 60 * minutes + np.nan_to_num(seconds)
    short &= minutes_first | np.isfinite(fraction)
    clock_s = np.where(short, clock_s / 60, clock_s) + np.nan_to_num(fraction)
    clock_s[(minutes > 59) | (seconds > 60)] = np.nan
    zone_s = 3600 * number(part("zh")) + 60 * np.nan_to_num(number(part("zm")))
    zone_s = np.where(equals("sign", "-"), -zone_s, zone_s)
    zone_s[np.isnan(zone_s) & pc.is_valid(part("utc")).to_numpy(zero_copy_only=False)] = 0
    return Stamps(clock_s, zone_s, date_texts, number(dates.indices), in_doubt)


def date_parts(text: str) -> tuple[int, int, int, bool] | None:
    """The year, two numbers, and whether those are surely the month and then the day."""
    tokens = plain(text[:60]).split()
    if len(tokens) == 1 and re.fullmatch(r"(19|20)\d{6}", tokens[0]):
        tokens = [tokens[0][:4], tokens[0][4:6], tokens[0][6:]]
    digits = [token for token in tokens if token.isdecimal()]
    numbers = [int(token) for token in digits]
    months = [month for token in tokens if (month := month_of(token))]
    if months and len(numbers) == 2:
        day, year = numbers[::-1] if len(digits[0]) == 4 else numbers
        return _full_year(year), months[-1], day, True
    if len(numbers) != 3 or not re.search(r"\d ?[-/.年년] ?\d", text):
        return None
    if len(digits[0]) == 4:
        return numbers[0], numbers[1], numbers[2], True
    if len(digits[2]) not in (2, 4):
        return None
    if re.search(r"\d\. ?\d", text) and numbers[1] <= 12:  # no country puts the month first so
        return _full_year(numbers[2]), numbers[1], numbers[0], True
    return _full_year(numbers[2]), numbers[0], numbers[1], False


def month_of(word: str) -> int | None:
    months = enumerate(_MONTHS, 1)
    return next((month for month, starts in months if word.startswith(tuple(starts.split()))), None)


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def days_of(
    file: str, stamps: Stamps, seconds: Floats, order: str | None
) -> tuple[Floats, list[str]]:
    """Each row's day since 1970, and any warning. Asks where 03/04/2026 could be either."""
    parts = [date_parts(text) for text in stamps.date_texts]
    index = np.nan_to_num(stamps.date_index, nan=len(parts)).astype(int)
    mdy, dmy = (
        np.array([*(_day(p, day_first) for p in parts), np.nan])[index]
        for day_first in (False, True)
    )
    valid_mdy, valid_dmy = np.isfinite(mdy).sum(), np.isfinite(dmy).sum()
    if valid_mdy != valid_dmy:
        return (mdy if valid_mdy > valid_dmy else dmy), []
    if np.array_equal(mdy, dmy, equal_nan=True) or order:
        return (dmy if order == "dmy" else mdy), []
    for days, label in ((dmy, "day"), (mdy, "month")):
        steps_s = np.diff(np.sort(days * DAY_S + seconds))
        steps_s = steps_s[np.isfinite(steps_s)]
        if len(steps_s) and np.nanmax(days) > np.nanmin(days) and steps_s.max() < LONGEST_PAUSE_S:
            return days, [
                f"The dates in ‘{file}’ were read with the {label} first: only so do its rows "
                "run on over midnight."
            ]
    example = next(t for t, p in zip(stamps.date_texts, parts, strict=True) if p and not p[3])
    raise AmbiguousFileError(
        Question(
            f"In ‘{file}’, does the date {example} have the day or the month first?",
            "date_order",
            "--date-order dmy|mdy",
            (("dmy", "Day first"), ("mdy", "Month first")),
        )
    )


def _day(parts: tuple[int, int, int, bool] | None, day_first: bool) -> float:
    if parts is None:
        return np.nan
    year, month, day, sure = parts
    try:
        found = date(year, day, month) if day_first and not sure else date(year, month, day)
    except (ValueError, OverflowError):
        return np.nan
    return (found - _EPOCH).days
