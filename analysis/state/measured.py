"""Pressure and tone as they were measured, to stand beside the classifier's."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.contour.venous import Venous
from analysis.core.arrays import Floats
from analysis.core.edits import Span
from analysis.core.roles import Role
from analysis.core.trends import median_between
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, Answers, beyond, steady_answers
from analysis.state.classify import change_from
from analysis.table.beat_table import BeatTable
from analysis.table.streams import first_series

SMOOTHING_S = 15.0
BY_CONTOUR = "the pulse contour, which is weak evidence: HR is part of its formula"


@dataclass(frozen=True, eq=False)
class MeasuredState:
    """One entry per beat."""

    map_change_mmhg: Floats
    svr_change_pct: Floats
    answers: Answers
    svr_origin: str


def measure_state(
    time_s: Floats, map_mmhg: Floats, svr: Floats, baseline: Span, svr_origin: str
) -> MeasuredState:
    d_map = change_from(baseline, time_s, map_mmhg, SMOOTHING_S)
    d_svr = 100 * np.expm1(change_from(baseline, time_s, np.log(svr), SMOOTHING_S))
    codes = 4 * beyond(d_map, DEAD_BAND_MMHG) + beyond(d_svr, DEAD_BAND_PCT)
    answers = steady_answers(time_s, np.where(np.isfinite(d_map), codes, -1))
    return MeasuredState(d_map, d_svr, answers, svr_origin)


def best_svr(
    table: BeatTable, map_mmhg: Floats, venous: Venous, baseline: Span
) -> tuple[Floats, str]:
    """A monitor's word, where it covers the baseline and most beats; in any unit."""
    for svr, origin in _from_monitor(table, map_mmhg - venous.rap_mmhg):
        svr = np.where(svr > 0, svr, np.nan)
        covers = np.isfinite(svr).sum() >= np.isfinite(map_mmhg).sum() / 2
        if covers and np.isfinite(median_between(table.time_s, svr, *baseline)):
            return svr, origin
    return table["svr_dyn_s_cm5"], BY_CONTOUR


def _from_monitor(table: BeatTable, driving_mmhg: Floats) -> Iterator[tuple[Floats, str]]:
    for role in (Role.SVR, Role.CO, Role.SV):
        if found := first_series(table.streams, role):
            stream, series = found
            values, origin = stream.series_at(series, table.time_s), stream.describe(series.name)
            if role is Role.SVR:
                yield values, origin
            else:
                flow = values * table.heart.hr_bpm if role is Role.SV else values
                yield driving_mmhg / np.where(flow > 0, flow, np.nan), f"MAP and {origin}"
