"""Zero-phase Butterworth filters that never run across a gap."""

from functools import lru_cache

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.recording import Signal
from analysis.core.trends import runs

HIGHEST_SHARE_OF_RATE = 0.45
SHORTEST_RUN = 4
BLOCK_SAMPLES = 2**20
# A block overlaps its neighbours by this many time constants, so that no seam can be measured.
SETTLING = 25
MAINS_HZ = (50.0, 60.0)
HUM_HALF_WIDTH_HZ = 2.0
HUM_LOOKS = 60


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 4
) -> Floats:
    """Keep `low_hz` to `high_hz`, filtering forwards and backwards between the NaNs.

    An upper edge that the rate can't carry is dropped; if it can't carry the lower one either, all
    is NaN. So is a run of under four samples. float32 stays float32.
    """
    highest_hz = HIGHEST_SHARE_OF_RATE * rate_hz
    if low_hz >= highest_hz:
        return _blank(samples)
    if high_hz >= highest_hz:
        return _filter(samples, order, low_hz / rate_hz, "highpass")
    return _filter(samples, order, (low_hz / rate_hz, high_hz / rate_hz), "bandpass")


def low_pass(samples: Floats, rate_hz: float, high_hz: float, order: int = 4) -> Floats:
    """Keep what is below `high_hz`, as `band_pass` does. An edge beyond the rate gives a copy."""
    if high_hz >= HIGHEST_SHARE_OF_RATE * rate_hz:
        return np.where(np.isfinite(samples), samples, _blank(samples))
    return _filter(samples, order, high_hz / rate_hz, "lowpass")


def without_hum(samples: Floats, rate_hz: float) -> Floats:
    """Take out 50 or 60 Hz, and its harmonics, where any of a few seconds looked at shows it."""
    size = round(rate_hz)
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    rows = np.nan_to_num(rows[:: len(rows) // HUM_LOOKS + 1])
    spectra = np.abs(np.fft.rfft(rows * np.hanning(size)))
    for hum_hz in (mains * harmonic for mains in MAINS_HZ for harmonic in (1, 2, 3)):
        at = round(hum_hz * size / rate_hz)
        if hum_hz + HUM_HALF_WIDTH_HZ >= rate_hz / 2:
            continue
        beside = np.maximum(
            spectra[:, 8:30].mean(axis=1), 5 * spectra[:, at - 8 : at - 2].mean(axis=1)
        )
        if (spectra[:, at] > beside).any():
            edges = (hum_hz - HUM_HALF_WIDTH_HZ) / rate_hz, (hum_hz + HUM_HALF_WIDTH_HZ) / rate_hz
            samples = _filter(samples, 2, edges, "bandstop")
    return samples


def _blank(samples: Floats) -> Floats:
    return np.full(len(samples), np.nan, dtype=np.result_type(samples.dtype, np.float32))


@lru_cache(maxsize=64)
def _design(
    order: int, edges: float | tuple[float, float], kind: str
) -> tuple[Floats, Floats, float]:
    """The sections, their steady state, and the slowest time constant in samples."""
    from scipy import signal

    zeros, poles, gain = signal.butter(order, edges, kind, fs=1, output="zpk")
    sections = signal.zpk2sos(zeros, poles, gain)
    slowest = max(float(np.abs(poles).max()), 0.5)
    return sections, signal.sosfilt_zi(sections), -1 / np.log(slowest)


def _filter(samples: Floats, order: int, edges: float | tuple[float, float], kind: str) -> Floats:
    from scipy.signal import sosfilt

    sections, steady, time_constant = _design(order, edges, kind)
    overlap = int(SETTLING * time_constant)
    step = max(BLOCK_SAMPLES, 4 * overlap)
    filtered = _blank(samples)
    starts, ends = runs(np.isfinite(samples))
    long_enough = ends - starts >= SHORTEST_RUN
    for start, end in zip(starts[long_enough], ends[long_enough], strict=True):
        for first in range(start, end, step):
            last = min(first + step, end)
            low, high = max(start, first - overlap), min(end, last + overlap)
            block = np.asarray(samples[low:high], dtype=np.float64)
            pad = min(len(block) - 1, int(5 * time_constant))
            before, after = block[pad:0:-1], block[-2 : -pad - 2 : -1]
            # A point reflection keeps the slope at an end, but would hand a high-pass a step.
            if kind in ("lowpass", "bandstop"):
                before, after = 2 * block[0] - before, 2 * block[-1] - after
            block = np.concatenate([before, block, after])
            for _ in range(2):
                block = sosfilt(sections, block, zi=steady * block[0])[0][::-1]
            filtered[first:last] = block[pad + first - low : pad + last - low]
    return filtered


def block_means(signal: Signal, block_s: float) -> tuple[Floats, Floats]:
    """The middle and the mean of each whole block of about that length."""
    size = max(1, round(block_s * signal.rate_hz))
    blocks = len(signal.samples) // size
    means = signal.samples[: blocks * size].reshape(blocks, size).mean(axis=1, dtype=float)
    return signal.start_s + (np.arange(blocks) * size + (size - 1) / 2) / signal.rate_hz, means
