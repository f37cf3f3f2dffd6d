"""Stretches in which a channel was working and the heart did not beat.

A channel with no beats proves nothing: it may be off, or noisy. It must be connected, and quiet.
"""

import numpy as np

from analysis.beats.types import LINE_ARTEFACTS, SEEN, Detections, Fault, PoorSpan, Pulses
from analysis.core import Floats, Ints, Recording, Role, Signal
from analysis.core.filters import band_pass
from analysis.core.spans import overlapping
from analysis.core.trends import median

PAUSE_S = 3.0
LOOK_S = 12.0  # at the start of a pause, and at the beats before it
BEAT_TAIL_S, BEAT_LEAD_S = 0.6, 0.3
QRS_BAND_HZ = (6.0, 22.0)
STILL_ECG, STILL_PULSE = 0.3, 0.15  # of the size of the beats before
LONGEST_BY_PULSE_S = 10.0
WHOLE_PULSE = 0.7
RUN_OFF = 0.15  # an artery left unfilled falls at least this share below its diastolic pressure
LOWEST_LIVING_MMHG, LEAST_PULSE_MMHG = 3.0, 8.0


def find_pauses(recording: Recording, detections: Detections) -> tuple[PoorSpan, ...]:
    """Return each channel's pauses. The beats of another channel may still disprove one."""
    found: list[PoorSpan] = []
    if r_peaks := detections.r_peaks:
        leads = [recording.signal(name) for name in r_peaks.leads]
        for start_s, end_s in _gaps(r_peaks.time_s, r_peaks.fault, leads[0].end_s):
            still = [lead for lead in leads if still_ecg(lead, start_s, end_s)]
            if still and not any(_pulsing(recording, detections, start_s, end_s)):
                found.append(PoorSpan(still[0].name, start_s, end_s, Fault.FLAT))
    for name, pulses in detections.pulses.items():
        signal = recording.signal(name)
        found += [
            PoorSpan(name, start_s, end_s, Fault.FLAT)
            for start_s, end_s in _gaps(pulses.foot_s, pulses.fault, signal.end_s)
            if _still_pulse(signal, pulses, start_s, end_s)
        ]
    return tuple(found)


def _gaps(time_s: Floats, fault: Ints, end_s: float) -> list[tuple[float, float]]:
    edges_s = np.append(time_s[np.isin(fault, SEEN)], end_s)
    long = np.flatnonzero(np.diff(edges_s) >= PAUSE_S)
    return list(zip(edges_s[long].tolist(), edges_s[long + 1].tolist(), strict=True))


def _within(signal: Signal, start_s: float, end_s: float) -> Floats | None:
    """Return the samples of a gap's first seconds, or None if the channel was off in them."""
    last_s = min(end_s - BEAT_LEAD_S, start_s + LOOK_S)
    samples = signal.between(start_s + BEAT_TAIL_S, last_s)[1].astype(float)
    if len(samples) < signal.rate_hz or not np.isfinite(samples).all():
        return None
    # A lead that is off, or a probe that is unplugged, holds one value.
    half_seconds = np.array_split(samples, max(round(2 * len(samples) / signal.rate_hz), 1))
    return samples if np.mean([np.ptp(part) > 0 for part in half_seconds]) > 0.5 else None


def is_connected(signal: Signal, start_s: float, end_s: float) -> bool:
    return _within(signal, start_s, end_s) is not None


def still_ecg(lead: Signal, start_s: float, end_s: float) -> bool:
    if not is_connected(lead, start_s, end_s):
        return False
    time_s, samples = lead.between(start_s - LOOK_S, min(end_s, start_s + LOOK_S))
    size = np.abs(np.nan_to_num(band_pass(samples.astype(float), lead.rate_hz, *QRS_BAND_HZ)))
    before = size[time_s < start_s + BEAT_LEAD_S]
    within = size[(time_s > start_s + BEAT_TAIL_S) & (time_s < time_s[-1] - BEAT_LEAD_S)]
    qrs = median(np.array([part.max(initial=0) for part in np.array_split(before, 5)]))
    return bool(np.quantile(within, 0.995) < STILL_ECG * qrs)


def _rises(samples: Floats, rate_hz: float) -> Floats:
    """The most that the wave climbs within a third of a second, in each second."""
    step = max(round(rate_hz / 3), 1)
    climb = samples[step:] - samples[:-step]
    return np.array([p.max() for p in np.array_split(climb, max(int(len(climb) / rate_hz), 1))])


def _heights(pulses: Pulses, start_s: float, end_s: float) -> Floats:
    some = slice(*np.searchsorted(pulses.foot_s, [start_s, end_s]))
    return (pulses.peak_value[some] - pulses.foot_value[some])[np.isin(pulses.fault[some], SEEN)]


def _pulsing(
    recording: Recording, detections: Detections, start_s: float, end_s: float
) -> list[bool]:
    """Return whether each arterial line goes on swinging, even with no trusted pulse."""
    found = []
    for line in recording.signals_of(Role.ABP):
        samples = _within(line, start_s + BEAT_TAIL_S, end_s)
        pulses = detections.pulses.get(line.name)
        if samples is not None and pulses:
            usual = median(pulses.peak_value - pulses.foot_value)
            least = max(2 * STILL_PULSE * usual, LEAST_PULSE_MMHG)
            found.append(median(_rises(samples, line.rate_hz)) > least)
    return found


def _still_pulse(signal: Signal, pulses: Pulses, start_s: float, end_s: float) -> bool:
    """Return whether the pulse stops at once and runs off. Under a cuff it fades slowly."""
    before = _heights(pulses, start_s - LOOK_S, start_s + 0.01)
    if len(before) < 3 or (samples := _within(signal, start_s, end_s)) is None:
        return False
    usual = median(before)
    samples = -samples if pulses.inverted else samples
    if (
        before[-1] < WHOLE_PULSE * usual
        or _rises(samples, signal.rate_hz).max() > STILL_PULSE * usual
    ):
        return False
    after = _heights(pulses, end_s - 0.01, end_s + LOOK_S)
    whole_again = len(after) > 1 and after[0] > WHOLE_PULSE * usual
    brief = whole_again and end_s - start_s <= LONGEST_BY_PULSE_S
    if signal.role != Role.ABP:
        return bool(brief and samples[0] - samples[-1] > STILL_PULSE * usual)
    named = [span.span for span in pulses.poor_spans if span.fault in LINE_ARTEFACTS]
    if overlapping(np.array([start_s]), np.array([end_s]), named)[0]:
        return False
    dbp = pulses.foot_value[np.searchsorted(pulses.foot_s, start_s)]
    runs_off = LOWEST_LIVING_MMHG < samples.min() < (1 - RUN_OFF) * dbp
    return bool(runs_off and (brief or end_s == signal.end_s))
