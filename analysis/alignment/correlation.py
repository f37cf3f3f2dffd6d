"""Scoring two unevenly sampled traces against each other at every overlap."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.alignment.types import Candidate
from analysis.core import Floats, Ints

LARGEST_DRIFT = 1500e-6
FEWEST_VALUES = 15
HIGHEST_CORRELATION = 0.99
CANDIDATES = 6
CURVE_POINTS = 3000
MOST_SEGMENTS = 48
SEGMENT_CHANCE = 3.0
MOST_GRID_POINTS = 4_000_000


@dataclass(frozen=True, eq=False)
class Centred:
    """Values about zero, with NaN where unknown."""

    time_s: Floats
    values: Floats

    def stretched(self, drift: float) -> "Centred":
        return replace(self, time_s=self.time_s * (1 + drift))


@dataclass(frozen=True)
class Scale:
    """How finely a kind of trace is compared."""

    step_s: float
    independent_s: float  # the time between values that are independent by chance
    longest_step_s: float  # values further apart have a gap between them
    segment_s: float  # so short that drift doesn't smear its match
    distinct_s: float  # peaks nearer than this are one peak


@dataclass(frozen=True, eq=False)
class Matches:
    """The match at each offset for one drift, and its peaks from the highest down."""

    offset_s: Floats
    score: Floats
    drift: float
    candidates: tuple[Candidate, ...]

    @property
    def best(self) -> float:
        return self.candidates[0].score if self.candidates else 0.0

    @property
    def runner_up(self) -> float:
        return self.candidates[1].score if len(self.candidates) > 1 else 0.0

    def curve(self) -> tuple[Floats, Floats]:
        """Few enough points to plot, with every peak kept."""
        width = max(1, -(-len(self.score) // CURVE_POINTS))
        rows = np.pad(self.score, (0, -len(self.score) % width), constant_values=-np.inf)
        index = rows.reshape(-1, width).argmax(axis=1) + np.arange(0, len(rows), width)
        return self.offset_s[index], self.score[index]


def fits_grid(time_s: Floats, scale: Scale) -> bool:
    """False for a span of weeks, which a stray timestamp makes and no memory holds."""
    return bool(np.ptp(time_s) / scale.step_s < MOST_GRID_POINTS)


def search(sensor: Centred, reference: Centred, scale: Scale) -> Matches:
    """The better of the matches with no drift and with the drift that short segments point to."""
    drifts = {0.0, _drift_of_segments(sensor, reference, scale)}
    return max((score(sensor, reference, scale, d) for d in sorted(drifts)), key=lambda s: s.best)


def score(sensor: Centred, reference: Centred, scale: Scale, drift: float) -> Matches:
    """Fisher's z of the correlation over each overlap, in standard errors."""
    from scipy import fft

    sensor_s, x, has_x = _gridded(sensor, scale)
    reference_s, y, has_y = _gridded(reference.stretched(drift), scale)
    count = len(x) + len(y) - 1
    size = fft.next_fast_len(count, real=True)
    left = [fft.rfft(each, size) for each in (x, x * x, has_x)]
    right = [fft.rfft(each[::-1], size) for each in (y, y * y, has_y)]
    xy, xx, yy, overlap = (
        fft.irfft(left[i] * right[j], size)[:count] for i, j in ((0, 0), (1, 2), (2, 1), (2, 2))
    )
    values = overlap * scale.step_s / scale.independent_s
    usable = (values >= FEWEST_VALUES) & (xx > 1e-6) & (yy > 1e-6)
    correlation = np.where(usable, xy, 0) / np.sqrt(np.where(usable, xx * yy, 1))
    fisher = np.arctanh(HIGHEST_CORRELATION * np.clip(correlation, -1, 1))
    scores = fisher * np.sqrt(np.maximum(values - 3, 0))
    offset_s = sensor_s - reference_s + (np.arange(count) - len(y) + 1) * scale.step_s
    peaks = _highest_peaks(scores, scale, CANDIDATES)
    candidates = tuple(Candidate(float(offset_s[i]), float(scores[i])) for i in peaks)
    return Matches(offset_s, scores, drift, candidates)


def _gridded(trace: Centred, scale: Scale) -> tuple[float, Floats, Floats]:
    """The grid's first time, the values with zero in gaps, and one where there is no gap."""
    known = np.isfinite(trace.values)
    time_s, values = trace.time_s[known], trace.values[known]
    grid_s = np.arange(time_s[0], time_s[-1] + scale.step_s / 2, scale.step_s)
    after = np.clip(np.searchsorted(time_s, grid_s), 1, len(time_s) - 1)
    present = (np.diff(time_s) <= scale.longest_step_s)[after - 1].astype(float)
    return float(grid_s[0]), np.interp(grid_s, time_s, values) * present, present


def _highest_peaks(scores: Floats, scale: Scale, count: int) -> Ints:
    from scipy.signal import find_peaks

    distance = max(1, round(scale.distinct_s / scale.step_s))
    peaks = find_peaks(scores, height=1e-3, distance=distance)[0]
    return peaks[np.argsort(-scores[peaks], kind="stable")[:count]]


def _drift_of_segments(sensor: Centred, reference: Centred, scale: Scale) -> float:
    """Match segments of the reference separately, and find the line that most of them lie on."""
    from scipy import fft

    if np.ptp(reference.time_s) > np.ptp(sensor.time_s) + scale.segment_s:
        return 1 / (1 + _drift_of_segments(reference, sensor, scale)) - 1
    _, x, has_x = _gridded(sensor, scale)
    _, y, _ = _gridded(reference, scale)
    length = round(scale.segment_s / scale.step_s)
    if len(y) < 2 * length:
        return 0.0
    size = fft.next_fast_len(len(x) + length, real=True)
    spectrum = fft.rfft(x.astype(np.float32), size)
    spread = np.sqrt((x * x).sum() / max(has_x.sum(), 1) * scale.independent_s / scale.step_s)
    found = []
    for first in np.linspace(0, len(y) - length, min(MOST_SEGMENTS, len(y) // length)).astype(int):
        segment = y[first : first + length][::-1].astype(np.float32)
        products = fft.irfft(spectrum * fft.rfft(segment, size), size)
        peak = int(products.argmax())
        found.append(
            (first, peak - first, products[peak] / (spread * np.linalg.norm(segment) + 1e-9))
        )
    position, shift, height = np.array(found, dtype=float).T
    weight = np.maximum(height - SEGMENT_CHANCE, 0.1)

    one, other = np.triu_indices(len(found), 1)
    slope = (shift[other] - shift[one]) / (position[other] - position[one])
    miss = shift - shift[one, None] - slope[:, None] * (position - position[one, None])
    on_line = (np.abs(miss) * scale.step_s < scale.distinct_s) & (abs(slope) < LARGEST_DRIFT)[
        :, None
    ]
    inliers = on_line[(on_line @ weight).argmax()]
    return float(np.polyfit(position[inliers], shift[inliers], 1)[0]) if inliers.any() else 0.0
