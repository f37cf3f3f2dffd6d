"""Tonometry that calibrates itself on a hold-down sweep (Fang et al., equation 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Ints, Role, Signal, Unavailable
from analysis.core.trends import median
from analysis.pressure.methods.protocol import Estimate, Fit, Inputs
from analysis.pressure.methods.tonometry import USUAL_DRIFT_MMHG2_PER_S
from analysis.pressure.points import Anchor
from analysis.pressure.sweep import Sweep, read_sweep, static_part
from analysis.table.streams import wave_of

SETTLING_S = 3.0
STEADY_MMHG = 8.0  # how far hold-down may stray from its working level
FIRST_BEATS = 20
FEWEST_BEATS = 5
NOISE_MMHG = 5.0  # of a fixed-ratio reading
_MMHG_PER_UNIT = {"mmHg": 1.0, "kPa": 7.50062}


@dataclass(frozen=True, eq=False)
class OscillometricFit:
    sweep: Sweep
    time_s: Floats
    pressure_mmhg: Floats  # rows of SBP, DBP and MAP

    @property
    def description(self) -> str:
        s = self.sweep
        return (
            f"The sweep reads {s.sbp_mmhg:.0f}/{s.dbp_mmhg:.0f} ({s.map_mmhg:.0f}) mmHg on "
            f"‘{s.element}’, the strongest of {len(s.envelopes)}. It uses no calibration point."
        )

    def predict(self, beats: Ints) -> Estimate:
        sbp, dbp, mean = self.pressure_mmhg[:, beats]
        elapsed_s = np.abs(self.time_s[beats] - self.sweep.span[1])
        return Estimate(
            sbp, dbp, np.sqrt(NOISE_MMHG**2 + USUAL_DRIFT_MMHG2_PER_S * elapsed_s), mean
        )


class OscillometricMethod:
    """P = P_DC + P_AC·(SBP − DBP)/(ACmax − ACmin), split at 0.5 Hz.

    Departs from the paper in levelling P_DC so that the first steady beats give the sweep's SBP
    and DBP, since an element's own zero is seldom true.
    """

    name = "oscillometric"
    label = "Oscillometric"
    source = "estimated from tonometry, self-calibrated on a hold-down sweep"
    feels_pressure = True

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        return inputs.kept(self.name, lambda: _self_calibrate(inputs))


def _self_calibrate(inputs: Inputs) -> OscillometricFit:
    recording, time_s = inputs.sensor.recording, inputs.time_s
    hold_down, elements = recording.signals_of(Role.HOLD_DOWN), recording.signals_of(Role.TONOMETRY)
    if not (hold_down and elements and len(time_s) > FEWEST_BEATS):
        raise Unavailable("Needs tonometry, and a hold-down pressure channel with a sweep.")
    sweep = inputs.memo(read_sweep, hold_down[0], elements, median(np.diff(time_s)))
    element = recording.signal(sweep.element)
    high, low, static = inputs.memo(beat_parts, element, time_s)
    held = inputs.memo(beat_parts, hold_down[0], time_s)[2]

    after = time_s > sweep.span[1] + SETTLING_S
    steady = after & (np.abs(held - median(held[after])) < STEADY_MMHG) & inputs.usable
    if wave := wave_of(inputs.sensor, element.name):
        steady &= np.isfinite(wave.per_beat(wave.pulses.peak_value))
    first = np.flatnonzero(steady & (high > low))[:FIRST_BEATS]
    if len(first) < FEWEST_BEATS:
        raise Unavailable(
            "The hold-down pressure never settles after its sweep. Record for longer."
        )
    gain = (sweep.sbp_mmhg - sweep.dbp_mmhg) / median((high - low)[first])
    level = _MMHG_PER_UNIT.get(element.unit, gain) * static
    level = level + sweep.dbp_mmhg - median((level + gain * low)[first])
    pressure = np.where(steady, [level + gain * high, level + gain * low, level], np.nan)
    return OscillometricFit(sweep, time_s, pressure)


def beat_parts(signal: Signal, time_s: Floats) -> Floats:
    """Return rows of each beat's highest and lowest AC value, and its mean DC value."""
    static = static_part(signal.samples, signal.rate_hz) if signal.rate_hz > 2 else signal.samples
    pulse = signal.samples - static
    firsts = np.clip((time_s - signal.start_s) * signal.rate_hz, 0, len(pulse) - 1).astype(int)
    lengths = np.maximum(np.diff(firsts, append=len(pulse)), 1)
    mean = np.add.reduceat(static, firsts, dtype=float) / lengths
    parts = np.array([np.maximum.reduceat(pulse, firsts), np.minimum.reduceat(pulse, firsts), mean])
    parts[:, -1] = np.nan  # the last beat has no end
    return parts
