"""Heartbeats: R peaks and pulses, their quality, heart rate and pulse arrival time."""

from analysis.beats.detection import detect
from analysis.beats.ecg.r_peaks import detect_r_peaks
from analysis.beats.measurement import measure_beats
from analysis.beats.pairing import match_pulses
from analysis.beats.pulse.pulses import detect_pulses
from analysis.beats.types import (
    FAULT_LABELS,
    Beats,
    Detections,
    Fault,
    PoorSpan,
    Pulses,
    RPeaks,
    per_beat,
)

__all__ = [
    "FAULT_LABELS",
    "Beats",
    "Detections",
    "Fault",
    "PoorSpan",
    "Pulses",
    "RPeaks",
    "detect",
    "detect_pulses",
    "detect_r_peaks",
    "match_pulses",
    "measure_beats",
    "per_beat",
]
