"""A model's card. Model files hold these: add fields with defaults, rename none.

A card leaves the site with its model, so it names no case and no subject.
"""

from dataclasses import dataclass, field

from analysis.core import Floats

OVERALL = "micro-average"
SIMULATED_NOTE = "It was trained on simulated cases: its scores say nothing about patients."


@dataclass(frozen=True)
class Curve:
    """A ROC or precision–recall curve of one class, or of all, and the area that sums it up."""

    name: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    area: float


@dataclass(frozen=True)
class Evaluation:
    """How a model did on data that it was not fitted to, under one way of holding data out."""

    name: str
    description: str
    scores: dict[str, float]  # by the name shown; the first is the headline
    roc: tuple[Curve, ...] = ()
    precision_recall: tuple[Curve, ...] = ()
    confusion: tuple[tuple[int, ...], ...] = ()  # true by predicted, in the card's class order
    pairs: tuple[Curve, ...] = ()  # of a regression: each subject's known and predicted values


@dataclass(frozen=True)
class Ablation:
    """The scores with only some of the features."""

    features: tuple[str, ...]
    scores: dict[str, float]


@dataclass(frozen=True)
class ModelCard:
    kind: str
    name: str
    created: str  # ISO 8601
    simulated: bool  # whether any of its data were
    features: tuple[str, ...]
    data: str  # what it was trained on, in a sentence
    classes: tuple[str, ...] = ()
    class_counts: tuple[int, ...] = ()
    author: str = ""
    evaluations: tuple[Evaluation, ...] = ()  # the most honest first
    ablations: tuple[Ablation, ...] = ()
    ablation_method: str = ""
    notes: tuple[str, ...] = ()
    revisions: dict[str, int] = field(default_factory=dict)  # case id -> the revision used

    @property
    def trained_on(self) -> str:
        return "simulation" if self.simulated else "real recordings"


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model as it is stored: a card and plain numbers, which outlive any library's classes."""

    card: ModelCard
    arrays: dict[str, Floats]
