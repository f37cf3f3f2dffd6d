"""Pressure from the calibration points alone, for where the sensor adds nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.pressure.methods.protocol import Fit, Inputs, fit_tracks
from analysis.pressure.points import Anchor
from analysis.pressure.tracking import Prior

SBP_PRIOR = Prior(slope=0.0, slope_sd=0.0, wander_mmhg=10.0, beat_mmhg=3.0)
DBP_PRIOR = Prior(slope=0.0, slope_sd=0.0, wander_mmhg=6.0, beat_mmhg=2.0)


class PointsOnlyMethod:
    name = "points"
    label = "Points only"
    source = "interpolated between the calibration points, with no help from the sensor"
    feels_pressure = False

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        nothing = inputs.kept(self.name, lambda: np.zeros(len(inputs.time_s)))
        fit = fit_tracks(inputs, anchors, (nothing, nothing), (SBP_PRIOR, DBP_PRIOR))
        return replace(fit, description="Changes between the points are not seen.")
