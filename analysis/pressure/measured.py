"""Pressure that a device measured: from an arterial waveform, or its own beat-to-beat values."""

from dataclasses import dataclass

import numpy as np

from analysis.core import Derived, Floats, Role, Source
from analysis.core.source import Form
from analysis.table.streams import Stream, Wave, first_series, wave_of

THIRD_OF_THE_WAY = ", with MAP a third of the way up"


@dataclass(frozen=True, eq=False)
class Pressure:
    """SBP, DBP and MAP at each of the sensor's beats."""

    sbp_mmhg: Floats
    dbp_mmhg: Floats
    map_mmhg: Floats
    source: Source
    wave: Wave | None = None

    @property
    def measured(self) -> bool:
        return self.source.measured

    def derived(self, prefix: str = "") -> Derived:
        columns = {name: getattr(self, name) for name in ("sbp_mmhg", "dbp_mmhg", "map_mmhg")}
        return Derived.of(self.source, **{prefix + name: v for name, v in columns.items()})


def mean_pressure_mmhg(sbp_mmhg: Floats, dbp_mmhg: Floats, form_factor: float = 1 / 3) -> Floats:
    return dbp_mmhg + form_factor * (sbp_mmhg - dbp_mmhg)


def measured_pressure(stream: Stream, sensor: Stream) -> Pressure | None:
    """Return the pressure that one stream measured, if any falls on the sensor's beats."""
    for pressure in (_from_waveform(stream), _from_trends(stream, sensor.beats.time_s)):
        if pressure and np.isfinite([pressure.sbp_mmhg, pressure.map_mmhg]).any():
            return pressure
    return None


def _from_waveform(stream: Stream) -> Pressure | None:
    wave = wave_of(stream, stream.beats.pressure_channel)
    if wave is None:
        return None
    pulses = wave.pulses
    sbp, dbp, mean = map(wave.per_beat, (pulses.peak_value, pulses.foot_value, pulses.mean_value))
    return Pressure(sbp, dbp, mean, stream.measuring(wave.signal.name, Form.WAVEFORM), wave)


def _from_trends(stream: Stream, time_s: Floats) -> Pressure | None:
    found = [first_series([stream], role) for role in (Role.SBP, Role.DBP, Role.MAP)]
    names = [pair[1].name for pair in found if pair]
    if not names:
        return None
    blank = np.full(len(time_s), np.nan)
    sbp, dbp, mean = (stream.series_at(pair[1], time_s) if pair else blank for pair in found)
    source = stream.measuring(
        names[0], Form.LISTED if found[0] and found[0][1].per_beat else Form.TREND
    )
    if found[2] is None:
        mean, source = mean_pressure_mmhg(sbp, dbp), source.noting(THIRD_OF_THE_WAY)
    return Pressure(sbp, dbp, mean, source)
