"""LabChart's own files, through adichtion. That is under the GPL, so it is an optional extra."""

from pathlib import Path
from typing import Any

import numpy as np

from analysis.core import Event
from analysis.errors import PassingError
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions


def load(path: Path, options: ReadOptions) -> list[Draft]:
    try:
        from adichtion import AdichtFile
    except ImportError:
        raise PassingError(
            f"‘{path.name}’ is LabChart’s own format. In LabChart, choose File, Export, and save "
            "it as MATLAB or as LabChart text. Or install hemoreview with its ‘labchart’ extra."
        ) from None
    with AdichtFile(path) as file:
        channels = [channel for channel in range(file.n_channels) if file.has_data(channel)]
        limits.check_channels(path.name, len(channels))
        limits.check_samples(path.name, sum(r.n_samples(c) for r in file.records for c in channels))
        return [
            _block(record, channels, file.channel_titles) for record in file.records if record.ticks
        ]


def _block(record: Any, channels: list[int], titles: list[str]) -> Draft:
    traces = (
        Trace(
            titles[channel],
            np.array(record.read(channel), np.float32),
            record.value_label(channel).replace("converted", ""),
            record.sample_rate_hz(channel),
        )
        for channel in channels
    )
    events = (
        Event(comment.tick / record.tick_rate_hz, comment.text) for comment in record.comments
    )
    start = record.start_local
    zone = start.utcoffset()
    return Draft(
        tuple(traces),
        tuple(events),
        start.replace(tzinfo=None),
        utc_offset_s=None if zone is None else zone.total_seconds(),
    )
