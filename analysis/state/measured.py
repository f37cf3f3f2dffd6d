"""The state as pressure and resistance show it, to stand beside the classifier's."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.edits import Span
from analysis.state.classify import change_from
from analysis.state.quadrants import BASELINE, STATES

SMOOTHING_S = 15.0
DEAD_BAND_MMHG = 5.0
DEAD_BAND_PCT = 10.0


@dataclass(frozen=True, eq=False)
class MeasuredState:
    """One entry per beat."""

    map_change_mmhg: Floats
    svr_change_pct: Floats
    state: np.ndarray


def measure_state(time_s: Floats, map_mmhg: Floats, svr: Floats, baseline: Span) -> MeasuredState:
    """Baseline while both changes are inside the dead band, else the quadrant of their signs."""
    d_map = change_from(baseline, time_s, map_mmhg, SMOOTHING_S)
    d_svr = 100 * np.expm1(change_from(baseline, time_s, np.log(svr), SMOOTHING_S))
    state = np.full(len(time_s), "", dtype=object)
    for quadrant in STATES.values():
        if quadrant.name != BASELINE:
            state[(d_map * quadrant.bp_sign >= 0) & (d_svr * quadrant.svr_sign >= 0)] = (
                quadrant.name
            )
    state[(np.abs(d_map) < DEAD_BAND_MMHG) & (np.abs(d_svr) < DEAD_BAND_PCT)] = BASELINE
    return MeasuredState(d_map, d_svr, state)
