"""What a format's reader hands over, before roles and units are settled."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.core import Event, Floats
from analysis.core.recording import Subject
from analysis.readers.naming.names import Choice

#: The day given to a time of day that comes with no date.
NO_DATE = datetime(2000, 1, 1)


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel as the file has it: at a rate, or else with a stamp for each value."""

    name: str
    values: Floats
    unit: str = ""
    rate_hz: float | None = None
    start_s: float = 0.0
    time_s: Floats | None = None  # in order; channels of one table share the array
    choice: Choice | None = None  # where the format itself says what the channel is
    per_beat: bool = False  # where the format says that its rows are heartbeats
    former_name: str = ""  # where an earlier version gave it another name

    def readings(self) -> tuple[Floats, Floats]:
        """The times and values that are present."""
        present = np.flatnonzero(np.isfinite(self.values))
        values = self.values[present].astype(np.float64)
        if self.time_s is not None:
            return self.time_s[present], values
        return self.start_s + present / (self.rate_hz or np.nan), values


@dataclass(frozen=True, eq=False)
class Draft:
    traces: tuple[Trace, ...] = ()
    events: tuple[Event, ...] = ()
    clock_start: datetime | None = None
    dated: bool = True
    subject: Subject = Subject()  # noqa: RUF009 (it is frozen)
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    utc_offset_s: float | None = None
    former_channels: tuple[str, ...] = ()
    clock_change: tuple[float, float] | None = None
