"""Tonometry calibrated on one cuff reading (Zhang et al. 2019, doi:10.1109/JBHI.2018.2876087)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Ints, Role, Unavailable
from analysis.pressure.methods.protocol import NO_POINTS, Estimate, Inputs
from analysis.pressure.points import Anchor
from analysis.table.streams import best_wave

NOISE_MMHG = 3.0
# Hold-down pressure wanders like a random walk: by about 5 mmHg in ten minutes, until later
# points show otherwise.
USUAL_DRIFT_MMHG2_PER_S = 25 / 600


@dataclass(frozen=True, eq=False)
class TonometryFit:
    time_s: Floats
    readings: Floats  # rows of each pulse's peak, foot and mean
    gain: float
    offset_mmhg: float
    calibrated_at_s: float
    drift_mmhg: float  # the largest miss at a later point; NaN with none
    drift_mmhg2_per_s: float
    description: str

    def predict(self, beats: Ints) -> Estimate:
        sbp, dbp, mean = self.gain * self.readings.take(beats, axis=1) + self.offset_mmhg
        elapsed_s = np.abs(self.time_s[beats] - self.calibrated_at_s)
        return Estimate(sbp, dbp, np.sqrt(NOISE_MMHG**2 + self.drift_mmhg2_per_s * elapsed_s), mean)


class TonometryMethod:
    """P = k·U + b, from the first point on good signal. Later points only reveal the drift."""

    name = "tonometry"
    label = "Tonometry"
    source = "estimated from tonometry"
    feels_pressure = True

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> TonometryFit:
        readings = inputs.kept(self.name, lambda: _readings(inputs))
        peak, foot, _ = readings
        good = [anchor for anchor in anchors if anchor.median(peak) > anchor.median(foot)]
        if not good:
            raise Unavailable(
                "Needs a calibration point on good tonometry." if anchors else NO_POINTS
            )
        first, *later = good
        gain = (first.point.sbp_mmhg - first.point.dbp_mmhg) / (
            first.median(peak) - first.median(foot)
        )
        offset = first.point.dbp_mmhg - gain * first.median(foot)

        misses = np.array([gain * a.median(peak) + offset - a.point.sbp_mmhg for a in later])
        elapsed_s = np.array([max(a.time_s - first.time_s, 1.0) for a in later])
        unexplained = np.maximum(misses**2 - NOISE_MMHG**2, 0)
        rate = float(np.mean([USUAL_DRIFT_MMHG2_PER_S, *(unexplained / elapsed_s)]))
        drift = float(np.abs(misses).max()) if later else np.nan
        words = f"P = {gain:.3g}·U {offset:+.0f} mmHg, from the first point."
        if later:
            words += f" It drifts up to {drift:.0f} mmHg from the later ones."
        return TonometryFit(inputs.time_s, readings, gain, offset, first.time_s, drift, rate, words)


def _readings(inputs: Inputs) -> Floats:
    wave = best_wave(inputs.sensor, Role.TONOMETRY)
    if wave is None:
        raise Unavailable("Needs a tonometry channel.")
    parts = (wave.pulses.peak_value, wave.pulses.foot_value, wave.pulses.mean_value)
    return np.array([inputs.clean(wave.per_beat(part)) for part in parts])
