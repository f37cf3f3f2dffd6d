"""The logistic model of coronary disease of Qiu et al. (2024, doi:10.1038/s41528-024-00307-1).

The paper publishes no coefficients, so there is no model until one is trained. Departs from it by
penalising the coefficients, weighting both groups alike, and scoring only held-out subjects.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from analysis.contour.stiffness import Rest
from analysis.core import Floats, InputError, Ints, Progress, Unavailable
from analysis.core.memo import silent
from analysis.core.wording import count
from analysis.models.card import SIMULATED_NOTE, Ablation, Evaluation, Fitted, ModelCard
from analysis.models.scoring import curves

KIND = "coronary"
DIAGNOSES = {"control": "No coronary disease", "coronary": "Coronary disease"}
FEATURES = ("sbp_mmhg", "dbp_mmhg", "systole_ms", "hr_bpm", "sva_pct")
SUBSETS = {"All features": FEATURES, "SVA": ("sva_pct",), "BP": ("sbp_mmhg", "dbp_mmhg")}
FEWEST_SUBJECTS = 3  # of each diagnosis
FEW_SUBJECTS = 20
MOST_FOLDS = 50
FURTHEST_SD = 4.0
# No feature counts as varying less than this between people.
LEAST_SPREAD = np.array([8.0, 5.0, 12.0, 5.0, 2.0])


@dataclass(frozen=True)
class Patient:
    """One case with a diagnosis."""

    subject: str
    diagnosis: str
    rest: Rest
    simulated: bool


@dataclass(frozen=True, eq=False)
class CoronaryModel:
    card: ModelCard
    mean: Floats
    scale: Floats
    weights: Floats  # of the standardised features, and then the intercept
    id: str = ""

    def probability(self, rest: Rest) -> float:
        """If the two diagnoses were equally common. Raises Unavailable."""
        z = (row_of(rest) - self.mean) / self.scale
        if np.isnan(z).any():
            raise Unavailable("The model needs a pressure at rest. Add a point under Calibrate.")
        if np.abs(z).max() > FURTHEST_SD:
            raise Unavailable("This subject is unlike any that the model was trained on.")
        return float(expit(z @ self.weights[:-1] + self.weights[-1]))

    def to_fitted(self) -> Fitted:
        return Fitted(self.card, {"mean": self.mean, "scale": self.scale, "weights": self.weights})

    @classmethod
    def from_fitted(cls, fitted: Fitted, id: str) -> "CoronaryModel":
        arrays, size = fitted.arrays, len(FEATURES)
        shapes = {"mean": (size,), "scale": (size,), "weights": (size + 1,)}
        if fitted.card.features != FEATURES or {k: v.shape for k, v in arrays.items()} != shapes:
            raise ValueError("its numbers don’t match its card")
        if arrays["scale"].min() < 1e-3:
            raise ValueError("its numbers are out of range")
        return cls(fitted.card, arrays["mean"], arrays["scale"], arrays["weights"], id)


def row_of(rest: Rest) -> Floats:
    return np.array([getattr(rest, name) for name in FEATURES])


def train(name: str, patients: Sequence[Patient], progress: Progress = silent) -> CoronaryModel:
    sick = np.array([each.diagnosis == "coronary" for each in patients], dtype=int)
    subject = np.unique([each.subject for each in patients], return_inverse=True)[1]
    sizes = tuple(len(np.unique(subject[sick == k])) for k in (0, 1))
    if min(sizes) < FEWEST_SUBJECTS:
        raise InputError(
            f"These cases have {count(sizes[1], 'subject')} with coronary disease and {sizes[0]} "
            f"without, and it takes at least {FEWEST_SUBJECTS} of each. Set each case’s diagnosis "
            "under Research, then Coronary model."
        )
    rows, fold = np.array([row_of(each.rest) for each in patients]), subject % MOST_FOLDS
    held_out = {}
    for done, (title, subset) in enumerate(SUBSETS.items()):
        progress(done / len(SUBSETS), f"Trying {title}")
        columns, chances = [FEATURES.index(each) for each in subset], np.empty(len(rows))
        for out in (fold == each for each in np.unique(fold)):
            mean, scale, weights = _fit(rows[~out], sick[~out], subject[~out], columns)
            chances[out] = expit(
                (rows[out][:, columns] - mean) / scale @ weights[:-1] + weights[-1]
            )
        held_out[title] = curves(title, sick == 1, chances)
    roc, precision_recall = zip(*held_out.values(), strict=True)
    how = (
        "Each subject is judged by a model that never saw them. Qiu reports areas of 0.91 for all "
        "features, 0.85 for SVA and 0.65 for BP."
    )
    simulated = sum(each.simulated for each in patients)
    card = ModelCard(
        kind=KIND,
        name=name,
        created="",
        simulated=bool(simulated),
        features=FEATURES,
        data=(
            f"The resting values of {count(len(rows), 'case')} ({simulated or 'none'} simulated) "
            f"from {count(int(subject.max()) + 1, 'subject')}."
        ),
        classes=tuple(DIAGNOSES),
        class_counts=sizes,
        evaluations=(
            Evaluation("Leave one subject out", how, {"AUROC": roc[0].area}, roc, precision_recall),
        ),
        ablations=tuple(Ablation(SUBSETS[curve.name], {"AUROC": curve.area}) for curve in roc),
        ablation_method="Each subject is left out in turn.",
    )
    return CoronaryModel(
        replace(card, notes=_cautions(patients, sizes)),
        *_fit(rows, sick, subject, list(range(len(FEATURES)))),
    )


def _fit(
    rows: Floats, sick: Ints, subject: Ints, columns: list[int]
) -> tuple[Floats, Floats, Floats]:
    """Each subject counts once, however many visits they made, and each diagnosis for half."""
    from sklearn.linear_model import LogisticRegression

    rows, weight = rows[:, columns], 1 / np.bincount(subject)[subject]
    weight *= weight.sum() / 2 / np.bincount(sick, weight)[sick]
    mean = np.average(rows, axis=0, weights=weight)
    scale = np.maximum(rows.std(axis=0), LEAST_SPREAD[columns])
    fitted = LogisticRegression().fit((rows - mean) / scale, sick, sample_weight=weight)
    return mean, scale, np.append(fitted.coef_, fitted.intercept_)


def _cautions(patients: Sequence[Patient], sizes: tuple[int, ...]) -> tuple[str, ...]:
    notes = ["Its output is a likeness to these patients, at even odds. It is not a person’s risk."]
    if any(each.simulated for each in patients):
        notes.append(SIMULATED_NOTE)
    if min(sizes) < FEW_SUBJECTS:
        # The spread of the Mann–Whitney statistic between groups that don't differ.
        by_chance = 0.5 + 1.96 * np.sqrt((sum(sizes) + 1) / (12 * sizes[0] * sizes[1]))
        notes.append(
            f"With only {min(sizes)} subjects in one group, chance alone can give an AUROC of "
            f"{min(by_chance, 1):.2f}."
        )
    if len({each.rest.route for each in patients}) > 1:
        notes.append("SVA came by more than one route, and the routes differ by several points.")
    return tuple(notes)
