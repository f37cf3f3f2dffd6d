"""Baroreflex sensitivity: how the interval follows the systolic pressure that it contains.

The transfer gain is weighted by the pressure's power. A plain mean would give as much say to a
frequency that holds only noise, and is coherent by chance, as to the wave that the reflex follows.
"""

from dataclasses import dataclass

import numpy as np

from analysis.autonomic.normal import LF_HZ, Intervals, in_band, resampled, windowed
from analysis.core.arrays import Bools, Floats, Ints
from analysis.core.derived import Unavailable
from analysis.core.trends import runs

LEAST_STEP_MMHG, LEAST_STEP_MS = 1.0, 5.0
FEWEST_BEATS = 3
LEAST_CORRELATION = 0.85
FEWEST_RUNS = 3
LEAST_COHERENCE = 0.5
WINDOW_S = (50.0, 100.0)  # a third of the span, within these


@dataclass(frozen=True, eq=False)
class Runs:
    """Each is the intervals from its first up to its last, which is left out."""

    firsts: Ints
    lasts: Ints
    rising: Bools
    slopes: Floats  # in ms/mmHg

    @property
    def sensitivity(self) -> float:
        if len(self.slopes) < FEWEST_RUNS:
            raise Unavailable(f"Pressure and interval moved together in under {FEWEST_RUNS} runs.")
        return float(self.slopes.mean())


@dataclass(frozen=True, eq=False)
class Transfer:
    frequency_hz: Floats
    gain: Floats  # in ms/mmHg
    coherence: Floats  # squared
    power: Floats  # of pressure

    @property
    def used(self) -> Bools:
        return in_band(self.frequency_hz, LF_HZ) & (self.coherence >= LEAST_COHERENCE)

    @property
    def sensitivity(self) -> float:
        if not self.used.any():
            raise Unavailable("Coherence is under 0.5 all through 0.04–0.15 Hz.")
        return float(np.average(self.gain[self.used], weights=self.power[self.used]))


def find_runs(intervals: Intervals) -> Runs:
    sbp, ms = intervals.sbp_mmhg, intervals.ms
    steps = np.array([np.diff(sbp) / LEAST_STEP_MMHG, np.diff(ms) / LEAST_STEP_MS]).round(6)
    up, down = (runs((sign * steps >= 1).all(axis=0) & intervals.follows) for sign in (1, -1))
    firsts, lasts = np.append(up[0], down[0]), np.append(up[1], down[1]) + 1
    x, y = np.nan_to_num(sbp - 100), ms - 1000
    totals = np.pad(np.cumsum([x, y, x * x, y * y, x * y], axis=1), ((0, 0), (1, 0)))
    mx, my, xx, yy, xy = (totals[:, lasts] - totals[:, firsts]) / (lasts - firsts)
    covariance, spread = xy - mx * my, xx - mx**2
    close = covariance >= LEAST_CORRELATION * np.sqrt(spread * (yy - my**2))
    kept = (lasts - firsts >= FEWEST_BEATS) & close
    rising = np.arange(len(firsts)) < len(up[0])
    return Runs(firsts[kept], lasts[kept], rising[kept], (covariance / spread)[kept])


def transfer(intervals: Intervals, length_s: float) -> Transfer:
    paired = intervals[np.isfinite(intervals.sbp_mmhg)]
    even, _ = resampled(paired, length_s, paired.sbp_mmhg, paired.ms)
    frequency_hz, (sbp, ms) = windowed(even, float(np.clip(length_s / 3, *WINDOW_S)))
    power, theirs = (np.mean(np.abs(each) ** 2, axis=0) + 1e-9 for each in (sbp, ms))
    cross = np.abs(np.mean(sbp.conj() * ms, axis=0))
    return Transfer(frequency_hz, cross / power, cross**2 / (power * theirs), power)
