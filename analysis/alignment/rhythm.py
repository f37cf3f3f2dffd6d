"""Gathering what a recording offers for matching."""

from dataclasses import replace

import numpy as np

from analysis.alignment.taps import taps_of
from analysis.alignment.types import Rhythm, Source
from analysis.beats.heart_rate import INTERVAL_RANGE_S
from analysis.beats.types import Beats, Fault
from analysis.core import Floats, Memo, Recording, Role, Series
from analysis.core.filters import block_means
from analysis.core.memo import no_memo

FEWEST_BEATS = 20
BEAT_VALUE_ROLES = (Role.HR, Role.SBP, Role.DBP, Role.MAP, Role.SV, Role.CO)
HR_RANGE_BPM = (15.0, 300.0)
STAMP_TOLERANCE_S = 0.03
PRESSURE_ROLES = (Role.ABP, Role.MAP, Role.SBP, Role.CUFF_MAP, Role.CUFF_SBP)  # the best first
PRESSURE_BLOCK_S = 2.0


def rhythm_of(recording: Recording, beats: Beats, memo: Memo = no_memo) -> Rhythm:
    """Beats from a waveform, an interval list or beat-to-beat values; else a heart rate trend."""
    rhythm = _from_beats(beats)
    if np.isfinite(rhythm.interval_s).sum() < FEWEST_BEATS:
        rhythm = _from_series(recording) or rhythm
    pressure_s, pressure_mmhg = _pressure(recording, memo)
    return replace(
        rhythm,
        pressure_s=pressure_s,
        pressure_mmhg=pressure_mmhg,
        tap_s=taps_of(recording, memo),
        clock_start=recording.clock_start,
        dated=recording.dated,
    )


def _pressure(recording: Recording, memo: Memo) -> tuple[Floats, Floats]:
    for role in PRESSURE_ROLES:
        for signal in recording.signals_of(role):
            return memo(block_means, signal, PRESSURE_BLOCK_S)
        for series in recording.series_of(role):
            return series.time_s, series.values
    return np.empty(0), np.empty(0)


def _from_beats(beats: Beats) -> Rhythm:
    if not len(beats) or beats.listed_in:
        return Rhythm()
    # Ectopic beats are kept: nothing identifies a stretch of rhythm better.
    noisy = beats.fault == Fault.MOTION
    return Rhythm(
        source="ecg" if beats.from_ecg else "pulses",
        time_s=beats.time_s,
        hr_bpm=beats.hr_bpm,
        beat_s=beats.time_s,
        interval_s=np.where(noisy | np.roll(noisy, 1), np.nan, beats.interval_s),
        mark_delay_s=beats.mark_delay_s,
    )


def _from_series(recording: Recording) -> Rhythm | None:
    trends = [(s.time_s, s.values) for s in recording.series_of(Role.HR)]
    trends += [s.between(s.start_s, s.end_s) for s in recording.signals_of(Role.HR)]
    for series in recording.series_of(Role.RR):
        interval_s = series.values / 1000
        agree = np.abs(np.diff(series.time_s) - interval_s[1:]) < STAMP_TOLERANCE_S
        if len(agree) and agree.mean() > 0.8:
            return _beat_list("intervals", series.time_s, interval_s)
        trends.append((series.time_s, 60 / np.where(interval_s > 0, interval_s, np.nan)))
    for series in recording.series_of(*BEAT_VALUE_ROLES):
        if _stamped_at_beats(series):
            return _beat_list("beat_values", series.time_s, np.diff(series.time_s, prepend=np.nan))
    if not trends:
        return None
    time_s, hr_bpm = max(trends, key=lambda trend: len(trend[0]))
    return Rhythm("heart_rate", time_s, _within(hr_bpm, HR_RANGE_BPM))


def _beat_list(source: Source, time_s: Floats, interval_s: Floats) -> Rhythm:
    interval_s = _within(interval_s, INTERVAL_RANGE_S)
    return Rhythm(source, time_s, 60 / interval_s, time_s, interval_s)


def _stamped_at_beats(series: Series) -> bool:
    """Whether the rows come at a heart's pace, rather than a timer's."""
    step_s = np.diff(series.time_s)
    if len(step_s) < FEWEST_BEATS or not 0.25 < (usual_s := float(np.median(step_s))) < 2.0:
        return False
    if series.role == Role.HR:
        return bool(np.median(np.abs(series.values[1:] * step_s / 60 - 1)) < 0.1) and _uneven(
            step_s
        )
    return _uneven(step_s[step_s < 2 * usual_s])


def _uneven(step_s: Floats) -> bool:
    ticks = step_s / np.median(step_s)
    return bool((np.abs(ticks - np.rint(ticks)) > 0.004).mean() > 0.3)


def _within(values: Floats, limits: tuple[float, float]) -> Floats:
    return np.where((values >= limits[0]) & (values <= limits[1]), values, np.nan).astype(float)
