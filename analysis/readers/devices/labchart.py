"""LabChart text exports: blocks of samples, each under its own header, with comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa

from analysis.core import Event, InputError
from analysis.readers.draft import Draft, Trace
from analysis.readers.limits import check_channels, check_rate
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.cells import parse_column
from analysis.readers.tables.headings import seconds_per_unit

SERIAL_ZERO = datetime(1899, 12, 30)
UNDATED_PAUSE_S = 1.0
_KEY = re.compile(r"\"?([A-Za-z]+) ?=\"?[\t,;]?(.*)")
_COMMENT = re.compile(r"#(?:\*|-?\d+) ?")
_CHUNK_ROWS = 20_000


@dataclass
class _Block:
    header: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)


def matches(text: TextFile) -> bool:
    head = text.head[:4000]
    return all(re.search(rf"(?im)^\"?{key} ?=", head) for key in ("Interval", "ChannelTitle"))


def load(text: TextFile, options: ReadOptions) -> list[Draft]:
    """A draft for each block. Those of one file are joined as consecutive files are."""
    after_key = re.search(r"(?im)^\"?ChannelTitle ?=\"?([,;]?)", text.head)
    separator = (after_key[1] if after_key else "") or "\t"
    drafts: list[Draft] = []
    end_s = 0.0
    for block in _blocks(text):
        draft = _draft(text.name, block, separator)
        if drafts and not (draft.clock_start and drafts[0].clock_start):
            draft = _after(text.name, draft, end_s, drafts[0].clock_start)
        end_s = max(t.start_s + len(t.values) / (t.rate_hz or 1) for t in draft.traces)
        drafts.append(draft)
    if not drafts:
        raise InputError(f"‘{text.name}’ has a LabChart header but no samples. Export it again.")
    return drafts


def _blocks(text: TextFile) -> Iterator[_Block]:
    block = _Block()
    with text.open() as file:
        for line in file:
            if not line[0].isdigit() and (key := _KEY.match(line)):
                if block.lines:
                    yield block
                    undated = {k: v for k, v in block.header.items() if k != "exceldatetime"}
                    block = _Block(undated)
                block.header[key[1].lower()] = key[2].replace('"', "")
            elif "channeltitle" in block.header and line.strip(" \t\n\0,;`"):
                cells, *comments = _COMMENT.split(line) if "#" in line else (line,)
                if cells.strip():
                    block.lines.append(cells)
                row = max(0, len(block.lines) - 1)
                block.comments += [(row, comment.strip(' \t\n",;')) for comment in comments]
    if block.lines:
        yield block


def _draft(file: str, block: _Block, separator: str) -> Draft:
    def listed(key: str) -> list[str]:
        return [cell.strip() for cell in block.header.get(key, "").rstrip("\t ,;").split(separator)]

    interval = re.match(
        r"\s*([\d.,]+(?:[eE][-+]?\d+)?)\s*([^\s,;]*)", block.header.get("interval", "")
    )
    interval_s = _number(interval[1]) * (seconds_per_unit(interval[2]) or 1) if interval else 0.0
    rate_hz = round(1 / interval_s, 6) if interval_s else 0.0
    check_rate(file, rate_hz)
    titles = listed("channeltitle")
    check_channels(file, len(titles))
    rows = _rows(block.lines[:200], separator)
    # A date and a time may come before the channels.
    leading = max(0, int(np.median([len(row) for row in rows])) - len(titles))
    decimal = "," if separator != "," and any("," in line for line in block.lines[:200]) else "."
    columns = _numbers(block.lines, separator, leading + len(titles), decimal)
    start_s, warnings = 0.0, []
    if leading and listed("timeformat")[0].lower() in ("startofblock", ""):
        stamps = columns[leading - 1]
        start_s = float(np.nan_to_num(stamps[0]))
        if (np.diff(stamps) < 0).any():
            warnings.append(
                f"The time in ‘{file}’ starts again with no new header. Its blocks were put end "
                "to end: export it with block headers to keep the pauses."
            )
    units = [
        unit if unit not in ("", "*") else span.partition(" ")[2]
        for _, unit, span in zip_longest(titles, listed("unitname"), listed("range"), fillvalue="")
    ]
    traces = [
        Trace(title, values, unit, rate_hz, start_s)
        for title, unit, values in zip(titles, units, columns[leading:], strict=False)
    ]
    events = [Event(start_s + row / rate_hz, comment) for row, comment in block.comments]
    serial = _number(listed("exceldatetime")[0])
    clock = SERIAL_ZERO + timedelta(seconds=round(serial * 86_400, 4)) if 1 < serial < 1e5 else None
    return Draft(tuple(traces), tuple(events), clock, warnings=tuple(warnings))


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    by = separator if separator in lines[0] else None
    return [line.rstrip(' \t\n,;"').split(by) for line in lines]


def _numbers(lines: list[str], separator: str, width: int, decimal: str) -> list[np.ndarray]:
    parts: list[list[np.ndarray]] = [[] for _ in range(width)]
    for first in range(0, len(lines), _CHUNK_ROWS):
        rows = _rows(lines[first : first + _CHUNK_ROWS], separator)
        columns = islice(zip_longest(*rows, fillvalue=""), width)
        for part, cells in zip_longest(parts, columns):
            text = pa.array(cells or [""] * len(rows), pa.string())
            numbers = parse_column("", "", text, decimal).numbers
            part.append(np.full(len(rows), np.nan) if numbers is None else numbers)
    return [np.concatenate(part) for part in parts]


def _number(text: str) -> float:
    try:
        return float(text.strip(",").replace(",", "."))
    except ValueError:
        return 0.0


def _after(file: str, draft: Draft, end_s: float, clock: datetime | None) -> Draft:
    by_s = end_s + UNDATED_PAUSE_S - draft.traces[0].start_s
    warning = (
        f"The blocks of ‘{file}’ have no start times, so each was put {UNDATED_PAUSE_S:g} s after "
        "the last. The real pauses are unknown."
    )
    return replace(
        draft,
        traces=tuple(replace(trace, start_s=trace.start_s + by_s) for trace in draft.traces),
        events=tuple(replace(event, time_s=event.time_s + by_s) for event in draft.events),
        clock_start=clock,
        warnings=(*draft.warnings, warning),
    )
