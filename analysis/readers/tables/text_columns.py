"""Columns of text that hold numbers after all: "120/80", "asleep", or one row per parameter."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.readers.limits import MAX_CHANNELS
from analysis.readers.naming.names import ARTERIAL, CUFF, role_from_name
from analysis.readers.naming.units import split_unit
from analysis.readers.naming.words import plain, words
from analysis.readers.tables.headings import is_label, is_time
from analysis.readers.tables.table import Column

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_READING = (
    rf"^(?P<sbp>{_NUMBER}) ?[/\\] ?(?P<dbp>{_NUMBER})"
    rf"(?: ?(?P<mark>[(/]) ?(?P<third>{_NUMBER})\)?)? ?(?P<unit>(?i:mm ?hg|kpa))?$"
)
_AWAKE = {
    **dict.fromkeys(("awake", "wake", "w", "day", "d", "wach", "tag"), 1.0),
    **dict.fromkeys(("asleep", "sleep", "s", "night", "n", "schlaf", "nacht"), 0.0),
}
_SLEEP = words(r"^a?sleep(?:ing)?$|^night$")
_PERIOD = words(r"a?wake|a?sleep|night|period|state")
_VALUE = words(r"^(?:value|wert|valeur|result|reading|valuenum)$")


def numbers_from_text(columns: Sequence[Column]) -> list[Column]:
    return _widened([made for column in columns for made in _reading(column) or [_wake(column)]])


def _reading(column: Column) -> list[Column]:
    text = plain(column.title)
    if column.text is None or is_time(column.title) or is_label(column.title):
        return []
    if not any(
        re.match(r"\d+([.,]\d+)? ?[/\\]", c) for c in column.text.drop_null()[:20].to_pylist()
    ):
        return []
    parts = pc.extract_regex(column.text, _READING)

    def field(name: str) -> pa.Array:
        cells = pc.struct_field(parts, name)
        return pc.if_else(pc.equal(cells, ""), None, cells)

    sbp, dbp, third = (
        pc.cast(pc.replace_substring(field(name), ",", "."), pa.float64()).to_numpy(
            zero_copy_only=False
        )
        for name in ("sbp", "dbp", "third")
    )
    filled = column.text.is_valid().to_numpy(zero_copy_only=False)
    if (sbp > dbp).sum() < filled.sum() / 2:
        return []
    name, unit = split_unit(column.title)
    unit = "".join(field("unit").drop_null()[:1].to_pylist()) or column.unit or unit
    prefix = f"{name} " if (CUFF.search(text) or ARTERIAL.search(text)) and "/" not in name else ""
    unreadable = tuple(np.flatnonzero(filled & np.isnan(sbp)).tolist())
    made = [Column(f"{prefix}SBP", unit, sbp, None, unreadable), Column(f"{prefix}DBP", unit, dbp)]
    if np.isfinite(third).any():
        bracketed = field("mark").drop_null()[0].as_py() == "("
        if words(r"pul\w*|hr").search(text):
            made.append(Column("Pulse", "bpm", third))
        elif bracketed or words("map|mean|m").search(text):
            made.append(Column(f"{prefix}MAP", unit, third))
        else:  # the mean or the pulse: only the user knows
            made.append(Column("Third number", "", third))
    return made


def _wake(column: Column) -> Column:
    text = plain(column.title)
    if column.numbers is not None:
        is_flag = (
            _SLEEP.search(text)
            and np.isin(column.numbers[np.isfinite(column.numbers)], (0, 1)).all()
        )
        return Column("Awake", "", 1 - column.numbers) if is_flag else column
    if not _PERIOD.search(text):
        return column
    index = pc.index_in(pc.utf8_lower(column.text), pa.array(list(_AWAKE)))
    if index.null_count > column.text.null_count:  # type: ignore[union-attr]
        return column
    return Column(
        "Awake", "", pa.array(list(_AWAKE.values())).take(index).to_numpy(zero_copy_only=False)
    )


def _widened(columns: list[Column]) -> list[Column]:
    """A long table, of time, parameter and value, with a column for each parameter."""
    value = next(
        (c for c in columns if c.numbers is not None and _VALUE.search(plain(c.title))), None
    )
    units = next(
        (c for c in columns if c.text is not None and plain(c.title) in ("unit", "units")), None
    )
    for column in columns if value else ():
        if column.text is None or column is units or is_time(column.title):
            continue
        names = pc.unique(column.text.drop_null()).to_pylist()
        if len(names) <= MAX_CHANNELS and any(map(role_from_name, names)):
            wide = [c for c in columns if c not in (value, column, units)]
            for name in names:
                rows = pc.equal(column.text, name).fill_null(False).to_numpy(zero_copy_only=False)
                unit = units.text[int(rows.argmax())].as_py() if units and units.text else ""
                assert value and value.numbers is not None
                numbers = np.where(rows, value.numbers, np.nan)
                wide.append(
                    replace(value, title=name, unit=unit or "", numbers=numbers, unreadable_rows=())
                )
            return wide
    return columns
