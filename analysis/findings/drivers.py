"""Whether flow or vascular tone moved the pressure between two spans.

Only a CO monitor can say. Against thermodilution, the pulse names the driver no better than always
answering "tone", except in one kind of change: see `suggests_vasodilation`.
"""

import numpy as np

from analysis.contour.formulas import liljestrand_zander
from analysis.core import Span
from analysis.core.wording import percent_change
from analysis.findings.finding import Evidence

FLOW, TONE, BOTH = "flow", "vascular tone", "both"
LEAST_CHANGE_MMHG = 5.0
LEAST_DRIVER = np.log(1.05)
# Pressure is flow times resistance, so their logarithms add. One must give this much of the sum.
DOMINANT_SHARE = 0.75
# Flow up by half while pressure falls is a distorted pulse, more likely than a patient.
LEAST_OPPOSED, MOST_OPPOSED = 1.1, 1.5


def dominant(co_ratio: float, svr_ratio: float, sign: int) -> str | None:
    """Return FLOW, TONE or BOTH; None if neither moved the way of `sign`, that of the pressure."""
    flow, tone = np.fmax(sign * np.log([co_ratio, svr_ratio]), 0)
    if max(flow, tone) < LEAST_DRIVER:
        return None
    if max(flow, tone) < DOMINANT_SHARE * (flow + tone):
        return BOTH
    return FLOW if flow > tone else TONE


def suggests_vasodilation(change_mmhg: float, contour_ratio: float) -> bool:
    """Return whether MAP fell while the CO of Liljestrand and Zander clearly rose."""
    return change_mmhg <= -LEAST_CHANGE_MMHG and LEAST_OPPOSED <= contour_ratio < MOST_OPPOSED


def driver_between(case: Evidence, before: Span, during: Span) -> str:
    """Return the words that follow "It came", or none without a real change in measured MAP."""
    columns = "map_mmhg", "hr_bpm", "sbp_mmhg", "dbp_mmhg", "co_l_min", "svr_dyn_s_cm5"
    trends = list(map(case.trends.of, columns))
    mean, hr, sbp, dbp, co, svr = np.array(
        [[each.median(span) if each else np.nan for span in (before, during)] for each in trends]
    )
    pressure, flow, change = trends[0], trends[4], mean[1] - mean[0]
    if not (pressure and pressure.source.measured and abs(change) >= LEAST_CHANGE_MMHG):
        return ""
    sign, ratios = 1 if change > 0 else -1, (co[1] / co[0], svr[1] / svr[0])
    sound = flow and flow.source.measured and (np.power(ratios, sign) > 1 / MOST_OPPOSED).all()
    if sound and (cause := dominant(*ratios, sign)):
        how = "through flow and tone together" if cause == BOTH else f"mostly through {cause}"
        return f"{how} (CO {percent_change(*co)}, SVR {percent_change(*svr)}, by the CO monitor)"
    contour = liljestrand_zander(hr, sbp, dbp)
    if not (pressure.is_quick and (contour > 0).all()):
        return ""
    rate, pulse = (percent_change(a, b, none="unchanged") for a, b in (hr, sbp - dbp))
    words = f"with HR {rate} and pulse pressure {pulse}"
    dilated = suggests_vasodilation(change, contour[1] / contour[0])
    return f"{words}, which suggests lower vascular tone" if dilated else words
