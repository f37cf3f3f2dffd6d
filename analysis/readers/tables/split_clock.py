"""A date and time spread over columns of numbers: year, month, day, hour, minute, second."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.core import Floats
from analysis.readers.naming.words import plain
from analysis.readers.tables.dates import month_of
from analysis.readers.tables.table import Column

_TITLES = {
    "year": "year yr yyyy yy jahr annee an ano anno jaar ar rok год 年 년",
    "month": "month mon mo monat mois mes mese maand manad maned miesiac месяц 月 월",
    "day": "day dd tag jour dia giorno dag dzien день 日 일",
    "hour": "hour hours hr h hh stunde std heure hora ora uur timme time godzina час 时 時 시",
    "minute": "minute minutes min mm minuten minuto minuti minuut minut minuta минута 分 분",
    "second": "second seconds sec s ss sekunde sek seconde segundo secondo sekund sekunda "
    "секунда 秒 초",
    "millisecond": "millisecond milliseconds ms msec millis millisekunde",
}
PARTS = tuple(_TITLES)
_RANGES = dict(
    zip(PARTS, ((0, 2200), (1, 12), (1, 31), (0, 24), (0, 59), (0, 61), (0, 999)), strict=True)
)
_WORDS = {part: set(map(plain, titles.split())) for part, titles in _TITLES.items()}


@dataclass(frozen=True, eq=False)
class Joined:
    columns: list[Column]
    used: tuple[Column, ...] = ()
    yearless: bool = False


def join_clock(columns: Sequence[Column], chosen: Sequence[Column] = ()) -> Joined:
    """With such columns as one of dates and one of times. Those `chosen` count by their order."""
    parts = _by_title(chosen or columns)
    numeric = [column for column in chosen if column.numbers is not None]
    if len(numeric) > 1 and not set(numeric) <= set(parts.values()):
        names = PARTS if len(numeric) > 4 or _fits(numeric[0], "year", 1900) else PARTS[3:]
        parts = dict(zip(names, numeric, strict=False))
        if "day" in parts and _fits(parts["day"], "year", 1900):
            parts["year"], parts["day"] = parts["day"], parts["year"]
    timed = {"hour", "minute"} <= parts.keys()
    dated = {"month", "day"} <= parts.keys() or (timed and "day" in parts)
    kept = (*PARTS[:3] * dated, *PARTS[3:] * timed)
    if dated and not timed and "hour" in parts and plain(parts["hour"].title) not in ("hr", "time"):
        kept, timed = (*kept, "hour"), True
    parts = {part: column for part, column in parts.items() if part in kept}
    if not parts:
        return Joined(list(columns))
    numbers = {part: _numbers(column) for part, column in parts.items()}
    made = [Column("Date", text=_dates(numbers))] if dated else []
    made += [Column("Time (hh:mm:ss)", text=_times(numbers))] if timed else []
    used = tuple(parts.values())
    return Joined(
        [*made, *(c for c in columns if c not in used)], used, dated and "year" not in parts
    )


def _by_title(columns: Sequence[Column]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    before = ""
    for index, column in enumerate(columns):
        title = plain(re.sub(r"\(.*\)", "", column.title))
        part = next((part for part in PARTS if title in _WORDS[part]), "")
        after = plain(columns[index + 1].title) if index + 1 < len(columns) else ""
        if title == "mm" and before != "hour":
            part = "month"
        # These are also heart rate, diastolic, a minimum, seconds elapsed and so on.
        doubtful = (
            (title in ("hr", "time", "h") and after not in _WORDS["minute"])
            or (title == "dia" and before != "month" and after not in _WORDS["month"])
            or (part == "minute" and before != "hour" and title in ("min", "mm"))
            or (part == "millisecond" and before != "second")
        )
        before = part if part and not doubtful and part not in found and _fits(column, part) else ""
        if before:
            found[part] = column
    return found


def _numbers(column: Column) -> Floats:
    if column.numbers is not None:
        return column.numbers
    coded = pc.dictionary_encode(column.text)
    months = [month_of(plain(name)) or np.nan for name in coded.dictionary.to_pylist()]
    return np.array([*months, np.nan])[coded.indices.fill_null(-1).to_numpy()]


def _fits(column: Column, part: str, lowest: int = 0) -> bool:
    if column.numbers is None and part != "month":
        return False
    numbers = _numbers(column)
    numbers = numbers[np.isfinite(numbers)]
    low, high = _RANGES[part]
    fitting = (numbers >= max(low, lowest)) & (numbers <= high)
    return bool(len(numbers) and np.mean(fitting & ((numbers % 1 == 0) | (part == "second"))) > 0.9)


def _digits(numbers: Floats, width: int) -> pa.Array:
    whole = pa.array(
        np.nan_to_num(numbers).clip(0, 1e9).astype(np.int64), mask=~np.isfinite(numbers)
    )
    return pc.utf8_lpad(pc.cast(whole, pa.string()), width, "0")


def _dates(numbers: dict[str, Floats]) -> pa.Array:
    day = numbers["day"]
    month = numbers.get("month", np.ones(len(day)))
    if (year := numbers.get("year")) is None:
        turns = np.diff(month, prepend=month[0])
        year = 2004.0 + np.cumsum((turns == -11).astype(int) - (turns == 11))  # with a 29 February
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    return pc.binary_join_element_wise(_digits(year, 4), _digits(month, 2), _digits(day, 2), "-")


def _times(numbers: dict[str, Floats]) -> pa.Array:
    none = np.zeros(len(numbers["hour"]))
    second = numbers.get("second", none) + numbers.get("millisecond", none) / 1000
    whole, micro = np.divmod(np.round(second * 1e6), 1e6)
    hands = (_digits(part, 2) for part in (numbers["hour"], numbers.get("minute", none), whole))
    clock = pc.binary_join_element_wise(*hands, ":")
    return pc.binary_join_element_wise(clock, _digits(micro, 6), ".")
