"""What autoregulation and NIRS read: mean pressure by beat, flow velocity and NIRS pulse."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.beats.types import Fault
from analysis.core import Floats, Memo, Role, Trend
from analysis.core.filters import block_means
from analysis.pressure.stage import Pressures
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream, best_wave

FLOW_BLOCK_S = 0.02


@dataclass(frozen=True, eq=False)
class BeatPressure:
    """Mean pressure that a sensor felt, with the stretch that each value is the mean of."""

    start_s: Floats
    end_s: Floats
    trend: Trend


def felt_pressure(table: BeatTable, pressures: Pressures) -> BeatPressure | None:
    """Pressure from a waveform. One estimated from PAT is too slow for dynamics (Zhang 2019)."""
    best, calibration = pressures.best, pressures.calibration
    wave = best.wave if best and best.measured else None
    if best and not best.measured and calibration.chosen.method.feels_pressure:
        wave = best_wave(table.sensor, Role.TONOMETRY)
    if not (best and wave):
        return None
    start_s, end_s = (
        wave.stream.to_sensor(wave.per_beat(edge))
        for edge in (wave.pulses.foot_s, wave.pulses.end_s)
    )
    values = table.clean(best.map_mmhg)
    known = np.isfinite(start_s + end_s + values)
    start_s, end_s = start_s[known], end_s[known]
    trend = Trend.of("MAP", "mmHg", best.source, (start_s + end_s) / 2, values[known])
    return BeatPressure(start_s, end_s, trend) if trend else None


def nirs_rate(streams: Sequence[Stream]) -> Trend | None:
    """Heart rate from the NIRS pulse alone, whatever times the beats."""
    for stream in streams:
        for signal in stream.recording.signals_of(Role.NIRS):
            if pulses := stream.detections.pulses.get(signal.name):
                good = pulses.fault == Fault.NONE
                unbroken = (
                    good[:-1] & good[1:] & (np.abs(pulses.end_s[:-1] - pulses.foot_s[1:]) < 0.01)
                )
                time_s = stream.to_sensor(pulses.upstroke_s)
                rate_bpm = 60 / np.where(unbroken, np.diff(time_s), np.nan)
                source = f"the pulse in {stream.describe(signal.name)}"
                return Trend.of("HR", "bpm", source, time_s[1:], rate_bpm)
    return None


def flow_velocities(streams: Sequence[Stream], memo: Memo) -> dict[str, Trend]:
    found: dict[str, Trend] = {}
    for stream in streams:
        recording = stream.recording
        read = {s.name: (s.time_s, s.values) for s in recording.series_of(Role.FLOW_VELOCITY)}
        for signal in recording.signals_of(Role.FLOW_VELOCITY):
            read[signal.name] = memo(block_means, signal, FLOW_BLOCK_S)
        for name, (time_s, values) in read.items():
            trend = Trend.of(name, "cm/s", stream.describe(name), stream.to_sensor(time_s), values)
            if trend:
                found.setdefault(name, trend)
    return found


def over_beats(trend: Trend, pressure: BeatPressure) -> Trend:
    """Averaged over the same beats as the pressure, so that both are smoothed alike."""
    if len(trend) < 2 * len(pressure.start_s) * np.ptp(trend.time_s) / (
        pressure.end_s[-1] - pressure.start_s[0]
    ):
        return trend  # about a value a beat already
    values = trend.means_over(pressure.start_s, pressure.end_s)
    known = np.isfinite(values)
    return replace(trend, time_s=pressure.trend.time_s[known], values=values[known])
