"""Spreadsheets (.xlsx, .xls, .xlsb, .ods): each sheet that holds a table is read as one."""

import re
import zipfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError

from analysis.errors import AmbiguousFileError, InputError
from analysis.readers import limits
from analysis.readers.draft import Draft
from analysis.readers.naming.subjects import merge_subjects, subject_in
from analysis.readers.options import ReadOptions
from analysis.readers.tables.delimited import table_of_rows
from analysis.readers.tables.layout import HEAD_ROWS, find_layout
from analysis.readers.tables.meaning import table_draft

FEWEST_ROWS_TO_ASK = 50  # a shorter sheet with no times, beside a real table, is a cover sheet
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


def load(path: Path, options: ReadOptions) -> list[Draft]:
    if zipfile.is_zipfile(path):
        _check_size(path)
    drafts, refusals, subjects = [], [], []
    for name, cells in _sheets(path).items():
        rows = [[_text(cell) for cell in row] for row in cells]
        # Numbers that the sheet holds as numbers were written out just now, with a point.
        has_fractions = any(
            isinstance(c, float) and c % 1 for row in cells[:HEAD_ROWS] for c in row
        )
        own = replace(options, decimal="point") if has_fractions else options
        try:
            layout = find_layout(path.name, rows[:HEAD_ROWS])
            table = table_of_rows(path.name, layout, rows[layout.first_row :], own)
            drafts.append(table_draft(table, own))
        except InputError as error:
            if isinstance(error, AmbiguousFileError) and (
                len(rows) >= FEWEST_ROWS_TO_ASK or error.question.option != "rate_hz"
            ):
                raise
            refusals.append((name, error))
            subjects.append(subject_in("\n".join(",".join(row) for row in rows[:HEAD_ROWS])))
    if not drafts:
        raise (
            refusals[0][1]
            if refusals
            else InputError(f"The sheets of ‘{path.name}’ are empty. Save it again.")
        )
    warnings = [
        f"A sheet of ‘{path.name}’ was left out. {error}"
        for _, error in refusals
        if type(error) is InputError
    ] + [
        f"A sheet of ‘{path.name}’ has no times, and was left out."
        for _, error in refusals
        if type(error) is not InputError
    ]
    first = drafts[0]
    subject = merge_subjects([first.subject, *subjects])
    return [replace(first, subject=subject, warnings=(*first.warnings, *warnings)), *drafts[1:]]


def _sheets(path: Path) -> dict[str, list[list[Any]]]:
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except PasswordError:
        raise InputError(
            f"‘{path.name}’ is protected by a password. Save it without one."
        ) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which is not an Exception
            raise
        raise ValueError("the workbook is damaged") from error
    return {name: cells for name, cells in sheets.items() if cells}


def _check_size(path: Path) -> None:
    """A sheet is held as a full rectangle, so one cell in its far corner would fill the memory."""
    with zipfile.ZipFile(path) as book:
        if sum(part.file_size for part in book.infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(f"‘{path.name}’ unpacks to more than the limit. Save it as CSV.")
        for name in (
            name for name in book.namelist() if re.search(r"worksheets/[^/]*\.xml$", name)
        ):
            width = height = 0
            with book.open(name) as sheet:
                while chunk := sheet.read(1 << 22) + sheet.readline(200):
                    if found := _FILLED_CELL.findall(chunk):
                        columns, rows = zip(*found, strict=True)
                        width = max(width, *map(_column_number, set(columns)))
                        height = max(height, *map(int, set(rows)))
            if width * height > limits.MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet of ‘{path.name}’ reaches to row {height:,} and column {width:,}; the "
                    f"limit is {limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or use CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum(
        (letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell)
