"""A long table of waveforms, read a piece at a time and kept as 32-bit samples.

Read whole, a week of three channels takes several times the memory of its samples. Each piece is
read as a table of its own, so it may be written in any way that a table may. Where the pieces don't
continue one steady rate, the caller reads the file whole.
"""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from analysis.core import Event, InputError
from analysis.core.spool import Spool
from analysis.readers import limits
from analysis.readers.assembly.sampling import Grid, find_grid
from analysis.readers.draft import Draft
from analysis.readers.naming.roles import SLOWEST_WAVEFORM_HZ
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import first_rows, read_rows
from analysis.readers.tables.layout import find_layout
from analysis.readers.tables.meaning import table_draft
from analysis.readers.tables.table import Table

LONG_BYTES = 256 * 1024**2
PIECE_BYTES = 16 * 1024**2
OFF_GRID = 0.3  # of a period; rounded stamps move a piece's start by less


class _UnsteadyError(Exception):
    """The pieces can't be laid end to end."""


def draft_in_pieces(text: TextFile, options: ReadOptions) -> Draft | None:
    """None where the file is short, or must be read whole."""
    if text.path.stat().st_size < LONG_BYTES or text.encoding.startswith(("utf-16", "utf-32")):
        return None
    try:
        with closing(_tables(text, options)) as tables:
            return _joined(text.name, tables, options)
    except _UnsteadyError:
        return None
    finally:
        pa.default_memory_pool().release_unused()


def _tables(text: TextFile, options: ReadOptions) -> Generator[Table, None, None]:
    separator, rows = first_rows(text, options)
    layout = find_layout(text.name, rows, options.title_row)
    with text.path.open("rb") as source, tempfile.TemporaryDirectory() as folder:
        head = b"".join(source.readline(PIECE_BYTES) for _ in range(layout.first_row))
        piece = replace(text, path=Path(folder, text.name))
        while body := source.read(PIECE_BYTES):
            body += source.readline(PIECE_BYTES)
            if text.path.stat().st_size - source.tell() < 1 << 12:
                body += source.read()  # too few rows to show a rate of their own
            if b"\n" not in body:
                raise _UnsteadyError
            with piece.path.open("wb") as file:
                file.writelines((head, body))
            yield read_rows(piece, separator, layout, rows, options)


def _joined(file: str, tables: Iterator[Table], options: ReadOptions) -> Draft:
    table = next(tables)
    first = table_draft(table, options)
    origin = _grid(file, first)
    if origin.rate_hz < SLOWEST_WAVEFORM_HZ:
        raise _UnsteadyError
    samples = [Spool() for _ in first.traces]
    events: list[Event] = []
    warnings, draft, rows, size = list(first.warnings), first, 0, 0
    while True:
        grid = origin if draft is first else _grid(file, draft)
        shift_s = _shift_s(first, draft, size / origin.rate_hz)
        if draft.traces[0].time_s is None:
            shift_s = rows / origin.rate_hz
        exact = (grid.start_s + shift_s - origin.start_s) * origin.rate_hz
        place = round(exact)
        drift = abs(grid.rate_hz / origin.rate_hz - 1) * grid.size
        same = [t.name for t in draft.traces] == [t.name for t in first.traces]
        if not same or place < size or max(abs(exact - place), drift) > OFF_GRID:
            raise _UnsteadyError
        if any(event.end_s not in (None, event.time_s) for event in draft.events):
            raise _UnsteadyError  # a label that is held on many rows may run into the next piece
        warnings += [f"After data row {rows:,}: {w}" for w in draft.warnings if w not in warnings]
        rows += len(table.columns[0].text or np.asarray(table.columns[0].numbers))
        limits.check_grid(file, place + grid.size, rows, origin.rate_hz)
        limits.check_samples(file, (place + grid.size) * len(samples))
        for column, trace in zip(samples, draft.traces, strict=True):
            column.skip_to(place)
            column.append(grid.lay(trace.values))
        size = place + grid.size
        events += [Event(event.time_s + shift_s, event.text) for event in draft.events]
        try:
            table = next(tables)
            draft = table_draft(table, options)
        except StopIteration:
            break
        except InputError as error:
            raise _UnsteadyError from error
    rate_hz, start_s = origin.rate_hz, origin.start_s
    traces = (
        replace(trace, values=column.finish(), time_s=None, rate_hz=rate_hz, start_s=start_s)
        for trace, column in zip(first.traces, samples, strict=True)
    )
    return replace(first, traces=tuple(traces), events=tuple(events), warnings=tuple(warnings))


def _grid(file: str, draft: Draft) -> Grid:
    if not draft.traces or any(t.time_s is not draft.traces[0].time_s for t in draft.traces):
        raise _UnsteadyError
    trace = draft.traces[0]
    if trace.time_s is None:
        return Grid(trace.rate_hz or 0.0, trace.start_s, len(trace.values))
    if trace.time_s[0] == trace.time_s[-1]:
        raise _UnsteadyError
    grid = find_grid(file, trace.time_s)
    if grid.uneven_s is not None or grid.in_packets:
        raise _UnsteadyError
    return grid


def _shift_s(first: Draft, draft: Draft, expected_s: float) -> float:
    """From the piece's 0 s to the file's. A time of day alone is on the nearest day."""
    if (first.clock_start is None, first.utc_offset_s) != (
        draft.clock_start is None,
        draft.utc_offset_s,
    ):
        raise _UnsteadyError
    if first.clock_start is None or draft.clock_start is None:
        return 0.0
    shift_s = (draft.clock_start - first.clock_start).total_seconds()
    days = 0 if first.dated else round((expected_s - shift_s) / limits.DAY_S)
    if first.dated and 3000 < shift_s - expected_s < 4200:
        raise _UnsteadyError  # summer time may have begun between two pieces
    return shift_s + days * limits.DAY_S
