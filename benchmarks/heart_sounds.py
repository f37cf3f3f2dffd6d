"""LVET in real seismocardiograms, against S2 in each person's whole mean beat."""

from pathlib import Path

import numpy as np
from scipy import signal

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.pipeline.results import Results
from tests.real_data import DATA

PLAIN, WITHIN_MS = 1.5, 35


def plain_s2_ms(results: Results) -> float:
    """The highest peak, 250–500 ms after R, of the median Hilbert envelope at 20–90 Hz.

    NaN unless it is half as high again as the troughs within 100 ms. No code is the detector's.
    """
    scg = results.sensor.recording.signal("SCG")
    band = signal.butter(4, (20, 90), "bandpass", fs=scg.rate_hz, output="sos")
    envelope = np.abs(signal.hilbert(signal.sosfiltfilt(band, scg.samples)))
    lag_ms = np.arange(150, min(600, 1000 * np.median(np.diff(results.time_s))), 2)
    at = (results.time_s[:, None] + lag_ms / 1000) * scg.rate_hz
    mean = np.median(np.interp(at, np.arange(len(envelope)), envelope), axis=0)
    peaks, found = signal.find_peaks(mean, prominence=0, wlen=100)
    ratio = mean[peaks] / (mean[peaks] - found["prominences"])
    peaks = peaks[(ratio >= PLAIN) & (lag_ms[peaks] >= 250) & (lag_ms[peaks] <= 500)]
    return lag_ms[peaks[mean[peaks].argmax()]] if len(peaks) else np.nan


def scored(path: Path) -> tuple[float, float, float, float]:
    """S2; the shares of beats with an LVET, and of those that end near S2; the largest step."""
    results = pipeline.run(analysis.read(path), {}, Edits())
    s2_ms, lvet_ms = plain_s2_ms(results), results.column("lvet_ms")
    ends_ms = (results.column("pep_ms") + lvet_ms)[np.isfinite(lvet_ms)]
    near = np.sum(np.abs(ends_ms - s2_ms) <= WITHIN_MS) / max(len(ends_ms), 1)
    step_ms = np.nan_to_num(np.abs(np.diff(lvet_ms))).max()
    return s2_ms, len(ends_ms) / len(lvet_ms), near, step_ms


if __name__ == "__main__":
    for path in sorted(DATA.glob("scg/*.hea")):
        line = "{}: S2 at {:.0f} ms; {:.0%} have an LVET, {:.0%} near it; largest step {:.0f} ms"
        print(line.format(path.stem, *scored(path)))
