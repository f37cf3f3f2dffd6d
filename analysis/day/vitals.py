"""Pressure, heart rate and flow velocity as trends: from the beats, or else from the files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from analysis.beats.types import Fault
from analysis.core.arrays import Floats
from analysis.core.memo import Memo
from analysis.core.roles import Role
from analysis.day.trend import Trend, block_means
from analysis.pressure.calibration import Calibration
from analysis.pressure.measured import Pressure, mean_pressure_mmhg
from analysis.pressure.stage import Pressures
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream, best_wave, first_series

PRESSURES = {"sbp_mmhg": Role.SBP, "dbp_mmhg": Role.DBP, "map_mmhg": Role.MAP}
LONE_BEAT_MMHG = 20.0
MEAN_BLOCK_S = 0.1
FLOW_BLOCK_S = 0.02
CUFF_RANGE_MMHG = (30.0, 300.0)


@dataclass(frozen=True, eq=False)
class BeatPressure:
    """Mean pressure that a sensor felt, with the stretch that each value is the mean of."""

    start_s: Floats
    end_s: Floats
    trend: Trend


def pressure_trends(table: BeatTable, pressures: Pressures) -> dict[str, Trend]:
    """Continuous pressure. A line drawn between cuff readings is not that."""
    best, found = _continuous(pressures), {}
    for column, role in PRESSURES.items():
        if best:
            values = _without_lone_beats(table.clean(getattr(best, column)))
            trend: Trend | None = Trend.of(role.name, "mmHg", best.source, table.time_s, values)
        else:
            trend = _series(table.streams, role, role.name, "mmHg")
        if trend:
            found[column] = trend
    if "map_mmhg" not in found and (mean := _mean_pressure(table.streams, found)):
        found["map_mmhg"] = mean
    return found


def _without_lone_beats(pressure_mmhg: Floats) -> Floats:
    """A knock on the sensor spoils a beat or two, which would pass for the day's extremes."""
    known = np.flatnonzero(np.isfinite(pressure_mmhg))
    values, kept = pressure_mmhg[known], pressure_mmhg.copy()
    kept[known[np.abs(values - median_filter(values, 5, mode="mirror")) > LONE_BEAT_MMHG]] = np.nan
    return kept


def _continuous(pressures: Pressures) -> Pressure | None:
    best = pressures.best
    only_points = (
        best and not best.measured and pressures.calibration.chosen.method.name == "points"
    )
    return None if only_points else best


def _series(streams: Sequence[Stream], role: Role, label: str, unit: str) -> Trend | None:
    if (found := first_series(streams, role)) is None:
        return None
    stream, series = found
    source = f"measured by {stream.describe(series.name)}"
    return Trend.of(label, unit, source, stream.to_sensor(series.time_s), series.values)


def _mean_pressure(streams: Sequence[Stream], found: dict[str, Trend]) -> Trend | None:
    if "sbp_mmhg" in found and "dbp_mmhg" in found:
        sbp = found["sbp_mmhg"]
        values = mean_pressure_mmhg(sbp.values, found["dbp_mmhg"].at(sbp.time_s))
        return Trend.of("MAP", "mmHg", f"{sbp.source}, a third of the way up", sbp.time_s, values)
    for stream in streams:
        for name in stream.detections.mean_trends:
            time_s, values = block_means(stream.recording.signal(name), MEAN_BLOCK_S)
            source = f"measured by {stream.describe(name)}"
            return Trend.of("MAP", "mmHg", source, stream.to_sensor(time_s), values)
    return None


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


def heart_rate(table: BeatTable) -> Trend | None:
    if "hr_bpm" in table.sources:
        source = table.sources["hr_bpm"]
        return Trend.of("HR", "bpm", source, table.time_s, table["hr_bpm"])
    return _series(table.streams, Role.HR, "HR", "bpm")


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


def cuff_trends(calibration: Calibration) -> dict[str, Trend]:
    """The cuff's readings, as they stand under Calibrate, less any that can't be a pressure."""
    points = [report.point for report in calibration.points]
    rows = sorted(
        (p.time_s, p.sbp_mmhg, p.dbp_mmhg, p.map_mmhg or np.nan)
        for p in points
        if p.enabled
        and p.source != "reference"
        and CUFF_RANGE_MMHG[0] <= p.dbp_mmhg < p.sbp_mmhg <= CUFF_RANGE_MMHG[1]
    )
    if not rows:
        return {}
    time_s, sbp, dbp, mean = np.array(rows, dtype=float).T
    mean = np.where(np.isnan(mean), mean_pressure_mmhg(sbp, dbp), mean)
    return {
        column: Trend.of(f"Cuff {role.name}", "mmHg", "cuff readings", time_s, values)
        for (column, role), values in zip(PRESSURES.items(), (sbp, dbp, mean), strict=True)
    }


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
