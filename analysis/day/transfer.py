"""Transfer function analysis of autoregulation, by the CARNet white paper.

Claassen et al. (2016, doi:10.1177/0271678X15626425). Beyond the paper: a window that holds a gap is
left out, and the critical coherence for more than seven windows is extrapolated from the values for
three to seven.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Span, Trend, Unavailable
from analysis.core.filters import low_pass
from analysis.core.wording import duration, listing

RATE_HZ = 10.0
WINDOW = 1024  # 102.4 s
LARGEST_OVERLAP = 0.5999
BANDS_HZ = {"vlf": (0.02, 0.07), "lf": (0.07, 0.2), "hf": (0.2, 0.5)}
CRITICAL_COHERENCE = {3: 0.51, 4: 0.40, 5: 0.34, 6: 0.29, 7: 0.25}
FEWEST_WINDOWS = min(CRITICAL_COHERENCE)
WRAP_AROUND_BELOW_HZ = 0.1
ADVISED_S = 300.0
SHORTEST_S = WINDOW / RATE_HZ * (1 + (FEWEST_WINDOWS - 1) * (1 - LARGEST_OVERLAP))


@dataclass(frozen=True)
class Band:
    """Gain and phase are NaN where no frequency in the band is coherent enough."""

    gain: float
    phase_deg: float
    coherence: float
    coherent_pct: float


@dataclass(frozen=True, eq=False)
class Transfer:
    """From mean pressure to one output. A positive phase means that the output leads."""

    label: str
    gain_unit: str
    span: Span
    windows: int
    frequency_hz: Floats
    gain: Floats
    phase_deg: Floats
    coherence: Floats

    @property
    def critical_coherence(self) -> float:
        extrapolated = 1 - 0.05 ** (1 / (1.55 * self.windows - 0.45))
        return CRITICAL_COHERENCE.get(self.windows, extrapolated)

    @property
    def bands(self) -> dict[str, Band]:
        return {name: self._band(*edges) for name, edges in BANDS_HZ.items()}

    def _band(self, low_hz: float, high_hz: float) -> Band:
        within = (self.frequency_hz >= low_hz) & (self.frequency_hz < high_hz)
        coherent = within & (self.coherence >= self.critical_coherence)
        wrapped = (self.phase_deg < 0) & (self.frequency_hz < WRAP_AROUND_BELOW_HZ)
        parts = (self.gain[coherent], self.phase_deg[coherent & ~wrapped], self.coherence[within])
        gain, phase, coherence = (float(part.mean()) if len(part) else np.nan for part in parts)
        return Band(gain, phase, coherence, float(100 * coherent.sum() / within.sum()))

    @property
    def cautions(self) -> tuple[str, ...]:
        cautions = []
        if (length_s := self.span[1] - self.span[0]) < ADVISED_S - 1:
            cautions.append(f"The span is only {duration(length_s)}; 5 min or more is advised.")
        weak = [n.upper() for n, b in self.bands.items() if b.coherence < self.critical_coherence]
        if weak:
            cautions.append(
                f"Too little coherence in {listing(weak)} (under {self.critical_coherence:.2f}): "
                f"pressure explains little of {self.label} there, so don't rely on its gain or "
                "phase."
            )
        return tuple(cautions)


def transfer_function(pressure: Trend, output: Trend, span: Span) -> Transfer:
    start_s = max(span[0], pressure.time_s[0], output.time_s[0])
    end_s = min(span[1], pressure.time_s[-1], output.time_s[-1])
    if end_s - start_s < SHORTEST_S:
        raise Unavailable(
            f"Too short: pressure and {output.label} share {duration(max(end_s - start_s, 0))} "
            f"here. The analysis takes at least {duration(np.ceil(SHORTEST_S))}, and 5 min is "
            "advised. Choose a longer span."
        )
    time_s = np.minimum(start_s + np.arange((end_s - start_s) * RATE_HZ + 0.01) / RATE_HZ, end_s)
    x, y = (_spectra(_resampled(trend, time_s)) for trend in (pressure, output))
    whole = np.isfinite(x + y).all(axis=1)
    if whole.sum() < FEWEST_WINDOWS:
        raise Unavailable(
            f"Too many gaps: pressure and {output.label} share only {whole.sum()} unbroken "
            f"windows of 102 s here, and it takes {FEWEST_WINDOWS}. Choose a quieter span."
        )
    x, y = x[whole], y[whole]
    pxx, pyy, pxy = (_smoothed((a.conj() * b).mean(axis=0)) for a, b in ((x, x), (y, y), (x, y)))
    if min(pxx.real.min(), pyy.real.min()) < 1e-18:
        raise Unavailable(f"Pressure or {output.label} is flat here. Choose another span.")
    response = pxy / pxx
    return Transfer(
        output.label,
        f"{output.unit} per mmHg",
        (float(start_s), float(end_s)),
        int(whole.sum()),
        np.arange(1, len(response) + 1) * RATE_HZ / WINDOW,
        np.abs(response),
        np.degrees(np.angle(response)),
        np.abs(pxy) ** 2 / (pxx * pyy).real,
    )


def _resampled(trend: Trend, time_s: Floats) -> Floats:
    """A waveform is low-passed first, or its pulse would alias into the bands."""
    finer = int(len(trend.between(time_s[0], time_s[-1])[0]) / len(time_s))
    if finer < 2:
        return trend.at(time_s)
    fine = trend.at(np.linspace(time_s[0], time_s[-1], finer * (len(time_s) - 1) + 1))
    return low_pass(fine, finer * RATE_HZ, RATE_HZ / 4)[::finer]


def _spectra(values: Floats) -> np.ndarray:
    """Of Hann windows that overlap just enough to span the data, up to a little over 0.5 Hz."""
    spare = len(values) - WINDOW
    windows = int(spare / (WINDOW * (1 - LARGEST_OVERLAP))) + 1
    firsts = np.arange(windows) * (spare // max(windows - 1, 1))
    known = values[np.isfinite(values)]
    pieces = values[firsts[:, None] + np.arange(WINDOW)] - (known.mean() if len(known) else 0)
    bins = int(BANDS_HZ["hf"][1] * WINDOW / RATE_HZ) + 3
    return np.fft.rfft(pieces * np.hanning(WINDOW + 1)[:-1])[:, 1:bins]


def _smoothed(spectrum: np.ndarray) -> np.ndarray:
    return np.convolve(np.append(spectrum[0], spectrum), [0.25, 0.5, 0.25], "valid")
