"""SVA, the diastolic share of the area under a pressure beat (Qiu et al. 2024)."""

import numpy as np

from analysis.arrays import Floats
from analysis.derived import Derived
from analysis.pressure.measured import Pressure
from analysis.streams import Wave


def sva_by_area_pct(systolic_area: Floats, diastolic_area: Floats) -> Floats:
    """Equation 2."""
    return 100 * diastolic_area / (systolic_area + diastolic_area)


def sva_by_timing_pct(
    systole_s: Floats, cycle_s: Floats, dbp_mmhg: Floats, map_mmhg: Floats
) -> Floats:
    """Equation 3. The paper gives no κ; ours follows from an exponential diastolic decay."""
    delta = (map_mmhg - dbp_mmhg) / (map_mmhg * np.log(map_mmhg / dbp_mmhg))
    return 100 * delta * (1 - systole_s / cycle_s)


def derive_sva(pressure: Pressure | None, pulse: Wave | None) -> Derived:
    """By area from a pressure waveform, else by the timing of a pulse."""
    if pressure and (wave := pressure.wave):
        sva = wave.per_beat(sva_by_area_pct(wave.pulses.systolic_area, wave.pulses.diastolic_area))
        if np.isfinite(sva).any():
            return Derived.of(f"by area, from {wave.label}", sva_pct=sva)
    if pressure and pulse:
        pulses = pulse.pulses
        systole_s = pulse.per_beat(pulses.notch_s - pulses.foot_s)
        cycle_s = pulse.per_beat(pulses.end_s - pulses.foot_s)
        sva = sva_by_timing_pct(systole_s, cycle_s, pressure.dbp_mmhg, pressure.map_mmhg)
        return Derived.of(f"by timing, from {pulse.label}", sva_pct=sva)
    return Derived.missing(
        ["sva_pct"], "Needs a pressure waveform, or a PPG and a calibration point."
    )
