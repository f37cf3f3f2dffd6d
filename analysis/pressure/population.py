"""How the features move with pressure and tone in real people: the coefficients that ship.

`python -m benchmarks.starter.refit` writes them. Cases name the file that they were reviewed with,
so a released one never changes: add another beside it.
"""

import json
from dataclasses import dataclass, field
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core import Floats, Ints, Recording, Role
from analysis.core.spool import release_pages
from analysis.pressure.features import GROUPING, TERMS, Features

#: The second was fitted to changes over minutes: the `shape` method and sites' models still use it.
EARLIER, LATEST = "starter-2", "starter-3"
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
    share: float = 0.0  # what the size of the change adds,
    novelty: float = 0.0  # what unusual changes add,
    jitter: float = 0.0  # what an unsteady estimate adds,
    unrest: float = 0.0  # and what an unsteady baseline adds
    least: float = 0.6  # the probability that it takes to claim a move
    typical: dict[str, float] = field(default_factory=dict)  # a term's usual SD within a case

    @property
    def vector(self) -> Floats:
        return np.array([self.weights.get(term, 0.0) for term in TERMS])

    def damping(self, features: Features) -> Floats:
        """Return a factor for each weight: under 1 for a term that varies more than is usual."""
        return 1 / np.fmax(features.sd / [self.typical.get(term, np.inf) for term in TERMS], 1)

    def scale(self, change: Floats, away_s: Floats, *doubts: Floats) -> Floats:
        """Return the scale of the error. `doubts` are the novelty, the jitter and the unrest."""
        sizes = np.square([self.share, self.novelty, self.jitter, self.unrest])
        drift = self.drift**2 * -np.expm1(-away_s / self.memory_s)
        return np.sqrt(self.floor**2 + drift + sizes @ np.square([change, *doubts]))


@dataclass(frozen=True)
class HeldOutScore:
    """How a mix did on people whom it had not seen, where MAP had moved by over 10 mmHg."""

    people: int
    right: float
    wrong: float
    auroc: float | None  # None where it moved only one way
    false_moves: float  # where it was within 3 mmHg
    points_right: float | None = None  # of the points alone, at that rate of false moves


@dataclass(frozen=True)
class Mix:
    pressure: Axis
    tone: Axis | None  # None where the inputs say nothing of it
    alone: HeldOutScore | None = None
    with_points: HeldOutScore | None = None  # one every 5 min
    tone_scores: str = ""


@dataclass(frozen=True)
class Population:
    mixes: tuple[Mix, ...]  # as in MIXES
    usual: dict[str, float]  # the root mean square of each term's change from baseline
    card: dict[str, Any] = field(default_factory=dict)
    recordings: tuple[str, ...] = ()  # the fingerprints of those that it was fitted to


def mix_of(values: Floats) -> Ints:
    """Return the index of the fullest mix of inputs that each row has; −1 for none."""
    whole = np.isnan(values).astype(np.float32) @ READS.T.astype(np.float32) == 0
    return np.where(whole.any(axis=1), whole.argmax(axis=1), -1)


def shape_scores(population: Population, terms: Floats) -> Floats:
    """The mmHg of MAP that each group of shape features suggests, for each row of terms."""
    return (terms * population.mixes[PLETH].pressure.vector)[:, 3:] @ GROUPING[3:, 3:]


def suggested_map_mmhg(features: Features) -> Floats:
    """Return each step's MAP, less an unknown constant, from HR and the PPG's size and shape."""
    reads = READS[PLETH]
    return features.values[:, reads] @ shipped(EARLIER).mixes[PLETH].pressure.vector[reads]


def fingerprints(recording: Recording) -> list[str]:
    """Hashes of its PPG and listed PAT, by which a recording that was in a fit is known again."""
    arrays = [each.samples for each in recording.signals_of(Role.PPG)]
    arrays += [each.values for each in recording.series_of(Role.PAT)]
    spaced = [np.nan_to_num(each[:: len(each) // 999 + 1]).astype("<f4") for each in arrays]
    release_pages()  # a look here and there maps all of a long recording
    return [sha256(each.tobytes()).hexdigest()[:12] for each in spaced]


@cache
def shipped(name: str) -> Population:
    stored = json.loads(Path(__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))
    kinds = {"pressure": Axis, "tone": Axis, "alone": HeldOutScore, "with_points": HeldOutScore}
    mixes = (
        Mix(**mix | {name: kind(**mix[name]) for name, kind in kinds.items() if mix[name]})
        for mix in stored["mixes"]
    )
    return Population(tuple(mixes), stored["usual"], stored["card"], stored.get("recordings", ()))
