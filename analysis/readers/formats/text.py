"""Text files: a device's own export where it is one, and otherwise a delimited table."""

import re
from pathlib import Path

import numpy as np

from analysis.core import InputError
from analysis.readers.devices import DEVICES
from analysis.readers.draft import Draft
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import HEAD_BYTES, TextFile, open_text
from analysis.readers.recognising.wfdb_header import ANNOTATION_SUFFIXES
from analysis.readers.tables.delimited import read_delimited
from analysis.readers.tables.meaning import table_draft
from analysis.readers.tables.pieces import draft_in_pieces
from analysis.readers.tables.rr_list import numbers_in_a_row
from analysis.readers.tables.table import Column, Table

#: By how they start. As tables they would be misread, or refused for the wrong cause.
_REFUSED = {
    r"(?!<age)\s*[{<]": "JSON, XML or a web page, not a table. Export it as CSV",
    r"\W*Brain ?Vision .* File": "part of a BrainVision recording. Export that as EDF",
    r"\W*count\W+streamType\W+tag\W": "an Everion’s export, with a row for each numbered tag. Save "
    "the times and values of one tag, such as 6 for heart rate, as ‘Time’ and ‘HR’",
}


def load(path: Path, options: ReadOptions) -> Draft | list[Draft]:
    try:
        return _load(path, options)
    except InputError as error:
        of_wfdb = path.suffix.lower() == ".dat" or ANNOTATION_SUFFIXES.fullmatch(path.suffix)
        if not of_wfdb or type(error) is not InputError:
            raise
        header = path.with_suffix(".hea")
        remedy = "Open that instead." if header.exists() else "It is missing: add them together."
        raise InputError(
            f"‘{path.name}’ seems to be part of a WFDB record, which is read through its header, "
            f"‘{header.name}’. {remedy}"
        ) from error


def _load(path: Path, options: ReadOptions) -> Draft | list[Draft]:
    text = open_text(path)
    if options.sets_layout:
        return _table(text, options)
    for start, what in _REFUSED.items():
        if re.match(start, text.head):
            raise InputError(f"‘{path.name}’ is {what}.")
    if device := next((device for device in DEVICES if device.matches(text)), None):
        return device.load(text, options)
    if text.head.count("\n") < 10:
        with text.open() as file:
            whole = file.read(1000 * HEAD_BYTES)
        if row := numbers_in_a_row(whole):
            return table_draft(Table(path.name, (Column("", "", np.array(row, float)),)), options)
    return _table(text, options)


def _table(text: TextFile, options: ReadOptions) -> Draft:
    return draft_in_pieces(text, options) or table_draft(read_delimited(text, options), options)
