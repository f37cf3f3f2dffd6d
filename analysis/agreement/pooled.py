"""Agreement over many subjects, each measured many times (Bland and Altman 2007).

Beats of one subject share that subject's bias, so the limits of agreement add the variance between
subjects to the variance within them, by a one-way analysis of variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.agreement.comparisons import Comparison
from analysis.agreement.statistics import Z_95
from analysis.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pairs:
    """What pooling needs of one case's comparison."""

    values: Floats
    reference: Floats
    baselines: dict[str, Floats]

    @classmethod
    def of(cls, found: Comparison) -> "Pairs":
        baselines = {name: v.astype(np.float32) for name, v in found.baselines.items()}
        return cls(found.values.astype(np.float32), found.reference.astype(np.float32), baselines)

    @classmethod
    def joined(cls, parts: Sequence["Pairs"]) -> "Pairs":
        """With the baselines that every part has."""
        shared = _shared_baselines(parts)
        return cls(
            np.concatenate([p.values for p in parts]),
            np.concatenate([p.reference for p in parts]),
            {name: np.concatenate([p.baselines[name] for p in parts]) for name in shared},
        )

    @property
    def errors(self) -> Floats:
        return self.values - self.reference


@dataclass(frozen=True)
class Pooled:
    subjects: int
    pairs: int
    bias: float
    mae: float
    within_sd: float
    between_sd: float  # NaN with one subject

    @property
    def sd(self) -> float:
        return float(np.hypot(self.within_sd, np.nan_to_num(self.between_sd)))

    @property
    def limits(self) -> tuple[float, float]:
        return self.bias - Z_95 * self.sd, self.bias + Z_95 * self.sd


def _shared_baselines(parts: Sequence[Pairs]) -> list[str]:
    return [name for name in parts[0].baselines if all(name in p.baselines for p in parts)]


def pool(errors: Sequence[Floats]) -> Pooled:
    """Of each subject's errors, two or more apiece."""
    sizes = np.array([len(each) for each in errors], dtype=float)
    means = np.array([each.mean(dtype=float) for each in errors])
    subjects, pairs = len(sizes), sizes.sum()
    bias = sizes @ means / pairs
    within = sizes @ [each.var(dtype=float) for each in errors] / (pairs - subjects)
    between = np.nan
    if subjects > 1:
        mean_square = sizes @ np.square(means - bias) / (subjects - 1)
        usual_size = (pairs**2 - sizes @ sizes) / ((subjects - 1) * pairs)
        between = max((mean_square - within) / usual_size, 0.0)
    mae = sum(np.abs(each).sum(dtype=float) for each in errors) / pairs
    return Pooled(subjects, int(pairs), *map(float, (bias, mae, np.sqrt(within), np.sqrt(between))))


def pool_with_baselines(subjects: Sequence[Pairs]) -> dict[str, Pooled]:
    """The sensor, then each sensor-free baseline that every subject has."""
    shared = _shared_baselines(subjects)
    return {"Sensor": pool([s.errors for s in subjects])} | {
        f"{name} (no sensor)": pool([s.baselines[name] - s.reference for s in subjects])
        for name in shared
    }
