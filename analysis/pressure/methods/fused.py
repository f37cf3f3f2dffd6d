"""Tonometry, with its drift corrected by PAT (Zhang et al. 2019, doi:10.1109/JBHI.2018.2876087)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from analysis.core import Floats, Ints
from analysis.pressure.methods.pat import PatMethod
from analysis.pressure.methods.protocol import Estimate, Fit, Inputs
from analysis.pressure.methods.tonometry import TonometryMethod
from analysis.pressure.points import Anchor

DRIFT_LIMIT_MMHG = 5.0
CROSSOVER_HZ = 0.005
GRID_S = 10.0
# The Gaussian that passes half the amplitude at the crossover.
_SIGMA_S = np.sqrt(2 * np.log(2)) / (2 * np.pi * CROSSOVER_HZ)
_REACH_SLOTS = round(4 * _SIGMA_S / GRID_S) + 1  # SciPy cuts a Gaussian off at four SD


@dataclass(frozen=True, eq=False)
class FusedFit:
    tonometry: Fit
    pat: Fit
    time_s: Floats
    slot: Ints  # each beat's nearest point of the grid
    description: str

    def _slow(self, beats: Ints) -> list[Floats]:
        """Return the drift corrections of SBP and DBP, and the SD of SBP's error."""
        grid_s = GRID_S * np.arange(self.slot[-1] + 2)
        asked = np.bincount(self.slot[beats], minlength=len(grid_s)) > 0
        around = np.flatnonzero(maximum_filter1d(asked, 2 * _REACH_SLOTS + 1)[self.slot])
        fast, slow = self.tonometry.predict(around), self.pat.predict(around)
        gaps = (slow.sbp_mmhg - fast.sbp_mmhg, slow.dbp_mmhg - fast.dbp_mmhg, slow.sbp_sd_mmhg)
        smooth = (_slow_part(self.slot[around], gap, len(grid_s)) for gap in gaps)
        return [np.interp(self.time_s[beats], grid_s, row) for row in smooth]

    def predict(self, beats: Ints) -> Estimate:
        fast, (sbp, dbp, sd) = self.tonometry.predict(beats), self._slow(beats)
        mean = None if fast.map_mmhg is None else fast.map_mmhg + (sbp + 2 * dbp) / 3
        return Estimate(fast.sbp_mmhg + sbp, fast.dbp_mmhg + dbp, sd, mean)


class FusedMethod:
    """PAT pressure below 0.005 Hz plus tonometry above it, once tonometry has drifted 5 mmHg.

    The paper names no filter. Ours is a Gaussian over the beats that both have, so gaps are safe.
    """

    name = "fused"
    label = "Fused"
    source = "estimated from tonometry, with any drift corrected by PAT"
    feels_pressure = True

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        tonometry = TonometryMethod().fit(inputs, anchors)
        pat = PatMethod().fit(inputs, anchors)
        if not tonometry.drift_mmhg > DRIFT_LIMIT_MMHG:
            words = (
                f"No later point shows a drift of over {DRIFT_LIMIT_MMHG:g} mmHg, so PAT is not "
                "used."
            )
            return replace(tonometry, description=words)
        slot = inputs.kept(self.name, lambda: np.rint(inputs.time_s / GRID_S).astype(int))
        words = (
            f"Tonometry drifts up to {tonometry.drift_mmhg:.0f} mmHg, so changes slower than "
            f"{CROSSOVER_HZ} Hz come from PAT."
        )
        return FusedFit(tonometry, pat, inputs.time_s, slot, words)


def _slow_part(slot: Ints, values: Floats, size: int) -> Floats:
    known = np.isfinite(values)
    slot = slot[known]
    total, count = (
        gaussian_filter1d(np.bincount(slot, weights, size), _SIGMA_S / GRID_S, mode="constant")
        for weights in (values[known], np.ones(len(slot)))
    )
    return total / np.where(count > 1e-3, count, np.nan)
