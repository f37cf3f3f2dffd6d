"""Heart rate variability (Task Force 1996, doi:10.1161/01.CIR.93.5.1043), never across a gap."""

from dataclasses import dataclass

import numpy as np

from analysis.autonomic.normal import HF_HZ, LF_HZ, Intervals, in_band, resampled, windowed
from analysis.core import Floats

WINDOW_S = 300.0


@dataclass(frozen=True, eq=False)
class Spectrum:
    frequency_hz: Floats
    density: Floats  # in ms²/Hz
    replaced: float  # of the span

    def power_ms2(self, band_hz: tuple[float, float]) -> float:
        return float(self.density[in_band(self.frequency_hz, band_hz)].sum() * self.frequency_hz[1])

    @property
    def figures(self) -> dict[str, float]:
        lf, hf = self.power_ms2(LF_HZ), self.power_ms2(HF_HZ)
        return {"lf_ms2": lf, "hf_ms2": hf, "lf_hf": lf / hf if hf > 1e-6 else np.nan}


def time_domain(intervals: Intervals) -> dict[str, float]:
    steps_ms = np.diff(intervals.ms)[intervals.follows]
    return {
        "sdnn_ms": float(intervals.ms.std(ddof=1)),
        "rmssd_ms": float(np.sqrt(np.mean(steps_ms**2))),
        "pnn50_pct": 100 * float(np.sum(np.abs(steps_ms).round(6) > 50)) / (len(steps_ms) + 1),
    }


def poincare(intervals: Intervals) -> tuple[Floats, Floats, float, float]:
    """Each interval and the next, then their spread across and along the diagonal: SD1 and SD2."""
    now, then = intervals.ms[:-1][intervals.follows], intervals.ms[1:][intervals.follows]
    sd1, sd2 = (float(np.std(each, ddof=1) / np.sqrt(2)) for each in (then - now, then + now))
    return now, then, sd1, sd2


def spectrum(intervals: Intervals, length_s: float) -> Spectrum:
    even, replaced = resampled(intervals, length_s, intervals.ms)
    frequency_hz, (transforms,) = windowed(even, WINDOW_S)
    return Spectrum(frequency_hz, np.mean(np.abs(transforms) ** 2, axis=0), replaced)
