"""Events from a table's column of markers or notes."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.core import Event, Floats, Ints
from analysis.readers.naming.names import role_from_name
from analysis.readers.naming.words import plain
from analysis.readers.tables.headings import EVENT, NOTE
from analysis.readers.tables.table import Column

_NO_MARK = ("0", "false", "no")


def event_columns(columns: Sequence[Column], has_channels: bool) -> list[Column]:
    """Those titled as events, else as notes, else the first text of a table with nothing else."""
    texts = [column for column in columns if column.text is not None]
    codes = [c for c in columns if c.text is None and not role_from_name(c.title)]
    titled = [c for c in [*texts, *codes] if EVENT.search(plain(c.title))]
    titled = [c for c in titled if c.text is not None] or titled
    notes = [column for column in texts if NOTE.search(plain(column.title))]
    return titled or notes or ([] if has_channels else texts[:1])


def column_events(
    column: Column, rows: Ints | slice, time_s: Floats, end_s: Floats | None, held: bool
) -> list[Event]:
    """`held`: beside samples, a label written on row after row is one event that lasts."""
    if column.text is not None:
        cells = column.text
    else:
        codes = np.asarray(column.numbers)
        numbers = pa.array(codes, mask=~np.isfinite(codes) | ((codes == 0) & held))
        cells = pc.binary_join_element_wise(column.title, pc.cast(numbers, pa.string()), " ")
    coded = pc.dictionary_encode(cells)
    labels = coded.dictionary.to_pylist()
    index = coded.indices.fill_null(-1).to_numpy()[rows]
    firsts = np.flatnonzero(np.diff(index, prepend=-2) != 0) if held else np.arange(len(index))
    lasts = np.append(firsts[1:], len(index)) - 1
    if held and len(firsts) == 1 and len(index) > 1:
        return []  # the same on every row: it describes the file
    ends_s = time_s[lasts] if end_s is None else end_s[firsts]
    return [
        Event(float(time_s[first]), labels[index[first]], float(end))
        for first, end in zip(firsts, ends_s, strict=True)
        if index[first] >= 0 and not (held and labels[index[first]].lower() in _NO_MARK)
    ]
