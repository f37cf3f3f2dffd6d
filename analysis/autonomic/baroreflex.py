"""Baroreflex sensitivity: how the interval follows the systolic pressure that it contains.

The transfer gain is weighted by the pressure's power. A plain mean would give as much say to a
frequency that holds only noise, and is coherent by chance, as to the wave that the reflex follows.

Unrelated series also have runs, and a coherent frequency or two, so each method is first tested
against chance. The tests are analytic: shifted copies of a paced breath would match as well as it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.autonomic.normal import LF_HZ, RATE_HZ, Intervals, in_band, resampled, windowed
from analysis.core import Bools, Floats, Ints, Unavailable
from analysis.core.trends import runs

LEAST_STEP_MMHG, LEAST_STEP_MS = 1.0, 5.0
FEWEST_BEATS = 3
LEAST_CORRELATION = 0.85
FEWEST_RUNS = 3
LEAST_COHERENCE = 0.5
WINDOW_S = (50.0, 100.0)  # a third of the span, within these
LEVEL = 0.025  # of each test against chance
MEMORY_BEATS = 10


@dataclass(frozen=True, eq=False)
class Runs:
    """Each is the intervals from its first up to its last, which is left out."""

    firsts: Ints
    lasts: Ints
    rising: Bools
    slopes: Floats  # in ms/mmHg
    p_value: float

    @property
    def sensitivity(self) -> float:
        if len(self.slopes) < FEWEST_RUNS:
            raise Unavailable(f"Pressure and interval moved together in under {FEWEST_RUNS} runs.")
        if self.p_value > LEVEL:
            raise Unavailable("Pressure and interval moved together no more than by chance.")
        return float(self.slopes.mean())


@dataclass(frozen=True, eq=False)
class SpectralGain:
    frequency_hz: Floats
    gain: Floats  # in ms/mmHg
    coherence: Floats  # squared
    power: Floats  # of pressure
    windows: float  # as many independent ones as the overlapping ones are worth
    window_s: float

    @property
    def least_coherence(self) -> float:
        """What chance exceeds at one frequency in twenty, or the customary 0.5 if that is more."""
        return max(LEAST_COHERENCE, 1 - 0.05 ** (1 / (self.windows - 1)))

    @property
    def p_value(self) -> float:
        """Of the whole band, by Fisher's method. A Hann window blurs 1.5 frequencies into one."""
        coherence = self.coherence[in_band(self.frequency_hz, LF_HZ)].clip(max=1 - 1e-9)
        frequencies = np.ptp(LF_HZ) * self.window_s / 1.5
        surprise = (1 - self.windows) * np.log1p(-coherence).mean()
        return float(special.gammaincc(frequencies, frequencies * surprise))

    @property
    def used(self) -> Bools:
        return in_band(self.frequency_hz, LF_HZ) & (self.coherence >= self.least_coherence)

    @property
    def sensitivity(self) -> float:
        if self.p_value > LEVEL:
            raise Unavailable("Coherence in 0.04–0.15 Hz is no more than chance would give.")
        if not self.used.any():
            raise Unavailable(f"Coherence is under {self.least_coherence:.2f} all through LF.")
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
    p_value = _p_value(np.where(intervals.follows & np.isfinite(steps[0]), steps, 0))
    return Runs(firsts[kept], lasts[kept], rising[kept], (covariance / spread)[kept], p_value)


def _p_value(steps: Floats) -> float:
    """That unrelated series' ramps of three beats agree so often, by Bartlett's variance."""
    signs = np.sign(steps) * (np.abs(steps) >= 1)
    ramps = np.where(signs[:, 1:] == signs[:, :-1], signs[:, 1:], 0)
    sbp, ms = ramps - ramps.mean(axis=1, keepdims=True)
    lagged = [(sbp[k:] @ sbp[:-k]) * (ms[k:] @ ms[:-k]) for k in range(1, MEMORY_BEATS)]
    variance = ((sbp @ sbp) * (ms @ ms) + 2 * max(sum(lagged), 0)) / len(sbp)
    return float(special.ndtr(-(sbp @ ms) / np.sqrt(variance))) if variance else 1.0


def transfer(intervals: Intervals, length_s: float) -> SpectralGain:
    paired = intervals[np.isfinite(intervals.sbp_mmhg)]
    even, _ = resampled(paired, length_s, paired.sbp_mmhg, paired.ms)
    window_s = float(np.clip(length_s / 3, *WINDOW_S))
    frequency_hz, (sbp, ms) = windowed(even, window_s)
    # Welch 1967. Hann windows that are a share d apart correlate by about exp(-7.2 d²).
    apart = (even.shape[1] / RATE_HZ / window_s - 1) / (len(sbp) - 1)
    windows = len(sbp) / (1 + 2 * (1 - 1 / len(sbp)) * np.exp(-14.4 * apart**2))
    power, theirs = (np.mean(np.abs(each) ** 2, axis=0) + 1e-9 for each in (sbp, ms))
    cross = np.abs(np.mean(sbp.conj() * ms, axis=0))
    coherence = cross**2 / (power * theirs)
    return SpectralGain(frequency_hz, cross / power, coherence, power, windows, window_s)
