"""The statistics of agreement, and the standards' thresholds."""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats
from analysis.core.trends import binned_medians

Z_95 = 1.96
TREND_BIN_S = 30.0
TREND_LAG_BINS = 4
ACCEPTED_CO_ERROR_PCT = 30.0
ISO_MEAN_MMHG, ISO_SD_MMHG = 5.0, 8.0
IEEE_MAE_MMHG = {"A": 5.0, "B": 6.0, "C": 7.0}
BHS_LIMITS_MMHG = (5.0, 10.0, 15.0)
BHS_SHARES_PCT = {"A": (60, 85, 95), "B": (50, 75, 90), "C": (40, 65, 85)}
STANDARDS = {
    "ISO 81060-2": "Bias within 5, and SD 8 or less",
    "IEEE 1708": "A, B, C: mean abs. error 5, 6, 7",
    "BHS": "A: 60/85/95% within 5/10/15",
}
NOT_A_VALIDATION = (
    "Meeting a threshold on one case is not a validation: ISO 81060-2 and the BHS protocol take "
    "85 subjects, as does IEEE 1708a-2019."
)


@dataclass(frozen=True)
class Errors:
    """Errors are the value less the reference."""

    pairs: int
    bias: float
    sd: float
    mae: float
    within_pct: tuple[float, ...]  # of each of BHS_LIMITS_MMHG

    @property
    def limits(self) -> tuple[float, float]:
        return self.bias - Z_95 * self.sd, self.bias + Z_95 * self.sd

    @property
    def meets_iso(self) -> bool:
        return abs(self.bias) <= ISO_MEAN_MMHG and self.sd <= ISO_SD_MMHG

    @property
    def ieee_grade(self) -> str:
        return next((grade for grade, most in IEEE_MAE_MMHG.items() if self.mae <= most), "D")

    @property
    def bhs_grade(self) -> str:
        met = (
            g for g, least in BHS_SHARES_PCT.items() if np.all(np.array(self.within_pct) >= least)
        )
        return next(met, "D")

    @property
    def standards(self) -> list[tuple[str, bool]]:
        """For each of STANDARDS, the result in words and whether it is acceptable."""
        shares = "/".join(f"{share:.0f}" for share in self.within_pct)
        return [
            ("within" if self.meets_iso else "outside", self.meets_iso),
            (f"grade {self.ieee_grade}", self.ieee_grade in "AB"),
            (f"{self.bhs_grade}: {shares}%", self.bhs_grade in "AB"),
        ]


@dataclass(frozen=True)
class Scores(Errors):
    percentage_error: float  # 1.96·SD / the reference's mean
    concordance_pct: float  # of changes outside the exclusion zone; NaN with none
    changes: int


def shares_within_pct(errors: Floats) -> tuple[float, ...]:
    return tuple(100 * float((np.abs(errors) <= limit).mean()) for limit in BHS_LIMITS_MMHG)


def paired_changes(time_s: Floats, values: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """How the 30 s medians of each moved over two minutes."""
    bins = int(time_s[-1] // TREND_BIN_S) + 1
    ours, theirs = (binned_medians(time_s, v, TREND_BIN_S, bins) for v in (values, reference))
    ours, theirs = (v[TREND_LAG_BINS:] - v[:-TREND_LAG_BINS] for v in (ours, theirs))
    both = np.isfinite(ours + theirs)
    return ours[both], theirs[both]


def concordance(ours: Floats, theirs: Floats, zone: float) -> tuple[float, int]:
    """The percentage of pairs of changes in one direction, and how many pairs counted.

    Only a pair in which both changes are under `zone` is left out, so an estimate that swings
    while the patient is steady loses by it.
    """
    moved = np.maximum(np.abs(ours), np.abs(theirs)) >= zone
    agreeing = 100 * float((ours * theirs > 0)[moved].mean()) if moved.any() else np.nan
    return agreeing, int(moved.sum())


def score(time_s: Floats, values: Floats, reference: Floats, zone: float) -> Scores:
    """Of two or more finite pairs."""
    errors = values - reference
    sd = float(errors.std(ddof=1))
    concordance_pct, changes = concordance(*paired_changes(time_s, values, reference), zone)
    return Scores(
        pairs=len(errors),
        bias=float(errors.mean()),
        sd=sd,
        mae=float(np.abs(errors).mean()),
        percentage_error=100 * Z_95 * sd / float(reference.mean()) if reference.mean() else np.nan,
        within_pct=shares_within_pct(errors),
        concordance_pct=concordance_pct,
        changes=changes,
    )
