"""EmotiBit, as its DataParser writes it: a table for each two-letter type of data."""

import re
from dataclasses import replace

from analysis.core import InputError
from analysis.readers.devices.named import device_choice
from analysis.readers.draft import Draft
from analysis.readers.naming.words import plain
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import read_delimited
from analysis.readers.tables.meaning import table_draft

#: Whatever is not listed is not used.
_TYPES = {
    "PG": ("ppg:530", ""),
    "PR": ("ppg:660", ""),
    "PI": ("ppg:940", ""),
    **{f"A{axis.upper()}": (f"accel:{axis}", "g") for axis in "xyz"},
    "HR": ("hr", "bpm"),
    "BI": ("rr", "ms"),
}
_TICKS = "emotibittimestamp"  # its own clock, in ms
_NOTES = "UN"
_UNPARSED = re.compile(r"(?:\d+,\d+,\d+,[A-Z][A-Z\d%],\d,\d+.*\n){5}")


def matches(text: TextFile) -> bool:
    parsed = re.search(
        r"(?i)Emoti.?Bit.?Timestamp.*Type.?Tag|Type.?Tag.*Emoti.?Bit.?Timestamp", text.head[:600]
    )
    return bool(parsed or _UNPARSED.match(text.head))


def load(text: TextFile, options: ReadOptions) -> Draft:
    if _UNPARSED.match(text.head):
        raise InputError(
            f"‘{text.name}’ is an EmotiBit’s raw log. Run it through EmotiBit DataParser, and add "
            "the files that it writes."
        )
    table = read_delimited(text, options)
    titled = {plain(c.title).replace(" ", ""): c for c in table.columns if c.title}
    time = next(
        (c for title, c in titled.items() if "timestamp" in title and title != _TICKS), None
    )
    time = time or titled[_TICKS]
    data = next((c for c in titled.values() if len(c.title) == 2), [*titled.values()][-1])
    packet = [column for column in titled.values() if column not in (time, data)]
    if time is titled.get(_TICKS):
        time = replace(time, title="Time", unit="ms")
    kind = data.title.upper()
    role, unit = _TYPES.get(kind, ("ignore", ""))
    data = replace(data, title="Event" if kind == _NOTES else data.title, unit=unit)
    draft = table_draft(replace(table, columns=(time, data)), options)
    choice = device_choice("an EmotiBit", kind, role)
    return replace(
        draft,
        traces=tuple(
            replace(trace, choice=choice, per_beat=kind == "BI") for trace in draft.traces
        ),
        former_channels=tuple(column.title for column in packet),
    )
