"""What every reader returns: signals, series and events on one device's clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.levels import Pyramid
from analysis.core.roles import Role
from analysis.core.wording import Described, count, duration

MOST_LISTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class Signal(Described):
    """A waveform, sampled regularly. `from_arrays` is the easy way to make one.

    Attributes:
        name: The channel's name. Where `role` is not given, `analyze` tells it from this.
        samples: With NaN in gaps. They may be memory-mapped: never write to them.
        rate_hz: The sampling rate.
        role: What it holds, as `--role` takes it: "ecg", "ppg", "abp" and so on.
        start_s: The time of the first sample.

    >>> Signal("ECG", np.zeros(7500), rate_hz=250).end_s
    30.0
    """

    name: str
    samples: Floats
    rate_hz: float
    role: Role = Role.IGNORE
    unit: str = ""
    start_s: float = 0.0
    wavelength_nm: float | None = None
    distance_mm: float | None = None  # from a NIRS source to its detector
    axis: str | None = None  # "x", "y" or "z" of an accelerometer
    inverted: bool | None = None  # set by the user; None leaves polarity to the detectors
    role_reason: str = ""
    digest: str = ""  # of the samples, where storage knows it; spares hashing them again
    levels: Pyramid | None = None  # where storage has them; spare a wide plot reading every sample
    role_guessed: bool = False  # from its shape alone
    former_name: str = ""  # as an earlier version read it; stored settings may use it

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def description(self) -> list[str]:
        length = f"{duration(self.duration_s)} at {self.rate_hz:g} Hz"
        return [f"Signal ‘{self.name}’: {self.role}, {length}"]

    def between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Times and samples in a span, without copying the samples."""
        edges = np.ceil((np.array([start_s, end_s]) - self.start_s) * self.rate_hz)
        first, last = np.clip(edges, 0, len(self.samples)).astype(int)
        return self.start_s + np.arange(first, last) / self.rate_hz, self.samples[first:last]


@dataclass(frozen=True, eq=False, repr=False)
class Series(Described):
    """Values at irregular times: cuff readings, a monitor's trends, beat-to-beat exports.

    Attributes:
        name: The channel's name.
        time_s: In order.
        values: One for each time, with no NaN.
        role: What it holds: "cuff_sbp", "hr", "co" and so on.

    >>> example().series[0]
    <Series ‘SBP’: cuff_sbp, 9 values>
    """

    name: str
    time_s: Floats
    values: Floats
    role: Role = Role.IGNORE
    unit: str = ""
    role_reason: str = ""
    # Its rows are heartbeats. An interval or HR may be the one that ends or begins at its beat.
    per_beat: bool = False
    former_name: str = ""

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0]) if len(self.time_s) else 0.0

    @property
    def end_s(self) -> float:
        return float(self.time_s[-1]) if len(self.time_s) else 0.0

    def description(self) -> list[str]:
        return [f"Series ‘{self.name}’: {self.role}, {count(len(self.values), 'value')}"]


@dataclass(frozen=True)
class Event:
    """Something that happened at `time_s`, in the words of `text`; a span if it has an `end_s`.

    >>> Event(60, "Tilt up")
    Event(time_s=60, text='Tilt up', end_s=None)
    """

    time_s: float
    text: str
    end_s: float | None = None


@dataclass(frozen=True)
class Subject:
    """The details that the methods use. Names and birth dates are never kept."""

    age: float | None = None
    sex: Literal["f", "m"] | None = None
    height_cm: float | None = None
    weight_kg: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Recording(Described):
    """What `read` and `from_arrays` return: all that one device recorded, in seconds.

    Attributes:
        name: Of its files.
        signals, series, events: Its waveforms, irregular values and events. Names are unique.
        clock_start: The wall clock at 0 s, where the file has one.
        simulated: Whether it was made up. Every result and plot then says so.
        warnings: What was doubtful in reading it.

    >>> example().signal("ECG").rate_hz
    250.0
    """

    name: str
    signals: tuple[Signal, ...] = ()
    series: tuple[Series, ...] = ()
    events: tuple[Event, ...] = ()
    clock_start: datetime | None = None
    dated: bool = True  # False where the file gives a time of day but no date
    subject: Subject = field(default_factory=Subject)
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    utc_offset_s: float | None = None  # of the wall clock, where the file states its time zone
    former_channels: tuple[str, ...] = ()  # columns that an earlier version took for channels
    clock_change: tuple[float, float] | None = None  # when the wall clock jumps, and by how much

    @property
    def channels(self) -> tuple[Signal | Series, ...]:
        return (*self.signals, *self.series)

    @property
    def end_s(self) -> float:
        return max((channel.end_s for channel in self.channels), default=0.0)

    def description(self) -> list[str]:
        simulated = " (simulated)" if self.simulated else ""
        lines = [f"Recording ‘{self.name}’{simulated}: {duration(self.end_s)}"]
        lines += [channel.description()[0] for channel in self.channels[:MOST_LISTED]]
        rest = {
            "more channel": self.channels[MOST_LISTED:],
            "event": self.events,
            "warning": self.warnings,
        }
        return lines + [count(len(items), noun) for noun, items in rest.items() if items]

    def signals_of(self, *roles: Role) -> tuple[Signal, ...]:
        return tuple(signal for signal in self.signals if signal.role in roles)

    def series_of(self, *roles: Role) -> tuple[Series, ...]:
        return tuple(series for series in self.series if series.role in roles)

    def present_names(self, names: Sequence[str]) -> tuple[str, ...]:
        """Stored names of channels, as those channels are called now."""
        renamed = {channel.former_name: channel.name for channel in self.channels}
        current = {channel.name for channel in self.channels}
        return tuple(name if name in current else renamed.get(name, name) for name in names)

    def signal(self, name: str) -> Signal:
        return next(signal for signal in self.signals if signal.name == name)
