"""Exports that are known and not read. As tables, they would be misread or wrongly refused."""

import re

from analysis.core.errors import InputError
from analysis.readers.draft import Draft
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile

_KNOWN = {
    r"Brain ?Vision .*(Header|Marker) File": (
        "part of a BrainVision recording, which can't be read. Export the recording as EDF."
    ),
    r"count\W+streamType\W+tag\W+time\W+values": (
        "an Everion’s export, with a row for each numbered tag, which can't be read. Save the "
        "times and values of one tag, such as 6 for heart rate, under the titles ‘Time’ and ‘HR’."
    ),
}


def _what(text: TextFile) -> str | None:
    return next(
        (what for start, what in _KNOWN.items() if re.match(rf"\W*{start}", text.head)), None
    )


def matches(text: TextFile) -> bool:
    return bool(_what(text))


def load(text: TextFile, options: ReadOptions) -> Draft:
    raise InputError(f"‘{text.name}’ is {_what(text)}")
