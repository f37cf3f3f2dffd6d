"""Whether flow or vascular tone moved the pressure between two spans."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.edits import Span
from analysis.core.trends import median_between
from analysis.core.wording import percent_change
from analysis.findings.finding import Evidence
from analysis.table.monitor import reference_trend

FLOW, TONE, BOTH = "flow", "vascular tone", "both"
LEAST_CHANGE_MMHG = 5.0
LEAST_DRIVER = np.log(1.05)
# Pressure is flow times resistance, so their logarithms add. One must give this much of the sum.
DOMINANT_SHARE = 0.75
# Flow up by half while pressure falls is a distorted pulse, more likely than a patient.
MOST_OPPOSED = np.log(1.5)


@dataclass(frozen=True)
class Driver:
    cause: str | None  # only where one clearly dominates
    words: str  # which follow "It came"


def dominant(co_ratio: float, svr_ratio: float, sign: int) -> str | None:
    """`sign` is that of the change in pressure. None if neither moved that way."""
    flow, tone = np.fmax(sign * np.log([co_ratio, svr_ratio]), 0)
    if max(flow, tone) < LEAST_DRIVER:
        return None
    if max(flow, tone) < DOMINANT_SHARE * (flow + tone):
        return BOTH
    return FLOW if flow > tone else TONE


def driver_between(case: Evidence, before: Span, during: Span) -> Driver | None:
    """Only a measured contour or a CO monitor can tell, and only of a real change."""
    table = case.table

    def levels(values: Floats) -> tuple[float, float]:
        first, second = (median_between(table.time_s, values, *span) for span in (before, during))
        return (first, second) if first > 0 and second > 0 else (np.nan, np.nan)

    def ratio(values: Floats) -> float:
        first, second = levels(values)
        return second / first

    if not (case.pressures.best and case.pressures.best.measured):
        return None
    first, second = levels(case.best("map_mmhg")[0])
    if not abs(second - first) >= LEAST_CHANGE_MMHG:
        return None
    co, svr = (ratio(table[name]) for name in ("co_l_min", "svr_dyn_s_cm5"))
    listed = "table of beats" in table.sources.get("co_l_min", "")
    ratios = {"by the device" if listed else "estimated from the pulse": (co, svr)}
    if trend := reference_trend(table, "co_l_min"):
        monitored = ratio(trend[0])
        ratios = {"by the CO monitor": (monitored, co * svr / monitored)} | ratios
    sign = 1 if second > first else -1
    ratios = {s: pair for s, pair in ratios.items() if (sign * np.log(pair) > -MOST_OPPOSED).all()}
    causes = {dominant(*pair, sign) for pair in ratios.values()}
    amounts = [
        f"CO {percent_change(1, co)}, SVR {percent_change(1, svr)}, {source}"
        for source, (co, svr) in ratios.items()
    ]
    if not amounts or causes == {None}:
        return None
    if len(causes) > 1:
        return Driver(None, f"from no clear cause: the sources differ ({'; '.join(amounts)})")
    if (cause := causes.pop()) == BOTH:
        return Driver(None, f"through flow and tone together ({amounts[0]})")
    return Driver(cause, f"mostly through {cause} ({amounts[0]})")
