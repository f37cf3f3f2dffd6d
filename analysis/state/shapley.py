"""Exact Shapley values of a class probability. They explain the model, not the patient."""

from dataclasses import dataclass
from itertools import product
from math import comb

import numpy as np

from analysis.core import Floats, Ints
from analysis.state.classify import Model
from analysis.state.features import change_words
from analysis.state.quadrants import BASELINE

_BATCH = 1600  # coalitions


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why one row got its likeliest state: base value plus the values is the probability."""

    state: str
    probability: float
    base_value: float
    features: tuple[str, ...]
    changes: Floats
    values: Floats
    in_distribution: bool
    start: str  # what the base value is, such as "on average"

    @property
    def sentence(self) -> str:
        leading = int(np.argmax(self.values))
        if self.state == BASELINE and self.base_value >= self.probability >= 0.5:
            return "Nothing has changed enough to move pressure."
        if self.values[leading] <= 0:
            return "No measure points to this state; it is merely the least unlikely."
        return f"Mostly because {change_words(self.features[leading], self.changes[leading])}."


def shapley_values(model: Model, rows: Floats) -> tuple[Floats, Floats]:
    """The base values as rows × classes, and the values as rows × features × classes.

    Every coalition is evaluated.
    """
    features = len(model.features)
    coalitions = np.array(list(product([False, True], repeat=features)))
    others = coalitions.sum(axis=1, keepdims=True) - coalitions
    ways = np.array([comb(features - 1, size) for size in range(features)])
    weights = np.where(coalitions, 1, -1) / (features * ways[others])

    base = np.empty((len(rows), len(model.classes)))
    values = np.empty((len(rows), features, len(model.classes)))
    batch = _BATCH // len(coalitions)
    for some in (slice(at, at + batch) for at in range(0, len(rows), batch)):
        worth = model.coalition_values(rows[some], coalitions)
        base[some], values[some] = worth[:, 0], weights.T @ worth
    return base, values


def explain(model: Model, rows: Floats, states: tuple[str, ...]) -> tuple[Explanation, ...]:
    """Explain each row's state; where that is not a class (uncertain), its likeliest class."""
    base, values = shapley_values(model, rows)
    probabilities, in_distribution = base + values.sum(axis=1), model.in_distribution(rows)
    likeliest, explanations = np.nan_to_num(probabilities).argmax(axis=1), []
    for i, state in enumerate(states):
        k = model.classes.index(state) if state in model.classes else int(likeliest[i])
        told = model.classes[k], float(probabilities[i, k]), float(base[i, k]), model.features
        own, usual = rows[i, : len(model.features)], bool(in_distribution[i])
        explanations.append(Explanation(*told, own, values[i, :, k], usual, model.start))
    return tuple(explanations)


@dataclass(frozen=True, eq=False)
class Survey:
    """Shapley values of evenly spaced beats."""

    beats: Ints
    values: Floats  # beats × features × classes


def survey(model: Model, rows: Floats, beats: Ints) -> Survey:
    """Explain evenly spaced beats. `rows` has a row for each of `beats`."""
    return Survey(beats, shapley_values(model, rows)[1])
