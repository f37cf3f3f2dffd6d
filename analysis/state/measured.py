"""The state as pressure and resistance show it, to stand beside the classifier's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.edits import Span
from analysis.core.roles import Role
from analysis.core.trends import median_between
from analysis.state.classify import change_from
from analysis.state.episodes import steady_states
from analysis.state.quadrants import BASELINE, STATES
from analysis.table.streams import Stream, first_series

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
    codes = np.full(len(time_s), -1)
    for code, quadrant in enumerate(STATES.values()):
        if quadrant.name != BASELINE:
            codes[(d_map * quadrant.bp_sign >= 0) & (d_svr * quadrant.svr_sign >= 0)] = code
    resting = (np.abs(d_map) < DEAD_BAND_MMHG) & (np.abs(d_svr) < DEAD_BAND_PCT)
    codes[resting] = list(STATES).index(BASELINE)
    return MeasuredState(d_map, d_svr, steady_states(time_s, codes, tuple(STATES)))


def own_svr(streams: Sequence[Stream], time_s: Floats, baseline: Span) -> tuple[Floats, str] | None:
    """A monitor's SVR at each beat and its source, if it covers the baseline and most beats."""
    found = first_series(streams, Role.SVR)
    if found is None:
        return None
    stream, series = found
    svr = stream.series_at(series, time_s)
    svr = np.where(svr > 0, svr, np.nan)
    if np.isnan(median_between(time_s, svr, *baseline)) or np.isfinite(svr).mean() < 0.5:
        return None
    return svr, stream.describe(series.name)
