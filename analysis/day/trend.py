"""One measure over time, whatever it was read from."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.arrays import Bools, Floats
from analysis.core.edits import Span
from analysis.core.recording import Signal
from analysis.core.trends import median

SHORTEST_GAP_S = 5.0  # a few lost beats are bridged


@dataclass(frozen=True, eq=False)
class Trend:
    """Values in time order on the sensor's clock, none of them NaN."""

    label: str
    unit: str
    source: str
    time_s: Floats
    values: Floats
    gap_s: float  # values further apart than this say nothing of the time between

    @classmethod
    def of(cls, label: str, unit: str, source: str, time_s: Floats, values: Floats) -> "Trend":
        step_s = median(np.diff(time_s)) if len(time_s) > 1 else 0.0
        known = np.isfinite(values) & np.isfinite(time_s)
        gap_s = max(SHORTEST_GAP_S, 2.5 * step_s)
        return cls(label, unit, source, time_s[known], values[known], gap_s)

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def is_quick(self) -> bool:
        """Whether it can follow a response of a few seconds."""
        return self.gap_s <= 3 * SHORTEST_GAP_S

    def without(self, spans: tuple[Span, ...]) -> "Trend":
        kept = ~inside(self.time_s, spans) if spans else slice(None)
        return replace(self, time_s=self.time_s[kept], values=self.values[kept])

    def between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        return self.time_s[first:last], self.values[first:last]

    def at(self, time_s: Floats) -> Floats:
        """Interpolated; NaN in gaps and beyond the ends."""
        if len(self) < 2:
            return np.full(time_s.shape, np.nan)
        after = np.clip(np.searchsorted(self.time_s, time_s), 1, len(self) - 1)
        bridged = self.time_s[after] - self.time_s[after - 1] <= self.gap_s
        values = np.interp(time_s, self.time_s, self.values, np.nan, np.nan)
        return np.where(bridged, values, np.nan)

    def means(self, edges_s: Floats, fewest: int = 1) -> Floats:
        """The mean between each pair of neighbouring edges."""
        return self.means_over(edges_s[:-1], edges_s[1:], fewest)

    def means_over(self, start_s: Floats, end_s: Floats, fewest: int = 1) -> Floats:
        first, last = np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s)
        total = np.append(0, np.cumsum(self.values, dtype=float))
        return (total[last] - total[first]) / np.where(last - first >= fewest, last - first, np.nan)


def inside(time_s: Floats, spans: tuple[Span, ...]) -> Bools:
    """Which moments lie in any of the spans, which may overlap."""
    starts, ends = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return np.searchsorted(starts, time_s, "right") > np.searchsorted(ends, time_s, "right")


def joined(spans: list[Span], gap_s: float = 0.0) -> tuple[Span, ...]:
    """The spans in order, with those no more than `gap_s` apart made one."""
    merged: list[Span] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s - merged[-1][1] <= gap_s:
            start_s, earlier_end_s = merged.pop()
            end_s = max(end_s, earlier_end_s)
        merged.append((float(start_s), float(end_s)))
    return tuple(merged)


def block_means(signal: Signal, block_s: float) -> tuple[Floats, Floats]:
    """The middle and the mean of each block of about that length."""
    size = max(1, round(block_s * signal.rate_hz))
    blocks = len(signal.samples) // size
    means = signal.samples[: blocks * size].reshape(blocks, size).mean(axis=1, dtype=float)
    return signal.start_s + (np.arange(blocks) * size + (size - 1) / 2) / signal.rate_hz, means
