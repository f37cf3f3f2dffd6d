"""Tables written so that a spreadsheet shows users' text as text."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analysis.core.parallel import THREADS, in_parallel

ROWS_AT_ONCE = 10_000
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_AFTER_A_SPLIT = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')
Cell = Callable[[object], str]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """For a spreadsheet, which may split at semicolons, and takes UTF-8 only with its mark."""
    data = b"".join(csv_pieces(table, for_people=True))
    return data if data.isascii() else codecs.BOM_UTF8 + data


def csv_pieces(table: pd.DataFrame, for_people: bool = False) -> Iterator[bytes]:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    cell = partial(_cell, for_people=for_people)
    yield (",".join(map(cell, table.columns)) + "\n").encode()
    starts = range(0, len(table), ROWS_AT_ONCE)
    for first in range(0, len(starts), THREADS):
        pieces = [table.iloc[at : at + ROWS_AT_ONCE] for at in starts[first : first + THREADS]]
        yield from in_parallel(partial(_lines, cell), pieces)


def _lines(cell: Cell, rows: pd.DataFrame) -> bytes:
    cells = pc.binary_join_element_wise(*(_cells(cell, column) for _, column in rows.items()), ",")
    lines = pc.binary_join_element_wise(cells, "", "\n")
    whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0]
    return whole.as_buffer().to_pybytes()


def _cells(cell: Cell, column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu":
        numbers = pa.array(column, from_pandas=True)
        text = pc.cast(numbers, pa.string())
        if column.dtype.kind == "f":  # so that it is read back as the same type
            whole = pc.utf8_is_decimal(pc.utf8_ltrim(text, "-"))
            text = pc.binary_join_element_wise(text, pc.if_else(whole, ".0", ""), "")
        return text.fill_null("")
    if pd.api.types.infer_dtype(column) != "string":
        return pa.array(map(cell, column), pa.string())
    codes, texts = pd.factorize(column, use_na_sentinel=False)
    return pa.array(map(cell, texts), pa.string()).take(codes)


def _cell(value: object, for_people: bool) -> str:
    if not isinstance(value, str):
        return "" if pd.isna(value) else str(value)
    text = ("'" if _FORMULA_START.match(value) else "") + value
    text = _AFTER_A_SPLIT.sub("'", text) if for_people else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text
