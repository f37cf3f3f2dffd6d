"""Pressure from the shape of the optical pulse, for a sensor with no ECG."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Floats, Unavailable
from analysis.core.trends import median
from analysis.pressure.methods.protocol import Fit, Inputs, fit_tracks
from analysis.pressure.points import Anchor
from analysis.pressure.population import suggested_map_mmhg
from analysis.pressure.tracking import Prior

# In mmHg for each mmHg of MAP that the shape suggests.
SBP_PRIOR = Prior(slope=1.1, slope_sd=0.3, wander_mmhg=8.0, beat_mmhg=3.0, memory_s=600.0)
DBP_PRIOR = Prior(slope=0.65, slope_sd=0.2, wander_mmhg=4.5, beat_mmhg=2.0, memory_s=600.0)


class ShapeMethod:
    """A population model of the change in pressure, anchored at the points and scaled by them."""

    name = "shape"
    label = "Pulse shape"
    source = "estimated from the PPG’s shape and size and from HR, between the points"
    feels_pressure = False

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        driver = inputs.kept(self.name, lambda: _driver(inputs))
        fit = fit_tracks(inputs, anchors, (driver, driver), (SBP_PRIOR, DBP_PRIOR))
        strength = fit.tracks[0].slope / SBP_PRIOR.slope
        return replace(
            fit,
            description=f"SBP follows the pulse’s shape {strength:.1f} "
            "times as strongly as in the anaesthetised adults that the model was fitted to.",
        )


def _driver(inputs: Inputs) -> Floats:
    features, suggested = inputs.features, suggested_map_mmhg(inputs.features)
    if np.isnan(suggested).all():
        raise Unavailable("Needs the waveform of a PPG.")
    return inputs.clean(features.on_beats(inputs.time_s, suggested - median(suggested)))
