"""Whether flow or vascular tone moved the pressure between two spans."""

from dataclasses import dataclass

import numpy as np

from analysis.core.edits import Span
from analysis.core.wording import percent_change
from analysis.findings.finding import Evidence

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
    pressure, co, svr = map(case.trends.of, ("map_mmhg", "co_l_min", "svr_dyn_s_cm5"))
    if not (pressure and pressure.source.measured and co and svr):
        return None
    change = pressure.median(during) - pressure.median(before)
    ratios = [each.median(during) / each.median(before) for each in (co, svr)]
    sign = 1 if change > 0 else -1
    if not (abs(change) >= LEAST_CHANGE_MMHG and (sign * np.log(ratios) > -MOST_OPPOSED).all()):
        return None
    if (cause := dominant(ratios[0], ratios[1], sign)) is None:
        return None
    by = "monitor’s" if co.source.measured else "estimated"
    amounts = f"{by} CO {percent_change(1, ratios[0])}, SVR {percent_change(1, ratios[1])}"
    if cause == BOTH:
        return Driver(None, f"through flow and tone together ({amounts})")
    return Driver(cause, f"mostly through {cause} ({amounts})")
