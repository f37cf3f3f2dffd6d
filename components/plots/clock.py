"""Case time on an axis, and as people type it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import InputError, Span
from analysis.core.clock import DAY_S, CaseClock
from analysis.pipeline.results import Results

TICKS = 6
SHORTEST_SPAN_S = 1.0
_STEPS_S = (
    *(0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY_S * days for days in (1, 2, 7, 14, 28, 56, 100, 200, 500, 1000, 2000, 5000)),
)
_TIME = re.compile(r"(?:day\s*(\d+)\s+)?([-−])?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?", re.I)


@dataclass(frozen=True)
class Clock(CaseClock):
    @classmethod
    def of(cls, results: Results) -> "Clock":
        recording = results.sensor.recording
        return cls(recording.clock_start, results.duration_s, recording.clock_change)

    def ticks(self, span: Span) -> dict[str, object]:
        """Axis ticks, reaching a screen further each way so that a drag finds them there."""
        width_s = span[1] - span[0]
        step_s = next((step for step in _STEPS_S if width_s / step <= TICKS), _STEPS_S[-1])
        first = math.ceil((span[0] - width_s + self.zero_s) / step_s)
        at_s = (np.arange(first, first + 3 * width_s / step_s) * step_s - self.zero_s).tolist()
        labels = [self.label(t, 1 if step_s < 1 else 0) for t in at_s]
        if self.start and step_s >= 60:
            labels = [label[:-3] for label in labels]
        return {"tickvals": at_s, "ticktext": labels}

    def parse(self, words: str, near_s: float | None = None) -> float:
        """Seconds from what `label` writes, or from a plain number of seconds."""
        words = words.strip()
        if re.fullmatch(r"-?\d{1,9}([.,]\d+)?", words):
            return float(words.replace(",", "."))
        found = _TIME.fullmatch(words)
        if found is None:
            raise InputError(
                f"‘{words}’ is not a time. Write it as {self.label(90)}, or in seconds."
            )
        day, minus, first, second, third, fraction = found.groups()
        # Two numbers are hours and minutes on a wall clock, and otherwise minutes and seconds.
        parts = [first, second, third or 0] if third or self.start else [0, first, second]
        total = sum(int(part) * unit for part, unit in zip(parts, (3600, 60, 1), strict=True))
        total_s = total + float((fraction or "0").replace(",", "."))
        time_s = (-total_s if minus else total_s) - self.zero_s
        if self.start is None:
            return time_s
        if day:
            return self.elapsed_s(time_s + (int(day) - 1) * DAY_S)
        near_s = self.duration_s / 2 if near_s is None else near_s
        return self.elapsed_s(time_s + round((near_s - time_s) / DAY_S) * DAY_S)


def span_within(asked: Sequence[float] | None, end_s: float) -> Span:
    """The part of a span that lies in the case; with none, the whole case."""
    if not (asked and all(map(math.isfinite, asked))):
        return 0.0, end_s
    start_s = min(max(asked[0], 0.0), end_s - SHORTEST_SPAN_S)
    return start_s, min(max(asked[1], start_s + SHORTEST_SPAN_S), end_s)
