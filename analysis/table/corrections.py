"""Turn what a user does to a beat's mark into a stored correction."""

import numpy as np

from analysis.beats.types import Fault
from analysis.core import InputError
from analysis.core.edits import BeatCorrections
from analysis.table.streams import Stream

SNAP_S = 0.04  # about what a click can be off by on a ten-second strip
SAME_BEAT_S = 0.002
REFRACTORY_S = 0.15


def without_beat(corrections: BeatCorrections, time_s: float) -> BeatCorrections:
    added = tuple(t for t in corrections.added_s if abs(t - time_s) > SAME_BEAT_S)
    if added != corrections.added_s:
        return BeatCorrections(added, corrections.removed_s)
    return BeatCorrections(added, tuple(sorted({*corrections.removed_s, round(time_s, 4)})))


def with_beat(
    corrections: BeatCorrections, sensor: Stream, time_s: float, replacing_s: float | None = None
) -> BeatCorrections:
    """Add a beat, or move one. On an ECG it snaps to the deflection beside the click."""
    time_s = _snapped(sensor, time_s)
    others = sensor.beats.time_s[sensor.beats.fault != Fault.UNSEEN]
    if replacing_s is not None:
        corrections = without_beat(corrections, replacing_s)
        others = others[np.abs(others - replacing_s) > SAME_BEAT_S]
    if (np.abs(others - time_s) < REFRACTORY_S).any():
        raise InputError("There is a beat there already. Drag its mark to move it.")
    added = tuple(sorted({*corrections.added_s, round(time_s, 4)}))
    return BeatCorrections(added, corrections.removed_s)


def _snapped(sensor: Stream, time_s: float) -> float:
    r_peaks = sensor.detections.r_peaks
    if not (sensor.beats.from_ecg and r_peaks and len(r_peaks.time_s)):
        return time_s
    lead = r_peaks.lead[np.abs(r_peaks.time_s - time_s).argmin()]
    ecg = sensor.recording.signal(r_peaks.leads[lead])
    at_s, samples = ecg.between(time_s - SNAP_S, time_s + SNAP_S)
    if len(samples) < 3 or not np.isfinite(samples).all():
        return time_s
    # The same way up as the lead's other marks.
    marks = ((r_peaks.time_s[r_peaks.lead == lead][:200] - ecg.start_s) * ecg.rate_hz).astype(int)
    marks = marks.clip(0, len(ecg.samples) - 1)
    around = ecg.samples[marks[0] : marks[-1] + 1]
    upright = np.nanmedian(ecg.samples[marks]) >= np.nanmedian(around)
    peak = int(samples.argmax() if upright else samples.argmin())
    return float(at_s[peak]) if 0 < peak < len(samples) - 1 else time_s
