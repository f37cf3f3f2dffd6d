"""Presses of the recorder's event buttons."""

import re
from collections.abc import Sequence

import numpy as np

from analysis.alignment.taps import find_presses, presses_in
from analysis.core import Event, Memo, Role
from analysis.table.streams import Stream

BOUNCE_S = 1.0
_PRESS = re.compile(r"(event )?button\b", re.I)


def channel_presses(streams: Sequence[Stream], memo: Memo) -> tuple[Event, ...]:
    """Each named for its channel."""
    presses = []
    for stream in streams:
        recording = stream.recording
        found = {s.name: presses_in(s.time_s, s.values) for s in recording.series_of(Role.BUTTON)}
        found |= {s.name: memo(find_presses, s) for s in recording.signals_of(Role.BUTTON)}
        for name, time_s in found.items():
            distinct_s = stream.to_sensor(time_s[np.diff(time_s, prepend=-np.inf) > BOUNCE_S])
            presses += [Event(at_s, name) for at_s in distinct_s.tolist()]
    return tuple(presses)


def names_a_press(event: Event) -> bool:
    return bool(_PRESS.match(event.text))
