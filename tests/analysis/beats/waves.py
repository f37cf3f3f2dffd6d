"""Simple waves with known beat times, and short ways to run the detectors on them."""

from dataclasses import replace

import numpy as np

from analysis.beats.detection import detect
from analysis.beats.measurement import measure_beats
from analysis.core.recording import Recording, Signal

# Gaussian bumps: height, time after the R peak, width.
P_WAVE = ((0.15, -0.16, 0.02),)
QRS = ((1.0, 0.0, 0.011), (-0.25, 0.03, 0.01))
ECG = (*P_WAVE, *QRS, (0.3, 0.26, 0.04))
PULSE = ((1.0, 0.3, 0.06), (0.45, 0.54, 0.09))


def beat_times(hr_bpm=70, duration_s=120, variation=0.02, seed=0):
    change = np.random.default_rng(seed).normal(0, variation, int(hr_bpm * duration_s / 30))
    time_s = 0.5 + np.cumsum(np.maximum(0.27, 60 / hr_bpm * np.exp(change)))
    return time_s[time_s < duration_s - 1]


def wave(beat_s, bumps, rate_hz=250.0, duration_s=120, noise=0.01):
    time_s = np.arange(int(duration_s * rate_hz)) / rate_hz
    samples = np.random.default_rng(1).normal(0, noise, len(time_s))
    for beat in beat_s:
        near = slice(max(0, int((beat - 0.5) * rate_hz)), int((beat + 1.5) * rate_hz))
        for height, delay_s, width_s in bumps:
            samples[near] += height * np.exp(
                -0.5 * ((time_s[near] - beat - delay_s) / width_s) ** 2
            )
    return samples


def channel(samples, role, rate_hz=250.0, name=None, **details):
    return Signal(name or str(role), np.asarray(samples, np.float32), rate_hz, role, **details)


def changed(signal, start_s, end_s, change):
    """A copy with `change(samples)` in a span."""
    samples = np.array(signal.samples)
    span = slice(int(start_s * signal.rate_hz), int(end_s * signal.rate_hz))
    samples[span] = change(samples[span])
    return replace(signal, samples=samples)


def analysed(*signals):
    recording = Recording("test", signals)
    detections = detect(recording)
    return detections, measure_beats(recording, detections)


def fault_at(spans, time_s):
    return next((span.fault for span in spans if span.start_s <= time_s <= span.end_s), None)
