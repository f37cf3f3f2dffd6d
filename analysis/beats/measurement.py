"""The quick stage: one row per heartbeat, from the detections and the user's corrections."""

from collections.abc import Sequence

import numpy as np

from analysis.beats import types
from analysis.beats.heart_rate import ChannelTimes, beat_intervals, heart_rate, is_knock
from analysis.beats.listed import listed_beats
from analysis.beats.neighbours import rolling_median
from analysis.beats.pattern import with_rhythm
from analysis.beats.rows import OPTICAL, Rows, corrected
from analysis.beats.sawtooth import find_sawtooth
from analysis.beats.types import Beats, Detections, Fault, Pattern, PoorSpan, Pulses, RPeaks
from analysis.core import Bools, Floats, Ints, Recording, Role, Signal
from analysis.core.edits import BeatCorrections

GREEN_NM = (495.0, 570.0)
# A better kind of channel, and the green PPG, is preferred while it has this share of the beats.
KIND_PREFERENCE = 0.3
GREEN_PREFERENCE = 0.7
LONGEST_BODILY_PAT_MS = 450.0
PAT_OUTLIER_SD = 6.0  # Franklin et al. 2023, doi:10.1038/s41551-023-01098-y; here a robust SD
SMALLEST_PAT_SD_MS = 6.0
# Pulses of an unrelated rhythm scatter by about 60 ms around any lag.
LARGEST_PAT_SCATTER_MS = 35.0
NO_CORRECTIONS = BeatCorrections()


def measure_beats(
    recording: Recording, detections: Detections, corrections: BeatCorrections = NO_CORRECTIONS
) -> Beats:
    """Heart rate, arrival time, and each beat's pulse in every channel."""
    found = _from_waves(recording, detections, corrections)
    listed = listed_beats(recording, corrections)
    return listed if listed and found.good.sum() < KIND_PREFERENCE * len(listed) else found


def _from_waves(
    recording: Recording, detections: Detections, corrections: BeatCorrections
) -> Beats:
    line = _best(recording.signals_of(Role.ABP), detections)
    ppg = _best(recording.signals_of(*OPTICAL), detections)
    kinds = (line, _best(recording.signals_of(Role.TONOMETRY), detections), ppg)
    channels = [detections.pulses[name] for name in kinds if name]
    timing = _timing_pulses(channels, detections.r_peaks)
    r_peaks = detections.r_peaks if timing is None else None
    role = {name: recording.signal(name).role for name in detections.pulses}
    spans: tuple[PoorSpan, ...] = ()
    time_s: Floats = np.empty(0)
    fault: Ints = np.empty(0, dtype=np.int8)
    if timing is not None:
        time_s, fault, spans = timing.foot_s, timing.fault, timing.poor_spans
        channels.remove(timing)
    elif r_peaks is not None:
        time_s, fault, spans = r_peaks.time_s, r_peaks.fault, r_peaks.poor_spans
    rows = Rows.of(*corrected(time_s, fault, corrections, recording.end_s), r_peaks is not None)
    for pulses in channels:
        rows = rows.with_channel(pulses, role[pulses.channel], corrections.removed_s)
    time_s = rows.time_s
    pulse_index = {
        name: rows.pulse_index[name] if name in rows.pulse_index else rows.match(pulses, role[name])
        for name, pulses in detections.pulses.items()
    }

    own_s = np.where(rows.own_fault == Fault.UNSEEN, np.nan, time_s)
    first = ChannelTimes(
        own_s, rows.own_fault, spans, bool(timing and role[timing.channel] in OPTICAL)
    )
    interval_s, timed_by = beat_intervals(
        [first, *(rows.times_in(p, role[p.channel]) for p in channels)]
    )
    leads = [recording.signal(name) for name in r_peaks.leads] if r_peaks else []
    fault, pattern = with_rhythm(rows.fault, interval_s, time_s, leads)
    hr_bpm = heart_rate(interval_s, timed_by >= 0, fault == Fault.ECTOPIC)
    if first.misses_beats and not channels:
        hr_bpm[is_knock(hr_bpm, rows.own_fault) & (pattern != Pattern.IRREGULAR)] = np.nan
    marked = (fault == Fault.NONE) & (rows.own_fault == Fault.NONE)

    pat_ms: Floats = np.full(len(time_s), np.nan)
    if r_peaks is not None and ppg is not None:
        pat_ms = _arrival_ms(time_s, marked, detections.pulses[ppg], pulse_index[ppg])
    has_pat = bool(np.isfinite(pat_ms).any())

    unavailable, warnings = {}, []
    if not np.isfinite(hr_bpm).any():
        unavailable["hr_bpm"] = _why_no_heart_rate(recording, detections, len(time_s))
    if not has_pat:
        unavailable["pat_ms"] = _why_no_arrival(recording, r_peaks is not None, ppg)
    elif (usual_ms := np.nanmedian(pat_ms)) > LONGEST_BODILY_PAT_MS:
        warnings.append(
            f"PAT is about {usual_ms:.0f} ms, longer than a pulse takes to arrive: the monitor "
            f"delays ‘{ppg}’. Read its changes, not its value."
        )
    if sawtooth := find_sawtooth(time_s, pat_ms):
        warnings.append(
            f"PAT jumps by about {sawtooth.height_ms:.0f} ms every {sawtooth.period_s:.0f} s, "
            f"because the monitor lets ‘{ppg}’ slip against the ECG. The jumps are taken out "
            "before PAT is used for pressure and state."
        )
    if timing is not None and recording.signals_of(Role.ECG):
        warnings.append(f"The ECG is not usable, so beats are timed by ‘{timing.channel}’.")
    return Beats(
        time_s=time_s,
        from_ecg=r_peaks is not None,
        timing_channel=timing.channel if timing else None,
        fault=fault,
        marked=marked,
        pattern=pattern,
        interval_s=interval_s,
        hr_bpm=hr_bpm,
        pat_ms=pat_ms,
        steady_pat_ms=pat_ms - sawtooth.wave_ms if sawtooth else pat_ms,
        pat_channel=ppg if has_pat else None,
        pressure_channel=line,
        pulse_index=pulse_index,
        unavailable=unavailable,
        warnings=tuple(warnings),
        mark_delay_s=r_peaks.mark_delay_s if r_peaks else 0.0,
        stand_ins=tuple(p.channel for i, p in enumerate(channels, 1) if (timed_by == i).any()),
    )


def _good_count(pulses: Pulses) -> int:
    return int((pulses.fault == Fault.NONE).sum())


def _timing_pulses(channels: Sequence[Pulses], r_peaks: RPeaks | None) -> Pulses | None:
    """Return the pulse channel that times the beats, or None if the ECG does."""
    enough = KIND_PREFERENCE * max(map(_good_count, channels), default=0)
    if r_peaks and np.isin(r_peaks.fault, (Fault.NONE, Fault.ECTOPIC)).sum() >= enough:
        return None
    return next((each for each in channels if _good_count(each) >= enough), None)


def _best(signals: tuple[Signal, ...], detections: Detections) -> str | None:
    """The channel with the most good pulses, or a green one that has nearly as many."""
    live = [signal for signal in signals if signal.name in detections.pulses]

    def merit(signal: Signal) -> float:
        green = GREEN_NM[0] <= (signal.wavelength_nm or 0) <= GREEN_NM[1]
        return _good_count(detections.pulses[signal.name]) / (GREEN_PREFERENCE if green else 1)

    return max(live, key=merit).name if live else None


def _arrival_ms(time_s: Floats, marked: Bools, pulses: Pulses, index: Ints) -> Floats:
    pat_ms = 1000 * (types.per_beat(pulses, index, pulses.upstroke_s) - time_s)
    pat_ms[~marked | (pat_ms <= 0)] = np.nan
    deviation_ms = np.abs(pat_ms - rolling_median(pat_ms, 11))
    sd_ms = 1.4826 * rolling_median(deviation_ms, 61)
    outlier = deviation_ms > PAT_OUTLIER_SD * np.maximum(sd_ms, SMALLEST_PAT_SD_MS)
    return np.where(outlier | (sd_ms > LARGEST_PAT_SCATTER_MS), np.nan, pat_ms)


def _why_no_heart_rate(recording: Recording, detections: Detections, beats: int) -> str:
    if beats:
        return "Heart rate needs two clean beats in a row. Add a longer or cleaner recording."
    if detections.good_share:  # some channel was searched
        return "No heartbeats were found. Check the channels and their roles under Files."
    return "Heart rate needs an ECG, a pulse wave or a table of beats. Choose one under Files."


def _why_no_arrival(recording: Recording, has_ecg: bool, ppg: str | None) -> str:
    if has_ecg and ppg is not None:
        return (
            f"The pulses in ‘{ppg}’ don't follow the ECG's beats at a steady delay. "
            "PAT needs both, clean, from one device."
        )
    lacking = [
        f"no {found} found in the {name}" if recording.signals_of(role) else f"there is no {name}"
        for name, role, found, present in (
            ("ECG", Role.ECG, "usable beats were", has_ecg),
            ("PPG", Role.PPG, "pulse was", ppg is not None),
        )
        if not present
    ]
    if not recording.signals_of(Role.ECG, Role.PPG):
        lacking = ["there is neither"]
    return (
        f"PAT needs an ECG and a PPG from one device, but {' and '.join(lacking)}. "
        "Check the channels' roles under Files."
    )
