"""What goes into an alignment, and what comes out."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeVar

import numpy as np

from analysis.core import Floats

Method = Literal["beat_intervals", "heart_rate", "pressure", "taps", "wall_clock", "manual", "none"]
Source = Literal["ecg", "pulses", "intervals", "beat_values", "heart_rate", "none"]
Time = TypeVar("Time", float, Floats)


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Rhythm:
    """What a recording offers for matching, in seconds on its own clock."""

    source: Source = "none"
    time_s: Floats = field(default_factory=_empty)  # of `hr_bpm`
    hr_bpm: Floats = field(default_factory=_empty)  # NaN where it can't be trusted
    beat_s: Floats = field(default_factory=_empty)  # empty where there is only a trend
    interval_s: Floats = field(default_factory=_empty)  # that ends at each beat, or NaN
    mark_delay_s: float = 0.0  # of an ECG's marks, after the middle of the QRS
    tap_s: Floats = field(default_factory=_empty)
    clock_start: datetime | None = None
    dated: bool = True
    pressure_s: Floats = field(default_factory=_empty)
    pressure_mmhg: Floats = field(default_factory=_empty)


@dataclass(frozen=True)
class Candidate:
    """An offset at which the match peaks."""

    offset_s: float
    score: float


@dataclass(frozen=True, eq=False)
class Alignment:
    """Sensor time = offset_s + reference time × (1 + drift_ppm / 10⁶).

    For rhythms a score is the match in standard deviations above chance; for taps, how many pair.
    """

    offset_s: float
    drift_ppm: float
    confident: bool
    method: Method
    note: str
    candidates: tuple[Candidate, ...] = ()  # the best first, then the runners-up
    score_offset_s: Floats = field(default_factory=_empty)
    score: Floats = field(default_factory=_empty)

    @classmethod
    def manual(cls, offset_s: float, drift_ppm: float = 0.0) -> "Alignment":
        return cls(float(offset_s), float(drift_ppm), True, "manual", "Set by hand.")

    def to_sensor(self, time_s: Time) -> Time:
        return self.offset_s + time_s * (1 + self.drift_ppm / 1e6)

    def to_reference(self, time_s: Time) -> Time:
        return (time_s - self.offset_s) / (1 + self.drift_ppm / 1e6)
