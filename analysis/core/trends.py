"""Smoothing, sampling and runs for values at irregular times."""

import numpy as np
import pandas as pd

from analysis.core.arrays import Bools, Floats, Ints


def median(values: Floats) -> float:
    """The median of the finite values; NaN, and no warning, where there are none."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite, overwrite_input=True)) if len(finite) else np.nan


def median_between(time_s: Floats, values: Floats, start_s: float, end_s: float) -> float:
    return median(
        values[np.searchsorted(time_s, start_s) : np.searchsorted(time_s, end_s, "right")]
    )


def _rolling(time_s: Floats, values: Floats, window_s: float) -> "pd.api.typing.Rolling":
    stamps = pd.DatetimeIndex((time_s * 1e6).astype("int64").view("datetime64[us]"))
    return pd.Series(values, stamps).rolling(pd.Timedelta(seconds=window_s), center=True)


def running_median(time_s: Floats, values: Floats, window_s: float) -> Floats:
    """A centred median that skips NaN, and so fills gaps shorter than its window."""
    return _rolling(time_s, values, window_s).median().to_numpy() if len(time_s) else values


def running_mean(time_s: Floats, values: Floats, window_s: float) -> Floats:
    return _rolling(time_s, values, window_s).mean().to_numpy() if len(time_s) else values


def binned_medians(time_s: Floats, values: Floats, bin_s: float, bins: int) -> Floats:
    """The median in each bin from 0 s; NaN in empty ones."""
    grouped = pd.Series(values).groupby((time_s // bin_s).astype(int)).median()
    return grouped.reindex(range(bins)).to_numpy(dtype=float)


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
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def beat_durations_s(time_s: Floats, longest_s: float = 3.0) -> Floats:
    """How long each beat stands for. A gap in the recording counts for one usual beat."""
    if len(time_s) < 2:
        return np.zeros(len(time_s))
    steps = np.diff(time_s, append=np.inf)
    return np.where(steps > longest_s, min(median(steps), longest_s), steps)
