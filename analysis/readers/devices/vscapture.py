"""VSCapture: a monitor's waves, a file each with no titles, and the Datex AS/3 table of numbers."""

import io
import re
from dataclasses import replace
from itertools import islice

from analysis.readers.draft import Draft
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import read_delimited, split_rows, table_of_rows
from analysis.readers.tables.layout import HEAD_ROWS, find_layout
from analysis.readers.tables.meaning import table_draft

_WAVE = re.compile(r"(?i)((?:NOM|DRI)_\w+?|[a-z\d]+)WaveExport")
WHOLE_COLUMNS = 7  # the date, time, HR, three pressures and SpO2 never have decimals


def matches(text: TextFile) -> bool:
    untitled = text.head.lstrip('"')[:1].isdigit()
    return bool(untitled and _WAVE.search(text.name)) or text.head.startswith("VitalSignsCapture")


def load(text: TextFile, options: ReadOptions) -> Draft:
    if not (wave := _WAVE.search(text.name)):
        return _numbers(text, options)
    if re.match(r"\d\d-\d\d-\d{4}", text.head):  # its own form, whatever the computer's
        options = replace(options, date_order=options.date_order or "dmy")
    table = read_delimited(text, options)
    # Between them may stand the monitor's tick count and the computer's clock.
    time, *between, values = (c for c in table.columns if c.has_cells)
    columns = (replace(time, title="Time"), replace(values, title=wave[1]))
    draft = table_draft(replace(table, columns=columns), options)
    number = sum(column.numbers is not None for column in between) + 1
    traces = tuple(replace(trace, former_name=f"Channel {number}") for trace in draft.traces)
    return replace(draft, traces=traces)


def _numbers(text: TextFile, options: ReadOptions) -> Draft:
    """It writes decimals as the computer's language does, and never quotes them."""
    rows = list(islice(split_rows(io.StringIO(text.head), ","), HEAD_ROWS))
    header = next((row for row in rows if len(row) > WHOLE_COLUMNS), [])
    with text.open() as file:
        shifted = any(any(row[len(header) :]) for row in split_rows(file, ","))
    if not (header and shifted):
        return table_draft(read_delimited(text, options), options)
    layout = find_layout(text.name, [row[:WHOLE_COLUMNS] for row in rows])
    with text.open() as file:
        body = (
            row[:WHOLE_COLUMNS] for row in islice(split_rows(file, ","), layout.first_row, None)
        )
        table = table_of_rows(text.name, layout, body, options, ",")
    warning = (
        f"The rows of ‘{text.name}’ are longer than its header, because decimal commas split "
        f"their cells. The columns from ‘{header[WHOLE_COLUMNS].strip()}’ on were left out. To "
        "keep them, run VSCapture on a computer that is set to write a decimal point."
    )
    return table_draft(replace(table, warnings=(*table.warnings, warning)), options)
