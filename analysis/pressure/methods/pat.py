"""Pressure from pulse arrival time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Floats, Unavailable
from analysis.core.trends import median
from analysis.pressure.methods.protocol import Fit, Inputs, fit_tracks
from analysis.pressure.points import Anchor
from analysis.pressure.tracking import Prior

# In mmHg per ms at the case's median PAT, so that a monitor's fixed delay does not distort them.
SBP_PRIOR = Prior(slope=0.6, slope_sd=0.45, wander_mmhg=7.0, beat_mmhg=2.5)
DBP_PRIOR = Prior(slope=0.3, slope_sd=0.25, wander_mmhg=4.5, beat_mmhg=1.5)


class PatMethod:
    """Moens–Korteweg with Hughes' law, P = a − b·ln(PAT), for SBP and DBP.

    Departs from least squares: b is shrunk towards a prior and stays positive, and what PAT leaves
    unexplained at the points is carried between them.
    """

    name = "pat"
    label = "PAT"
    source = "estimated from PAT"
    feels_pressure = False

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        usual_ms, driver = inputs.kept(self.name, lambda: _driver(inputs.smooth_pat_ms))
        # The fused method asks for the same fits.
        fit = inputs.kept(
            (self.name, *anchors),
            lambda: fit_tracks(inputs, anchors, (driver, driver), (SBP_PRIOR, DBP_PRIOR)),
        )
        sbp, dbp = (track.slope for track in fit.tracks)
        return replace(
            fit,
            description=f"SBP rises {sbp:.2f} mmHg and DBP {dbp:.2f} mmHg for each ms that PAT "
            f"shortens, around {usual_ms:.0f} ms.",
        )


def _driver(pat_ms: Floats) -> tuple[float, Floats]:
    usual_ms = median(pat_ms)
    if np.isnan(usual_ms):
        raise Unavailable("Needs PAT, from an ECG and a PPG on the sensor's clock.")
    return usual_ms, -usual_ms * np.log(pat_ms / usual_ms)
