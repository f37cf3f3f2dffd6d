"""Taking the scalp out of the deep NIRS signal with an adaptive filter.

Zhang et al. (2019, doi:10.1109/JBHI.2018.2876087) give no detail of theirs. Ours has one weight for
each haemoglobin, fitted by least squares in a window that slides through the recording. It learns
only from quick changes: over minutes the brain follows pressure and posture as the scalp does, and
would go out with it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.core import Floats
from analysis.core.filters import band_pass

LEARNING_BAND_HZ = (0.04, 0.3)
WINDOW_S = 1200.0
LEAST_LEARNING_S = 30.0
SHARE_RANGE = (0.0, 2.0)


@dataclass(frozen=True, eq=False)
class ScalpRemoval:
    """Rows for O2Hb and HHb."""

    share: Floats  # over the whole recording, as a column
    local_share: Floats
    scalp_level_um: Floats

    def scalp_part(self, scalp_um: Floats, finer: int = 1) -> Floats:
        """What the scalp adds to the deep signal, on a grid `finer` times that of the fit.

        The local weight acts only on departures from the scalp's local level. On the level
        itself, whose zero is arbitrary, each change of weight would look like a change of blood.
        """
        local, level = (
            np.repeat(rows, finer, axis=1)[:, : scalp_um.shape[1]]
            for rows in (self.local_share, self.scalp_level_um)
        )
        return (self.share * level + local * (scalp_um - level)).astype(np.float32)


def remove_scalp(deep_um: Floats, scalp_um: Floats, rate_hz: float) -> ScalpRemoval | None:
    """None where the two pairs share too little good signal to learn from."""
    deep, scalp = (
        np.array([band_pass(row, rate_hz, *LEARNING_BAND_HZ, order=2) for row in um], dtype=float)
        for um in (deep_um, scalp_um)
    )
    both = np.isfinite(deep + scalp)
    cross, power = np.where(both, deep * scalp, 0), np.where(both, scalp * scalp, 0)
    if both.sum(axis=1).min() < LEAST_LEARNING_S * rate_hz or not power.any(axis=1).all():
        return None

    def local(rows: Floats) -> Floats:
        size = round(WINDOW_S * rate_hz / 2)
        return uniform_filter1d(uniform_filter1d(rows, size), size)

    # The whole recording counts as much as the window, so a quiet stretch keeps the usual weight.
    usual_cross, usual_power = cross.mean(axis=1)[:, None], power.mean(axis=1)[:, None]
    local_share = (local(cross) + usual_cross) / (local(power) + usual_power)
    known = np.isfinite(scalp_um)
    level = local(np.where(known, scalp_um, 0.0).astype(float))
    level /= np.maximum(local(known.astype(float)), 1e-6)
    share = np.clip(usual_cross / usual_power, *SHARE_RANGE)
    return ScalpRemoval(share, np.clip(local_share, *SHARE_RANGE), level)
