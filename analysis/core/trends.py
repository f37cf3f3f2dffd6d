"""Values at irregular times: a measure's trend, and smoothing, sampling and runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.core.arrays import Bools, Floats, Ints
from analysis.core.edits import Span
from analysis.core.source import Form, Source
from analysis.core.spans import inside

SHORTEST_GAP_S = 5.0  # a few lost beats are bridged


@dataclass(frozen=True, eq=False)
class Trend:
    """One measure over time: values in time order on the sensor's clock, none of them NaN."""

    label: str  # such as "Estimated MAP": an estimate is never called simply MAP
    unit: str
    source: Source
    time_s: Floats
    values: Floats
    step_s: float  # the usual time from one value to the next

    @classmethod
    def of(
        cls, label: str, unit: str, source: Source | str, time_s: Floats, values: Floats
    ) -> "Trend":
        step_s = median(np.diff(time_s)) if len(time_s) > 1 else 0.0
        known = np.isfinite(values) & np.isfinite(time_s)
        return cls(label, unit, Source.of(source), time_s[known], values[known], step_s)

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def gap_s(self) -> float:
        """Values further apart than this say nothing of the time between."""
        return max(SHORTEST_GAP_S, 2.5 * self.step_s)

    @property
    def is_quick(self) -> bool:
        """Whether it can follow a response of a few seconds."""
        return self.gap_s <= 3 * SHORTEST_GAP_S and self.source.form is not Form.READINGS

    def where(self, kept: Bools) -> "Trend":
        if kept.all():
            return self
        return replace(self, time_s=self.time_s[kept], values=self.values[kept])

    def joined(self, time_s: Floats, values: Floats) -> "Trend":
        """Return it with more values, less any that are NaN."""
        time_s, values = np.append(self.time_s, time_s), np.append(self.values, values)
        order = np.argsort(time_s)
        return replace(self, time_s=time_s[order], values=values[order]).where(
            ~np.isnan(values[order])
        )

    def without(self, spans: Sequence[Span]) -> "Trend":
        return self.where(~inside(self.time_s, spans)) if spans else self

    def between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        return self.time_s[first:last], self.values[first:last]

    def median(self, span: Span | None) -> float:
        return median_between(self.time_s, self.values, *span) if span else np.nan

    def at(self, time_s: Floats, gap_s: float | None = None) -> Floats:
        """Interpolated; NaN in gaps and beyond the ends."""
        if len(self) < 2:
            return np.full(time_s.shape, np.nan)
        after = np.clip(np.searchsorted(self.time_s, time_s), 1, len(self) - 1)
        bridged = self.time_s[after] - self.time_s[after - 1] <= (gap_s or self.gap_s)
        values = np.interp(time_s, self.time_s, self.values, np.nan, np.nan)
        return np.where(bridged, values, np.nan)

    def nearest(self, time_s: Floats) -> Floats:
        """The value that stands for each moment: its own beat's, or a monitor's closest."""
        within_s = min(max(1.5 * self.step_s, 1.5), 60.0)
        if self.source.form in (Form.WAVEFORM, Form.LISTED):
            within_s = max(0.75 * self.step_s, 0.5)
        return sample_nearest(self.time_s, self.values, time_s, within_s)

    def means(self, edges_s: Floats, fewest: int = 1) -> Floats:
        """The mean between each pair of neighbouring edges."""
        return self.means_over(edges_s[:-1], edges_s[1:], fewest)

    def means_over(self, start_s: Floats, end_s: Floats, fewest: int = 1) -> Floats:
        first, last = np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s)
        total = np.append(0, np.cumsum(self.values, dtype=float))
        return (total[last] - total[first]) / np.where(last - first >= fewest, last - first, np.nan)


def median(values: Floats) -> float:
    """The median of the finite values; NaN, and no warning, where there are none."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite, overwrite_input=True)) if len(finite) else np.nan


def median_between(time_s: Floats, values: Floats, start_s: float, end_s: float) -> float:
    return median(
        values[np.searchsorted(time_s, start_s) : np.searchsorted(time_s, end_s, "right")]
    )


def _rolling(time_s: Floats, values: Floats, window_s: float) -> Any:
    import pandas as pd  # here, since reading a file need not wait for it

    stamps = pd.DatetimeIndex((time_s * 1e6).astype("int64").view("datetime64[us]"))
    return pd.Series(values, stamps).rolling(pd.Timedelta(seconds=window_s), center=True)


def running_median(time_s: Floats, values: Floats, window_s: float) -> Floats:
    """A centred median that skips NaN, and so fills gaps shorter than its window."""
    return _rolling(time_s, values, window_s).median().to_numpy() if len(time_s) else values


def running_mean(time_s: Floats, values: Floats, window_s: float) -> Floats:
    return _rolling(time_s, values, window_s).mean().to_numpy() if len(time_s) else values


def binned_medians(time_s: Floats, values: Floats, bin_s: float, bins: int) -> Floats:
    """The median in each bin from 0 s; NaN in empty ones."""
    import pandas as pd

    grouped = pd.Series(values).groupby((time_s // bin_s).astype(int)).median()
    return grouped.reindex(range(bins)).to_numpy(dtype=float)


def binned_means(time_s: Floats, values: Floats, bin_s: float, bins: int) -> Floats:
    """Likewise, with each value weighed by the time until the next."""
    index, weights = (time_s // bin_s).astype(int).clip(0, bins), beat_durations_s(time_s)
    total, weight = (np.bincount(index, w, bins + 1)[:bins] for w in (weights * values, weights))
    return total / np.where(weight > 0, weight, np.nan)


def nearest(time_s: Floats, at_s: Floats) -> Ints:
    """The index of the closest of the sorted, non-empty `time_s` to each moment."""
    return np.searchsorted((time_s[1:] + time_s[:-1]) / 2, at_s)


def sample_nearest(time_s: Floats, values: Floats, at_s: Floats, within_s: float) -> Floats:
    """The closest value to each moment; NaN where none is near enough."""
    if not len(time_s):
        return np.full(len(at_s), np.nan)
    index = nearest(time_s, at_s)
    return np.where(np.abs(time_s[index] - at_s) <= within_s, values[index], np.nan)


def any_within(time_s: Floats, at_s: Floats, within_s: float) -> Bools:
    """Whether one of the sorted `time_s` lies so near to each moment."""
    return np.isfinite(sample_nearest(time_s, time_s, at_s, within_s))


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """The first index, and one past the last, of each run of True."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def beat_durations_s(time_s: Floats, longest_s: float = 3.0) -> Floats:
    """How long each beat stands for. A gap in the recording counts for one usual beat."""
    if len(time_s) < 2:
        return np.zeros(len(time_s))
    steps = np.diff(time_s, append=np.inf)
    return np.where(steps > longest_s, min(median(steps), longest_s), steps)
