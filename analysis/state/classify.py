"""Each beat's state, from its changes since the baseline."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats, Ints
from analysis.core.derived import Unavailable
from analysis.core.edits import Span
from analysis.core.measures import MEASURES
from analysis.core.memo import Memo, no_memo
from analysis.core.trends import median_between, running_median
from analysis.core.wording import listing
from analysis.models.card import ModelCard
from analysis.state.episodes import steady_states
from analysis.state.machine import Machine
from analysis.state.model import LEAST_FAMILIARITY, StateModel, starter_model
from analysis.state.quadrants import FEATURES, UNCERTAIN

SMOOTHING_S = 5.0
LEAST_PROBABILITY = 0.5
LEAST_LEAD = 0.1
# A feature present on fewer beats than this would leave most of the case unclassified.
LEAST_COVERAGE = 0.3
# Beats are judged, and remembered, in blocks: excluding a span then redoes only its own.
BLOCK_BEATS = 8192


@dataclass(frozen=True, eq=False)
class Classification:
    """One row per beat. Beats that lack a feature have NaN, and an empty state."""

    model: StateModel
    changes: Floats  # a column per feature of the model
    probabilities: Floats  # a column per class of the model
    state: np.ndarray

    @property
    def caveat(self) -> str:
        text = "Trained on simulation." if self.model.simulated else ""
        if self.model.features == ("hr_bpm",):
            text += " With only HR, it sees neither pressure nor tone: its states are guesses."
        elif "mw_delay_ms" not in self.model.features:
            used = listing([MEASURES[name].label for name in self.model.features])
            text += f" With only {used}, it sees vascular tone poorly."
        return text.strip()


def change_from(baseline: Span, time_s: Floats, values: Floats, window_s: float) -> Floats:
    """A running median, less the baseline's median."""
    return running_median(time_s, values, window_s) - median_between(time_s, values, *baseline)


def feature_changes(
    time_s: Floats, columns: Mapping[str, Floats], baseline: Span, memo: Memo
) -> dict[str, Floats]:
    """The change in each feature that the case has enough of."""
    changes = {
        name: memo(change_from, baseline, time_s, columns[name], SMOOTHING_S)
        for name in FEATURES
        if name in columns
    }
    coverage = {name: np.isfinite(values).mean() for name, values in changes.items()}
    least = LEAST_COVERAGE * max(coverage.values(), default=0.0)
    return {name: values for name, values in changes.items() if coverage[name] > least}


def classify(
    time_s: Floats,
    changes: Mapping[str, Floats],
    usable: np.ndarray,
    memo: Memo,
    model: StateModel | None = None,
) -> Classification:
    """Classify with the model given, or with the starter model for the features that there are."""
    if not changes:
        raise Unavailable("The baseline holds no good beats. Set another under Review.")
    model = model or starter_model(tuple(changes))
    if problem := lacking_features(model.card, changes):
        raise Unavailable(problem)
    rows = np.column_stack([changes[name] for name in model.features])
    rows[~usable] = np.nan
    return Classification(model, rows, *predict_states(model, time_s, rows, memo))


def lacking_features(card: ModelCard, present: Collection[str]) -> str:
    """Why a model can't read a case with these features; empty if it can."""
    lacking = [MEASURES[name].label for name in card.features if name not in present]
    if not lacking:
        return ""
    return (
        f"‘{card.name}’ needs {listing(lacking)}, which this case lacks. Choose another model "
        "under State, or train one without it under Cohort."
    )


def predict_states(
    model: StateModel, time_s: Floats, rows: Floats, memo: Memo = no_memo
) -> tuple[Floats, np.ndarray]:
    blocks = np.split(rows, range(BLOCK_BEATS, len(rows), BLOCK_BEATS))
    judged = [memo(judge_beats, model.machine, block) for block in blocks]
    probabilities, codes = map(np.concatenate, zip(*judged, strict=True))
    return probabilities, memo(steady_states, time_s, codes, (*model.classes, UNCERTAIN))


def judge_beats(machine: Machine, rows: Floats) -> tuple[Floats, Ints]:
    """The probabilities, and the winner: one past the last class if uncertain, and −1 for none."""
    classes = len(machine.centres)
    whole = np.isfinite(rows).all(axis=1)
    probabilities = np.full((len(rows), classes), np.nan)
    found, familiarity = machine.judge(rows[whole])
    probabilities[whole] = found
    # With two classes one always has half, so the winner must also lead the next.
    second, best = np.sort(found, axis=1)[:, -2:].T
    sure = (best >= LEAST_PROBABILITY) & (best - second >= LEAST_LEAD)
    sure &= familiarity >= LEAST_FAMILIARITY
    codes = np.full(len(rows), -1)
    codes[whole] = np.where(sure, found.argmax(axis=1), classes)
    return probabilities, codes
