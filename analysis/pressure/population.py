"""How the features move with pressure and tone in real people: the coefficients that ship.

`python -m benchmarks.starter.refit` writes them. Cases name the file that they were reviewed with,
so a released one never changes: add another beside it.
"""

import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core.arrays import Floats, Ints
from analysis.pressure.features import GROUPING, TERMS

FILE = Path(__file__).with_name("starter-2.json")
INPUT_TERMS = {"HR": TERMS[:1], "PAT": TERMS[1:2], "PPG size": TERMS[2:3], "PPG shape": TERMS[3:]}
#: The sets of inputs that have coefficients of their own, the fullest first.
MIXES = (
    ("HR", "PAT", "PPG size", "PPG shape"),
    ("HR", "PPG size", "PPG shape"),
    ("HR", "PAT", "PPG size"),
    ("HR", "PAT"),
    ("HR", "PPG size"),
    ("HR",),
)
PLETH = MIXES.index(("HR", "PPG size", "PPG shape"))
TABLE = MIXES.index(("HR", "PAT", "PPG size"))
#: Mixes × terms: whether the mix reads the term.
READS = np.array([[any(t in INPUT_TERMS[i] for i in mix) for t in TERMS] for mix in MIXES])


@dataclass(frozen=True)
class Axis:
    """A change from baseline is logistic, around a weighted sum of the changes in the terms."""

    weights: dict[str, float]  # by term: mmHg of MAP, or about per cent of SVR
    gain: float = 1.0  # the weights suit changes over minutes, and this those since the baseline
    floor: float = 1.0  # the scale of the error beside the baseline,
    drift: float = 0.0  # what time adds to it,
    memory_s: float = 1.0  # over about so long,
    share: float = 0.0  # and what the size of the change adds

    @property
    def vector(self) -> Floats:
        return np.array([self.weights.get(term, 0.0) for term in TERMS])

    def scale(self, change: Floats, away_s: Floats) -> Floats:
        drifted = -np.expm1(-away_s / self.memory_s)
        return np.sqrt(self.floor**2 + self.drift**2 * drifted + (self.share * change) ** 2)


@dataclass(frozen=True)
class Held:
    """How a mix did on people whom it had not seen, where MAP had moved by over 10 mmHg."""

    people: int
    right: float
    wrong: float
    auroc: float | None  # None where it moved only one way
    false_moves: float  # where it was within 3 mmHg


@dataclass(frozen=True)
class Mix:
    pressure: Axis
    tone: Axis | None  # None where the inputs say nothing of it
    alone: Held | None = None
    with_points: Held | None = None  # one every 5 min
    tone_scores: str = ""


@dataclass(frozen=True)
class Population:
    mixes: tuple[Mix, ...]  # as in MIXES
    usual: dict[str, float]  # the root mean square of each term's change from baseline
    card: dict[str, Any] = field(default_factory=dict)


def mix_of(values: Floats) -> Ints:
    """The fullest mix that each row of terms has; −1 for none."""
    whole = np.isnan(values).astype(np.float32) @ READS.T.astype(np.float32) == 0
    return np.where(whole.any(axis=1), whole.argmax(axis=1), -1)


def shape_scores(population: Population, terms: Floats) -> Floats:
    """The mmHg of MAP that each idea of the pulse's shape suggests, for each row of terms."""
    return (terms * population.mixes[PLETH].pressure.vector)[:, 3:] @ GROUPING[3:, 3:]


@cache
def shipped() -> Population:
    stored = json.loads(FILE.read_text(encoding="utf-8"))
    kinds = {"pressure": Axis, "tone": Axis, "alone": Held, "with_points": Held}
    mixes = (
        Mix(**mix | {name: kind(**mix[name]) for name, kind in kinds.items() if mix[name]})
        for mix in stored["mixes"]
    )
    return Population(tuple(mixes), stored["usual"], stored["card"])
