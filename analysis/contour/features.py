"""Fang's seven features of each pressure beat, from a line or a calibrated tonometer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core import Derived, Floats, Unavailable
from analysis.pressure.measured import Pressure
from analysis.table.streams import Wave

SHAPE_COLUMNS = ("systole_ms", "systolic_area_mmhg_s", "dpdt_max_mmhg_s")
NO_WAVEFORM = "Needs an arterial pressure waveform, or tonometry with a calibration point."
# Where fewer of the good pulses than this have a notch, those that do are not believed.
LEAST_NOTCHED = 0.2


@dataclass(frozen=True, eq=False)
class Contour:
    """One entry per beat. With no waveform there are only the pressures and the timing."""

    pressure: Pressure
    hr_bpm: Floats
    interval_s: Floats
    wave: Wave | None  # a tonometer's gives the shape, and the pressure its size
    felt: bool  # whether the pressure was measured or felt, and not inferred

    @cached_property
    def pulse_pressure_mmhg(self) -> Floats:
        pulse = self.pressure.sbp_mmhg - self.pressure.dbp_mmhg
        return np.where(pulse > 0, pulse, np.nan)

    @property
    def waveform(self) -> Wave:
        if self.wave is None:
            raise Unavailable(NO_WAVEFORM)
        return self.wave

    @cached_property
    def scale(self) -> tuple[Floats, Floats]:
        """The gain and the offset that take each beat of the wave to mmHg."""
        wave = self.waveform
        foot, peak = wave.per_beat(wave.pulses.foot_value), wave.per_beat(wave.pulses.peak_value)
        gain = self.pulse_pressure_mmhg / np.where(peak > foot, peak - foot, np.nan)
        return gain, self.pressure.dbp_mmhg - gain * foot

    @cached_property
    def phases_s(self) -> tuple[Floats, Floats]:
        return phases_s(self.waveform)

    @cached_property
    def areas_mmhg_s(self) -> tuple[Floats, Floats]:
        """Systolic and diastolic, above zero pressure."""
        wave, (gain, offset), (systole_s, diastole_s) = self.waveform, self.scale, self.phases_s
        return (
            gain * wave.per_beat(wave.pulses.systolic_area) + offset * systole_s,
            gain * wave.per_beat(wave.pulses.diastolic_area) + offset * diastole_s,
        )

    def derived(self) -> Derived:
        found = Derived.of(self.pressure.source, pp_mmhg=self.pulse_pressure_mmhg)
        try:
            wave = self.waveform
            slope = self.scale[0] * wave.per_beat(wave.pulses.max_slope)
            found |= Derived.of(wave.label, dpdt_max_mmhg_s=slope)
            systole_ms, area = 1000 * self.phases_s[0], self.areas_mmhg_s[0]
        except Unavailable as reason:
            lacking = [name for name in SHAPE_COLUMNS if name not in found.columns]
            return found | Derived.missing(lacking, str(reason))
        return found | Derived.of(wave.label, systole_ms=systole_ms, systolic_area_mmhg_s=area)


def phases_s(wave: Wave) -> tuple[Floats, Floats]:
    """Each beat's systole, from foot to notch, and its diastole, from there to the next foot."""
    pulses = wave.pulses
    systole_s = wave.per_beat(pulses.notch_s - pulses.foot_s)
    good = np.isfinite(wave.per_beat(pulses.foot_s)).sum()
    if np.isfinite(systole_s).sum() <= LEAST_NOTCHED * good:
        raise Unavailable(f"Needs a dicrotic notch, which the pulses of {wave.label} lack.")
    return systole_s, wave.per_beat(pulses.end_s - pulses.notch_s)
