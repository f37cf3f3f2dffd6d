"""AcqKnowledge text exports: the interval, each channel's name and unit, then the samples."""

import re

import numpy as np

from analysis.core import InputError
from analysis.readers.draft import Draft, Trace
from analysis.readers.limits import check_channels
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import numbers_below
from analysis.readers.tables.headings import seconds_per_unit
from analysis.readers.tables.preamble import rate_in

_OPENING = re.compile(r"(?m)^\W*(\d[\d.,e-]* m?sec/sample)\W*?\n\W*(\d+) channels?\W*?\n")
_PADDING = ' \t,;"'


def matches(text: TextFile) -> bool:
    return bool(_OPENING.search(text.head[:1000]))


def load(text: TextFile, options: ReadOptions) -> Draft:
    opening = _OPENING.search(text.head)
    assert opening
    rate_hz, count = rate_in(opening[1]) or 0.0, int(opening[2])
    check_channels(text.name, count)
    lines = text.head.split("\n")
    row = text.head.count("\n", 0, opening.end())
    described = [line.strip(_PADDING) for line in lines[row : row + 2 * count]]
    row += 2 * count
    titles = re.findall(r"[^\t,;\"]+", lines[row].strip()) if "CH" in lines[row] else []
    row += bool(titles)
    # Under the titles stands each channel's number of samples.
    counts = re.split(r"[\t,; ]+", lines[row].strip(_PADDING))
    counted = bool(titles) and len(counts) == count and all(map(str.isdecimal, counts))
    columns = numbers_below(text, row + counted, options)
    if len(columns) - count not in (0, 1):
        raise InputError(
            f"‘{text.name}’ lists {count} channels but has {len(columns)} columns. Export it again."
        )
    start_s = 0.0
    if len(columns) > count and titles:
        start_s = float(np.nan_to_num(columns[0][0])) * (seconds_per_unit(titles[0]) or 1)
    formers = titles[-count:] or [""] * count
    traces = (
        Trace(name, values, unit, round(rate_hz, 6), start_s, former_name=former.strip())
        for name, unit, values, former in zip(
            described[::2], described[1::2], columns[-count:], formers, strict=True
        )
    )
    return Draft(tuple(traces))
