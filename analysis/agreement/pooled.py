"""Agreement over many subjects, each measured many times (Bland and Altman 2007).

Pairs of one subject share that subject's bias, so the SD adds the variance between subjects to the
variance within them, by a one-way analysis of variance. Every mean is a mean of subjects.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import CARRIED, DEVICE, INTERPOLATED, Comparison
from analysis.agreement.statistics import Errors, shares_within_pct
from analysis.core import Floats

PAIR_S = 10.0
FEWEST_IN_A_PAIR = 3
CHANGE_S = 120.0
RESAMPLES = 2000
BASELINES = {"points": INTERPOLATED, "last_point": CARRIED}


def pairs_of(found: Comparison) -> pd.DataFrame:
    """Means over 10 s. We don't calibrate a device, so its `since_s` counts from the start."""
    since_s = found.time_s if found.kind == DEVICE else found.since_calibration_s
    columns: dict[str, Floats | float] = {"sensor": found.values, "reference": found.reference}
    columns |= {key: found.baselines.get(name, np.nan) for key, name in BASELINES.items()}
    rows = pd.DataFrame(columns | {"since_s": np.nan if since_s is None else since_s}, dtype=float)
    grouped = rows.groupby(pd.Index(found.time_s // PAIR_S * PAIR_S, name="time_s"))
    sizes = grouped.size()
    pairs = grouped.mean()[sizes >= min(FEWEST_IN_A_PAIR, sizes.median())]
    change = pairs - pairs.reindex(pairs.index - CHANGE_S).to_numpy()
    # A step at a new point is the point's doing, and not the sensor's.
    tracked = change[["sensor", "reference"]].mask(change["since_s"] < CHANGE_S - PAIR_S)
    return pairs.join(tracked.add_suffix("_change")).reset_index()


@dataclass(frozen=True)
class Pooled(Errors):
    """With one subject, all that compares subjects is NaN."""

    subjects: int
    within_sd: float
    between_sd: float
    independent_pairs: float
    intervals: dict[str, tuple[float, float]]  # 95%, of "bias", "sd" and "mae"


def resamples(subjects: int) -> np.ndarray:
    """Rows of subjects drawn with replacement, always the same."""
    return np.random.default_rng(0).integers(subjects, size=(RESAMPLES, subjects))


def interval(draws: Floats, subjects: int) -> tuple[float, float]:
    low, high = np.percentile(draws, [2.5, 97.5]).tolist() if subjects > 1 else (np.nan, np.nan)
    return low, high


def _variances(sizes: Floats, means: Floats, spreads: Floats) -> tuple[Floats, Floats, Floats]:
    """Within subjects, between them, and their usual size. Subjects lie along the last axis."""
    subjects, pairs = sizes.shape[-1], sizes.sum(-1)
    within = (sizes * spreads).sum(-1) / (pairs - subjects)
    freedom = subjects - 1 or np.nan
    grand = np.average(means, -1, sizes, keepdims=True)
    mean_square = (sizes * (means - grand) ** 2).sum(-1) / freedom
    usual_size = (pairs**2 - (sizes**2).sum(-1)) / (freedom * pairs)
    return within, np.maximum((mean_square - within) / usual_size, 0), usual_size


def pool(errors: Sequence[Floats]) -> Pooled:
    """Of each subject's errors, two or more apiece."""
    own = np.array([(len(e), e.mean(), e.var(), np.abs(e).mean()) for e in errors], float).T
    (sizes, means, _, maes), subjects = own, len(errors)
    within, between, usual_size = map(float, _variances(*own[:3]))
    total = within + float(np.nan_to_num(between))
    icc = between / total if total else 0.0
    drawn = own[:, resamples(subjects)]
    draws = drawn[1].mean(-1), np.sqrt(sum(_variances(*drawn[:3])[:2])), drawn[3].mean(-1)
    return Pooled(
        pairs=int(sizes.sum()),
        bias=float(means.mean()),
        sd=total**0.5,
        mae=float(maes.mean()),
        within_pct=tuple(np.mean([shares_within_pct(e) for e in errors], axis=0).tolist()),
        subjects=subjects,
        within_sd=within**0.5,
        between_sd=between**0.5,
        independent_pairs=subjects * (1 + (1 - icc) * (usual_size - 1)),
        intervals={
            name: interval(each, subjects)
            for name, each in zip(("bias", "sd", "mae"), draws, strict=True)
        },
    )
