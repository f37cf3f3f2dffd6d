"""What a standard test gives: marks that the user can move, and the figures from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from analysis.core import Event, Floats, Span
from analysis.core.trends import nearest

NEAREST_S = 3.0
Trace = Literal["sbp", "map", "hr"]


@dataclass(frozen=True)
class Mark:
    name: str
    label: str
    trace: Trace | None  # None for a moment that belongs to no beat
    time_s: float
    value: float
    moved: bool


@dataclass(frozen=True)
class Result:
    """NaN where it can't be had, and then `reason` says why."""

    column: str
    label: str
    value: float
    unit: str
    decimals: int
    reason: str = ""


@dataclass(frozen=True, eq=False)
class StandardTest:
    kind: str  # "tilt", "valsalva", "standing" or "breathing"
    title: str
    event: Event  # that names it; with no text where the test is a guess
    span: Span  # to look at
    traces: Mapping[Trace, tuple[Floats, Floats]]
    marks: tuple[Mark, ...]
    results: tuple[Result, ...]
    remarks: tuple[str, ...] = ()
    response: str | None = None  # to a tilt, where it can be named
    pattern: str = ""  # of a tilt: the first remark, without a faint's figures

    @property
    def time_s(self) -> float:
        return self.event.time_s

    @property
    def guessed(self) -> bool:
        return not self.event.text


@dataclass(eq=False)
class Marker:
    """Places marks on the beats. One that the user moved goes to the beat nearest their choice."""

    traces: Mapping[Trace, tuple[Floats, Floats]]
    moved: Mapping[str, float]
    marks: list[Mark] = field(default_factory=list)

    def moment(self, name: str, label: str, time_s: float) -> float:
        time_s = self.moved.get(name, time_s)
        self.marks.append(Mark(name, label, None, time_s, np.nan, name in self.moved))
        return time_s

    def at(self, name: str, label: str, trace: Trace, time_s: float) -> tuple[float, float]:
        """The time and the value of the beat that it lands on; NaN if none is near."""
        beats_s, values = self.traces[trace]
        time_s = self.moved.get(name, time_s)
        if not (len(beats_s) and np.isfinite(time_s)):
            return np.nan, np.nan
        beat = nearest(beats_s, np.array([time_s]))[0]
        if abs(beats_s[beat] - time_s) > NEAREST_S and name not in self.moved:
            return np.nan, np.nan
        found = float(beats_s[beat]), float(values[beat])
        self.marks.append(Mark(name, label, trace, *found, name in self.moved))
        return found

    def extreme(
        self, name: str, label: str, trace: Trace, span: Span, sign: int, flanked: bool = False
    ) -> tuple[float, float]:
        """At the highest value in a span, or for a `sign` of −1 the lowest.

        A rate that is `flanked` has normal intervals on both sides: beside noise it may be false.
        """
        beats_s, values = self.traces[trace]
        allowed = (beats_s >= span[0]) & (beats_s <= span[1])
        if flanked:
            follows = np.diff(beats_s, prepend=-np.inf) < 1.25 * 60 / values
            sure = allowed & follows & np.roll(follows, -1)
            allowed = sure if sure.any() else allowed
        inside = np.flatnonzero(allowed)
        time_s = beats_s[inside[np.argmax(sign * values[inside])]] if len(inside) else np.nan
        return self.at(name, label, trace, time_s)


def result(column: str, label: str, value: float, unit: str, decimals: int, why: str) -> Result:
    return Result(column, label, float(value), unit, decimals, "" if np.isfinite(value) else why)
