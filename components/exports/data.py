"""A case's tables as CSV files, and as one Excel workbook."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import pandas as pd
import xlsxwriter

from analysis.core import Progress
from analysis.sharing.disguise import FIRST_DAY
from analysis.sharing.dossier import Dossier
from analysis.sharing.sheets import sheets
from analysis.sharing.spreadsheets import csv_bytes
from components.exports import counted

MOST_BEATS = 1_000_000  # Excel holds a few more rows
MOST_SAMPLES = 100_000  # of NIRS, a day of which would make a workbook too slow to write or open
WIDEST_COLUMN = 80


def csv_files(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    tables = counted(list(sheets(dossier).items()), progress)
    return {f"{name}.csv": csv_bytes(table) for name, table in tables}


def workbook(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    tables = sheets(dossier)
    progress(0.3, "Writing the sheets")
    return {".xlsx": workbook_of(tables, dossier.name, dossier.hidden)}


def workbook_of(tables: Mapping[str, pd.DataFrame], title: str, hidden: bool = False) -> bytes:
    file = io.BytesIO()
    as_text = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, {"constant_memory": True, **as_text}) as book:
        undated = datetime(FIRST_DAY.year, FIRST_DAY.month, FIRST_DAY.day)
        created = undated if hidden else datetime.now(UTC).replace(tzinfo=None)
        book.set_properties({"title": " ".join(title.split()), "created": created})
        for name, table in tables.items():
            if len(table) > (MOST_SAMPLES if name == "cerebral" else MOST_BEATS):
                words = f"Its {len(table):,} rows are too many for a workbook. Export it as CSV."
                table = pd.DataFrame({"Left out": [words]})
            _fill(book, name.capitalize(), table)
    return file.getvalue()


def _fill(book: Any, title: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    for i, name in enumerate(table.columns):
        words = table[name].dtype.kind not in "fiub"
        width = max([len(name), *(len(str(value)) for value in table[name][:200] if words)])
        sheet.set_column(i, i, min(width, WIDEST_COLUMN) + 2, wrapped if words else None)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True}))
    for row, values in enumerate(table.itertuples(index=False, name=None), start=1):
        for column, value in enumerate(values):
            # Never `write` a string: it would take one in braces for an array formula.
            if isinstance(value, str):
                if value:
                    sheet.write_string(row, column, value)
            elif value is not None and value == value:
                sheet.write(row, column, value)
