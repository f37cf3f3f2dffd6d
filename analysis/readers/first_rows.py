"""The first rows of a text file, for the user to say how it is laid out."""

import csv
from dataclasses import replace
from pathlib import Path

from analysis.core import InputError
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import open_text
from analysis.readers.recognising.sniffing import TEXT, sniff
from analysis.readers.tables.delimited import first_rows

MOST_ROWS = 60


def is_text(path: Path) -> bool:
    try:
        return sniff(path) is TEXT
    except OSError:
        return False


def first_cells(path: Path, options: ReadOptions) -> list[list[str]]:
    """Split as the reader splits them. None at all for a file that is not text."""
    if not is_text(path):
        return []
    try:
        _, rows = first_rows(open_text(path), replace(options, decimal=options.decimal or "point"))
    except (InputError, OSError, csv.Error):
        return []
    return rows[:MOST_ROWS]
