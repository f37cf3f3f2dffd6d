"""Normal-to-normal intervals, and the spectra of values that come with them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from analysis.beats.types import Pattern
from analysis.core import Bools, Floats, Unavailable
from analysis.core.wording import duration
from analysis.table.beat_table import BeatTable

LF_HZ, HF_HZ = (0.04, 0.15), (0.15, 0.4)
SHORTEST_SPECTRUM_S = 115.0  # from first beat to last, 2 min is a few beats short
MOST_REPLACED = 0.05
RATE_HZ = 4.0
LONGEST_CURVED_S = 3.0  # a spline would swing wildly over a longer gap
BATCH = 256  # windows
SAME_BEAT = 0.25  # of an interval


@dataclass(frozen=True, eq=False)
class Intervals:
    """In time order, each with the SBP that it contains, or NaN."""

    start_s: Floats
    end_s: Floats
    ms: Floats
    sbp_mmhg: Floats

    def __len__(self) -> int:
        return len(self.ms)

    def __getitem__(self, which: slice | Bools) -> "Intervals":
        return Intervals(*(values[which] for values in vars(self).values()))

    def within(self, start_s: float, end_s: float) -> "Intervals":
        first = np.searchsorted(self.start_s, start_s - 1e-6)
        return self[first : np.searchsorted(self.end_s, end_s + 1e-6)]

    @property
    def follows(self) -> Bools:
        """Whether each but the first begins where the one before it ended."""
        return np.abs(self.start_s[1:] - self.end_s[:-1]) < SAME_BEAT * self.ms[1:] / 1000

    def share_of(self, length_s: float) -> float:
        """Of a span, whose edges cut through an interval each."""
        return min((self.ms.sum() + 2 * self.ms.max()) / 1000 / length_s, 1) if len(self) else 0


def normal_intervals(table: BeatTable, sbp_mmhg: Floats | None) -> Intervals:
    """Between two well-timed beats, neither premature nor excluded, outside irregular rhythm."""
    heart, time_s = table.heart, table.time_s
    rows = np.flatnonzero(np.isfinite(heart.hr_bpm + heart.interval_s))
    start_s = time_s[rows] - heart.interval_s[rows]
    # The row before is not the beat before where a table of beats has lost some rows.
    before = (rows - 1).clip(min=0)
    adjacent = np.abs(time_s[before] - start_s) < SAME_BEAT * heart.interval_s[rows]
    normal = table.included & ~heart.ectopic & (heart.pattern != Pattern.IRREGULAR)
    sbp = np.full(len(rows), np.nan) if sbp_mmhg is None else sbp_mmhg[before]
    every = Intervals(
        np.where(adjacent, time_s[before], start_s),
        time_s[rows],
        1000 * heart.interval_s[rows],
        np.where(adjacent, sbp, np.nan),
    )
    return every[normal[rows] & normal[before]]


def resampled(intervals: Intervals, length_s: float, *values: Floats) -> tuple[Floats, float]:
    """A row of even samples for each of `values`, and the share of the span that was filled in."""
    from scipy.interpolate import CubicSpline

    if length_s < SHORTEST_SPECTRUM_S:
        raise Unavailable(f"A spectrum needs 2 min, and this lasts {duration(int(length_s))}.")
    if (replaced := 1 - intervals.share_of(length_s)) >= MOST_REPLACED:
        raise Unavailable(
            f"{replaced:.0%} of the beats would need replacing, and a spectrum allows under 5%."
        )
    time_s, rows = intervals.end_s, np.array(values)
    grid_s = np.arange(time_s[0], time_s[-1], 1 / RATE_HZ)
    even = CubicSpline(time_s, rows, axis=1)(grid_s)
    in_gap = np.diff(time_s)[np.searchsorted(time_s, grid_s, "right") - 1] > LONGEST_CURVED_S
    even[:, in_gap] = [np.interp(grid_s[in_gap], time_s, row) for row in rows]
    return even, replaced


def windowed(even: Floats, window_s: float) -> tuple[Floats, Floats]:
    """Frequencies up to 0.5 Hz, and each row's transform in each Hann window, for Welch's method.

    The windows overlap by half or more so as to span the data, and lose their linear trends. The
    mean of the squares is a power density.
    """
    count = even.shape[1]
    size = min(round(window_s * RATE_HZ), count)
    firsts = np.linspace(0, count - size, int(np.ceil(2 * (count - size) / size)) + 1).astype(int)
    ramp, taper = np.linspace(-1, 1, size), np.hanning(size)
    padded = 2 ** int(np.ceil(np.log2(2 * size)))
    frequency_hz = fft.rfftfreq(padded, 1 / RATE_HZ)[: padded // 8 + 1]
    transforms = np.empty((len(even), len(firsts), len(frequency_hz)), complex)
    for at in range(0, len(firsts), BATCH):
        pieces = even[:, firsts[at : at + BATCH, None] + np.arange(size)]
        slopes = (pieces @ ramp)[..., None] / (ramp @ ramp)
        pieces -= pieces.mean(axis=2, keepdims=True) + slopes * ramp
        transforms[:, at : at + BATCH] = fft.rfft(pieces * taper, padded)[..., : len(frequency_hz)]
    return frequency_hz, transforms * np.sqrt(2 / (RATE_HZ * taper @ taper))


def in_band(frequency_hz: Floats, band_hz: tuple[float, float]) -> Bools:
    return (frequency_hz >= band_hz[0]) & (frequency_hz < band_hz[1])
