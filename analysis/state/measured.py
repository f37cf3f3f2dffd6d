"""Pressure and tone as they were measured, to stand beside the classifier's."""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Source, Span
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, Answers, beyond, steady_answers
from analysis.state.classify import change_from

SMOOTHING_S = 15.0
BY_CONTOUR = "the pulse contour, which is weak evidence: HR is part of its formula"


@dataclass(frozen=True, eq=False)
class MeasuredState:
    """One entry per beat."""

    map_change_mmhg: Floats
    svr_change_pct: Floats
    answers: Answers
    unsmoothed: Answers  # each beat's own, which always agree with its changes
    svr_source: Source | None

    @property
    def svr_origin(self) -> str:
        source = self.svr_source
        return str(source.words if source and source.measured else f"from {BY_CONTOUR}")


def measure_state(
    time_s: Floats, map_mmhg: Floats, svr: Floats, baseline: Span, svr_source: Source | None
) -> MeasuredState:
    d_map = change_from(baseline, time_s, map_mmhg, SMOOTHING_S)
    d_svr = 100 * np.expm1(change_from(baseline, time_s, np.log(svr), SMOOTHING_S))
    codes = 4 * beyond(d_map, DEAD_BAND_MMHG) + beyond(d_svr, DEAD_BAND_PCT)
    codes = np.where(np.isfinite(d_map), codes, -1)
    return MeasuredState(d_map, d_svr, steady_answers(time_s, codes), Answers(codes), svr_source)
