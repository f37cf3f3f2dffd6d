"""BIOPAC AcqKnowledge files, through bioread."""

import io
import logging
from datetime import timedelta
from pathlib import Path

import numpy as np
from bioread.reader import Reader

from analysis.core import Event, InputError
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions

DEFLATE_RATIO = 1032  # the most that zlib can shrink anything by
FREE_HEADER_READS = 10_000
BYTES_PER_HEADER_READ = 200
_SEGMENT_START = "apnd"

# bioread prints its own account of damage, which the caller is told of in plainer words.
logging.getLogger("bioread").setLevel(logging.CRITICAL)


class _StrictFile(io.BufferedReader):
    """Given a damaged count or length, bioread reads headers on and on."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self.reads_left = FREE_HEADER_READS + path.stat().st_size // BYTES_PER_HEADER_READ

    def seek(self, offset: int, whence: int = 0, /) -> int:
        self.reads_left -= 1
        if self.reads_left < 0:
            raise RuntimeError("more headers than the file has room for")
        return super().seek(offset, whence)


def load(path: Path, options: ReadOptions) -> Draft:
    with _StrictFile(path) as source:
        headers = Reader.read_headers(source)
    channels = headers.datafile.channels
    limits.check_channels(path.name, len(channels))
    if any(channel.point_count < 0 or channel.frequency_divider < 1 for channel in channels):
        raise ValueError("a channel's header is damaged")
    limits.check_samples(path.name, sum(channel.point_count for channel in channels))
    room_bytes = path.stat().st_size - headers.data_start_offset
    if sum(c.data_length for c in channels) > room_bytes * (
        DEFLATE_RATIO if headers.is_compressed else 1
    ):
        raise InputError(
            f"‘{path.name}’ is cut short: it lists more samples than it holds. Copy it again."
        )
    for channel in channels:
        limits.check_grid(
            path.name, channel.point_count, channel.point_count, channel.samples_per_second
        )
    file = Reader.read(str(path)).datafile
    traces = [
        Trace(
            channel.name, channel.data.astype(np.float32), channel.units, channel.samples_per_second
        )
        for channel in file.channels
    ]
    end_s = max(channel.point_count / channel.samples_per_second for channel in channels)
    events, segments, clock = [], 0, None
    for marker in file.event_markers or ():
        # Where the start was cut off, the markers in it lie before 0, in a field without a sign.
        time_s = ((marker.sample_index + 2**31) % 2**32 - 2**31) / file.samples_per_second
        if marker.type_code == _SEGMENT_START:
            segments += 1
            if segments == 1 and marker.date_created_utc:
                clock = marker.date_created_utc.replace(tzinfo=None) - timedelta(seconds=time_s)
        if 0 <= time_s <= end_s and (time_s or marker.type_code != _SEGMENT_START):
            events.append(Event(time_s, marker.text or marker.type or "Marker"))
    warnings = []
    if segments > 1:
        warnings.append(
            f"‘{path.name}’ was recorded in {segments} segments, which it holds end to end: "
            "the pauses between them are left out of its time."
        )
    return Draft(tuple(traces), tuple(events), clock, warnings=tuple(warnings), utc_offset_s=0)
