"""The state classifier: a fitted machine with its card, and the starter that ships with the app."""

from dataclasses import dataclass, fields
from functools import cache
from typing import ClassVar

import numpy as np

from analysis.core import Bools, Floats
from analysis.core.wording import listing
from analysis.models.card import Fitted, ModelCard
from analysis.state.features import TRAINABLE
from analysis.state.machine import Svm, fit_machine
from analysis.state.quadrants import FEATURES, STATES

KIND = "state"
BACKGROUND_ROWS = 50
MOST_SUPPORT_VECTORS = 5000
LEAST_MEMBERSHIP = 0.5
# About how far the 5 s median of each feature wanders at rest.
RESOLUTION = dict.fromkeys(TRAINABLE, 1.0) | {
    "hr_bpm": 2.0,
    "pat_ms": 3.0,
    "mw_delay_ms": 2.0,
    "ppg_amplitude_pct": 8.0,
}
# Cases name the starter that they were reviewed with. To change it, add another beside it.
STARTER = "starter-1"
STARTER_ROWS_PER_STATE = 240
# The assumed ranges have soft edges: this share of each range's width is added as noise.
STARTER_BLUR = 0.1


@dataclass(frozen=True, eq=False)
class StateModel:
    """A classifier of changes from baseline, a column for each of its features."""

    card: ModelCard
    machine: Svm
    background: Floats  # the rows that Shapley values average over
    id: str = ""  # a starter's version, or the hash of the model's file

    method: ClassVar[str] = "a support vector machine"
    start: ClassVar[str] = "on average"  # what the base value is

    @property
    def name(self) -> str:
        return self.card.name

    @property
    def features(self) -> tuple[str, ...]:
        return self.card.features

    @property
    def classes(self) -> tuple[str, ...]:
        return self.card.classes

    @property
    def simulated(self) -> bool:
        return self.card.simulated

    def probabilities(self, rows: Floats) -> Floats:
        return self.machine.predict_proba(rows)[0]

    def in_distribution(self, rows: Floats) -> Bools:
        return self.machine.predict_proba(rows)[1] >= LEAST_MEMBERSHIP

    def sum_to_axes(self, probabilities: Floats) -> Floats:
        """Sum class probabilities into rows × (pressure, tone) × (down, same, up)."""
        signs = [(STATES[name].bp_sign, STATES[name].svr_sign) for name in self.classes]
        return np.tensordot(probabilities, np.eye(3)[np.add(signs, 1)], 1)

    def coalition_values(self, rows: Floats, coalitions: Bools) -> Floats:
        """Return rows × coalitions × classes, drawing absent features from the background."""
        worth = np.empty((len(rows), len(coalitions), len(self.classes)))
        worth[:, 0] = self.probabilities(self.background).mean(axis=0)
        worth[:, -1] = self.probabilities(rows)
        if len(self.features) > 1:
            mixed = np.where(coalitions[1:-1, None], rows[:, None, None], self.background)
            found = self.probabilities(mixed.reshape(-1, len(self.features)))
            worth[:, 1:-1] = found.reshape(*mixed.shape[:3], -1).mean(axis=2)
        return worth

    @property
    def held_out(self) -> str:
        """A sentence on its held-out scores."""
        if not self.card.evaluations:
            return "Trained on ranges that we assume: it has never been scored on a patient."
        scores = listing(
            [f"{k.lower()} {v:.2f}" for k, v in self.card.evaluations[0].scores.items()]
        )
        who = "simulated subjects" if self.simulated else "people"
        return f"In {who} it had not seen: {scores.replace('auroc', 'AUROC')}."

    def to_fitted(self) -> Fitted:
        return Fitted(self.card, {**vars(self.machine), "background": self.background})

    @classmethod
    def from_fitted(cls, fitted: Fitted, id: str) -> "StateModel":
        """Raises ValueError unless the card and the arrays make a whole model."""
        card, arrays = fitted.card, fitted.arrays
        for named, known, fewest in ((card.features, TRAINABLE, 1), (card.classes, STATES, 2)):
            if not fewest <= len(set(named) & set(known)) == len(named):
                raise ValueError("it names features or states that hemoreview doesn’t have")
        features, classes = len(card.features), len(card.classes)
        vectors, pairs = len(np.atleast_1d(arrays.get("support", ()))), classes * (classes - 1) // 2
        shapes = {
            "mean": (features,),
            "scale": (features,),
            "support": (vectors, features),
            "weights": (vectors, pairs),
            "intercepts": (pairs,),
            "sharpness": (1,),
            "centres": (classes, features),
            "whitening": (classes, features, features),
            "reach": (classes, features),
            "background": (BACKGROUND_ROWS, features),
        }
        if {name: values.shape for name, values in arrays.items()} != shapes:
            raise ValueError("its numbers don’t match its card")
        narrowest = min(arrays["scale"].min(), arrays["reach"].min())
        if not 0 < vectors <= MOST_SUPPORT_VECTORS or narrowest < 1e-3:
            raise ValueError("its numbers are out of range")
        machine = Svm(**{each.name: arrays[each.name] for each in fields(Svm)})
        return cls(card, machine, arrays["background"], id)


def fit_model(card: ModelCard, rows: Floats, classes: np.ndarray, id: str = "") -> StateModel:
    """Fit a model, with a class-balanced SHAP background. `classes` index the card's."""
    machine = fit_machine(rows, classes, np.array([RESOLUTION[name] for name in card.features]))
    by_class = np.argsort(classes, kind="stable")
    weight = np.cumsum(1 / np.bincount(classes)[classes[by_class]])
    spaced = (np.arange(BACKGROUND_ROWS) + 0.51) / BACKGROUND_ROWS * weight[-1]
    return StateModel(card, machine, rows[by_class[np.searchsorted(weight, spaced)]], id)


def starter_card(features: tuple[str, ...] = FEATURES) -> ModelCard:
    return ModelCard(
        kind=KIND,
        name="Starter model 1",
        created="2026-12-21",
        simulated=True,
        features=features,
        data="Random draws from the range that we assume for each state. No person’s data.",
        classes=tuple(STATES),
        class_counts=(STARTER_ROWS_PER_STATE,) * len(STATES),
        author="hemoreview",
        notes=(
            "The paper gives the direction of each change but no numbers: the ranges are ours.",
            "It is fitted to whichever of its features a case has. Without MW delay it sees "
            "vascular tone poorly.",
            "It has no scores, since draws from its own assumptions would prove nothing. Each "
            "case’s State page shows how often it agrees with the measured state.",
        ),
    )


@cache
def starter_model(features: tuple[str, ...] = FEATURES) -> StateModel:
    """The model that ships with the app, trained on draws from the assumed range of each state."""
    rng = np.random.RandomState(0)  # the one generator whose stream NumPy promises to keep
    blocks = []
    for state in STATES.values():
        low, high = np.transpose([state.changes[name] for name in FEATURES])
        shape = (STARTER_ROWS_PER_STATE, len(FEATURES))
        blocks.append(
            rng.uniform(low, high, shape) + rng.normal(0, STARTER_BLUR * (high - low), shape)
        )
    rows = np.vstack(blocks)[:, [FEATURES.index(name) for name in features]]
    classes = np.repeat(np.arange(len(STATES)), STARTER_ROWS_PER_STATE)
    return fit_model(starter_card(features), rows, classes, STARTER)
