"""The median beat of each stretch of a signal."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.parallel import in_parallel
from analysis.core.recording import Signal

BEATS = 9  # of each stretch, evenly spaced
FEWEST_BEATS = 4
_BATCH = 512


@dataclass(frozen=True, eq=False)
class Ensembles:
    """One entry per stretch that has enough whole beats."""

    start_s: Floats
    cycle_s: Floats
    waves: Floats  # stretches × offsets, each beat less its own mean
    scatter: Floats  # how far the beats usually lie from their median


def samples_at(signal: Signal, time_s: Floats) -> Floats:
    """Between samples, without reading any others; NaN outside the signal."""
    position = (time_s - signal.start_s) * signal.rate_hz
    before = position.astype(int).clip(0, max(len(signal.samples) - 2, 0))
    left, right = (signal.samples.take(before + step, mode="clip") for step in (0, 1))
    inside = (position >= 0) & (position <= len(signal.samples) - 1)
    return np.where(inside, left + (position - before) * (right - left), np.nan)


def ensembles(
    signal: Signal, mark_s: Floats, cycle_s: Floats, offsets_s: Floats, bin_s: float
) -> Ensembles:
    """`mark_s` are the times of good beats, in order, and `cycle_s` their lengths."""
    inside = (mark_s + offsets_s[0] >= signal.start_s) & (
        mark_s + offsets_s[-1] < signal.end_s - 0.1
    )
    mark_s, cycle_s = mark_s[inside], cycle_s[inside]
    bins, firsts, sizes = np.unique(mark_s // bin_s, return_index=True, return_counts=True)
    bins, firsts, sizes = (each[sizes >= FEWEST_BEATS] for each in (bins, firsts, sizes))
    chosen = firsts[:, None] + np.arange(BEATS) * sizes[:, None] // BEATS
    waves, scatter = np.empty((len(bins), len(offsets_s))), np.empty(len(bins))

    def fill(at: int) -> None:
        some = slice(at, at + _BATCH)
        beats = samples_at(signal, mark_s[chosen[some], None] + offsets_s)
        beats -= beats.mean(axis=2, keepdims=True)
        # Sorting puts a beat with a gap last, so that a few do no harm.
        waves[some] = np.sort(beats, axis=1)[:, BEATS // 2]
        apart = np.abs(beats - waves[some, None]).mean(axis=2)
        scatter[some] = np.sort(apart, axis=1)[:, BEATS // 2]

    in_parallel(fill, range(0, len(bins), _BATCH))
    whole = np.isfinite(scatter)
    usual_s = np.sort(cycle_s[chosen], axis=1)[:, BEATS // 2]
    return Ensembles(bins[whole] * bin_s, usual_s[whole], waves[whole], scatter[whole])
