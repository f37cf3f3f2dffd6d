"""A case's events, on the sensor's clock."""

from collections.abc import Iterable, Sequence

import numpy as np

from analysis.core import Event
from analysis.table.streams import Stream


def case_events(
    streams: Sequence[Stream], added: Iterable[Event], dropped: Iterable[Event]
) -> tuple[Event, ...]:
    """Those of the files with those found or typed, less any that were deleted, in time order."""
    events = [*added]
    for stream in streams:
        for event in stream.recording.events:
            span = np.array([event.time_s, np.nan if event.end_s is None else event.end_s])
            start_s, end_s = stream.to_sensor(span).tolist()
            events.append(Event(start_s, event.text, None if event.end_s is None else end_s))
    kept = set(events) - set(dropped)
    return tuple(sorted((e for e in events if e in kept), key=lambda event: event.time_s))
