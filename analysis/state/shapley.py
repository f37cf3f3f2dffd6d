"""Exact Shapley values of a class probability. They explain the model, not the patient."""

from dataclasses import dataclass
from itertools import product
from math import comb

import numpy as np

from analysis.core.arrays import Floats, Ints
from analysis.core.measures import MEASURES
from analysis.state.model import StateModel

_BATCH = 200


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why one row got its likeliest state: base value plus the values is the probability."""

    state: str
    probability: float
    base_value: float
    features: tuple[str, ...]
    changes: Floats
    values: Floats

    @property
    def sentence(self) -> str:
        leading = int(np.argmax(self.values))
        measure, change = MEASURES[self.features[leading]], float(self.changes[leading])
        if self.values[leading] <= 0:
            return "No measure points to this state; it is merely the least unlikely."
        amount = measure.format(abs(change))
        if not float(amount):
            return f"Mostly because {measure.label} is at its baseline."
        side = "above" if change > 0 else "below"
        only = "only " if self.state == "baseline" else ""
        return f"Mostly because {measure.label} is {only}{amount} {measure.unit} {side} baseline."


def shapley_values(model: StateModel, rows: Floats) -> tuple[Floats, Floats]:
    """The base value of each class, and the values as rows × features × classes.

    Every coalition is evaluated, with its absent features drawn from the model's background.
    """
    features = len(model.features)
    coalitions = np.array(list(product([False, True], repeat=features)))
    others = coalitions.sum(axis=1, keepdims=True) - coalitions
    ways = np.array([comb(features - 1, size) for size in range(features)])
    weights = np.where(coalitions, 1, -1) / (features * ways[others])

    base = model.probabilities(model.background).mean(axis=0)
    values = np.empty((len(rows), features, len(base)))
    for at in range(0, len(rows), _BATCH):
        batch = rows[at : at + _BATCH]
        worth = np.empty((len(batch), len(coalitions), len(base)))
        worth[:, 0], worth[:, -1] = base, model.probabilities(batch)
        if features > 1:
            mixed = np.where(coalitions[1:-1, None], batch[:, None, None], model.background)
            found = model.probabilities(mixed.reshape(-1, features))
            worth[:, 1:-1] = found.reshape(*mixed.shape[:3], -1).mean(axis=2)
        values[at : at + _BATCH] = np.einsum("cf,rck->rfk", weights, worth)
    return base, values


def explain(model: StateModel, rows: Floats, states: tuple[str, ...]) -> tuple[Explanation, ...]:
    """Explain each row's state; where that is not a class (uncertain), its likeliest class."""
    base, values = shapley_values(model, rows)
    probabilities = base + values.sum(axis=1)
    explanations = []
    for i, state in enumerate(states):
        k = model.classes.index(state) if state in model.classes else int(probabilities[i].argmax())
        explanations.append(
            Explanation(
                model.classes[k],
                float(probabilities[i, k]),
                float(base[k]),
                model.features,
                rows[i],
                values[i, :, k],
            )
        )
    return tuple(explanations)


@dataclass(frozen=True, eq=False)
class Survey:
    """Shapley values of evenly spaced beats."""

    beats: Ints
    values: Floats  # beats × features × classes


def survey(model: StateModel, changes: Floats, beats: Ints) -> Survey:
    """`changes` has a row for each of `beats`."""
    return Survey(beats, shapley_values(model, changes)[1])
