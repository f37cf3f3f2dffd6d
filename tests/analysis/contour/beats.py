"""Pressure beats whose areas are known exactly."""

import numpy as np

from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.recording import Recording, Signal
from analysis.core.roles import Role

RATE_HZ = 250.0


def beat_mmhg(since_s, cycle_s, systole_s, pulse_mmhg=40.0):
    """Above 80 mmHg: a half sine on a ramp, then a straight run-off from the notch."""
    phase = since_s / systole_s
    systole = 0.8 * np.sin(np.pi * phase) + 0.35 * phase
    diastole = 0.35 * (cycle_s - since_s) / (cycle_s - systole_s)
    return 80 + pulse_mmhg * np.where(phase < 1, systole, diastole)


def exact_areas(cycle_s, systole_s):
    return (
        systole_s * (80 + 40 * (0.8 * 2 / np.pi + 0.175)),
        (cycle_s - systole_s) * (80 + 40 * 0.175),
    )


def line(cycles_s, systole_s=0.3, pulses_mmhg=None):
    feet_s = np.append(0, np.cumsum(cycles_s))
    time_s = np.arange(0, feet_s[-1] - 0.01, 1 / RATE_HZ)
    beat = np.searchsorted(feet_s, time_s, "right") - 1
    pulse = 40.0 if pulses_mmhg is None else pulses_mmhg[beat]
    samples = beat_mmhg(time_s - feet_s[beat], np.asarray(cycles_s)[beat], systole_s, pulse)
    return Signal("ABP", samples.astype(np.float32), RATE_HZ, Role.ABP, "mmHg")


def analysed(*signals, series=(), **edits):
    return pipeline.run(Recording("analytic", signals, series), {}, Edits(**edits))
