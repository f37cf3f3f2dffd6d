"""Arterial stiffness from SVA at rest (Qiu et al. 2024, doi:10.1038/s41528-024-00307-1)."""

from dataclasses import dataclass

import numpy as np

from analysis.contour.sva import Sva
from analysis.core import Bools, Span, Unavailable
from analysis.core.trends import median_between
from analysis.table.beat_table import BeatTable

GROUP_MEANS_PCT = {"Controls": 60.93, "Aortic stenosis": 52.13, "Aortic incompetence": 49.06}
#: Mean cfPWV of people with normal pressure (Reference Values for Arterial Stiffness, 2010,
#: doi:10.1093/eurheartj/ehq165). Not checked against its table, so no page shows the age band.
NORMAL_CFPWV_M_S = {
    "under 30": 6.2,
    "30–39": 6.5,
    "40–49": 7.2,
    "50–59": 8.3,
    "60–69": 10.3,
    "70 or over": 10.9,
}
RESTING_HR_BPM = (50.0, 100.0)
# The paper's text gives no range. This holds its group means, and a cfPWV of 5.5 to 15.4 m/s.
SVA_RANGE_PCT = (45.0, 70.0)
FEWEST_BEATS = 10
LEAST_REGULAR_SHARE = 0.5


@dataclass(frozen=True)
class Rest:
    """Medians over the baseline. The pressures are NaN where the case has none."""

    span: Span
    route: str
    sva_pct: float
    hr_bpm: float
    systole_ms: float
    sbp_mmhg: float
    dbp_mmhg: float

    @property
    def refusal(self) -> str:
        """Why it gives no cfPWV; empty if it does."""
        if not RESTING_HR_BPM[0] <= round(self.hr_bpm) <= RESTING_HR_BPM[1]:
            return (
                f"HR in the baseline is {self.hr_bpm:.0f} bpm. SVA moves with HR, so it shows "
                "stiffness only at a resting {:g}–{:g} bpm. ".format(*RESTING_HR_BPM)
            ) + "If the case has such a period, make it the baseline under Review."
        if not SVA_RANGE_PCT[0] <= self.sva_pct <= SVA_RANGE_PCT[1]:
            within = "{:g}–{:g}%".format(*SVA_RANGE_PCT)
            return f"SVA at rest is {self.sva_pct:.1f}%, and the paper’s line is used for {within}."
        return ""

    @property
    def cfpwv_m_s(self) -> float:
        return np.nan if self.refusal else cfpwv_m_s(self.sva_pct)

    @property
    def vascular_age(self) -> str | None:
        return None if self.refusal else vascular_age(self.cfpwv_m_s)


def cfpwv_m_s(sva_pct: float) -> float:
    """The paper's regression line. Its "precise" formula has a sign error."""
    return 33.195 - 0.396 * sva_pct


def vascular_age(cfpwv_m_s: float) -> str:
    return min(NORMAL_CFPWV_M_S, key=lambda band: abs(NORMAL_CFPWV_M_S[band] - cfpwv_m_s))


def at_rest(table: BeatTable, sva: Sva, regular: Bools, pressure_prefix: str) -> Rest:
    """Raises Unavailable."""
    span, time_s, chosen = table.baseline, table.time_s, sva.chosen
    if chosen is None or span is None or "sva_pct" in table.unavailable:
        raise Unavailable(table.unavailable.get("sva_pct", "Needs a baseline, under Review."))
    inside = (time_s >= span[0]) & (time_s <= span[1]) & table.included
    if inside.any() and regular[inside].mean() < LEAST_REGULAR_SHARE:
        raise Unavailable(
            "The rhythm in the baseline is irregular, so its SVA doesn’t show stiffness. If the "
            "case has a regular period at rest, make it the baseline under Review."
        )
    hr_bpm = table.baseline_value("hr_bpm")
    if np.isfinite(table["sva_pct"][inside] + hr_bpm).sum() < FEWEST_BEATS:
        raise Unavailable(
            f"The baseline has under {FEWEST_BEATS} beats with an SVA. Set another under Review."
        )
    systole_s = median_between(time_s, table.clean(sva.routes[chosen].systole_s), *span)
    sbp, dbp = (table.baseline_value(pressure_prefix + name) for name in ("sbp_mmhg", "dbp_mmhg"))
    return Rest(span, chosen, table.baseline_value("sva_pct"), hr_bpm, 1000 * systole_s, sbp, dbp)
