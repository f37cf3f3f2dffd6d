"""Each beat's state, from its changes since the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.derived import Unavailable
from analysis.edits import Span
from analysis.measures import MEASURES
from analysis.memo import Memo
from analysis.state.model import StateModel, starter_model
from analysis.state.quadrants import FEATURES, UNCERTAIN
from analysis.trends import median_between, running_median
from analysis.wording import listing

SMOOTHING_S = 5.0
LEAST_PROBABILITY = 0.5
# A feature present on fewer beats than this would leave most of the case unclassified.
LEAST_COVERAGE = 0.3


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
        if "mw_delay_ms" not in self.model.features:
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
    changes: Mapping[str, Floats], usable: np.ndarray, memo: Memo, model: StateModel | None = None
) -> Classification:
    """Classify with the model given, or with the starter model for the features that there are."""
    if not changes:
        raise Unavailable("The baseline holds no good beats. Set another under Review.")
    model = model or starter_model(tuple(changes))
    if lacking := [MEASURES[name].label for name in model.features if name not in changes]:
        raise Unavailable(
            f"‘{model.name}’ needs {listing(lacking)}, which this case lacks. Choose another "
            "model under State."
        )
    rows = np.column_stack([changes[name] for name in model.features])
    rows[~usable] = np.nan
    return Classification(model, rows, *memo(predict_states, model, rows))


def predict_states(model: StateModel, rows: Floats) -> tuple[Floats, np.ndarray]:
    whole = np.isfinite(rows).all(axis=1)
    probabilities = np.full((len(rows), len(model.classes)), np.nan)
    state = np.full(len(rows), "", dtype=object)
    if whole.any():
        # Running medians repeat, so each distinct row is classified once.
        distinct, back = np.unique(rows[whole], axis=0, return_inverse=True)
        found = model.probabilities(distinct)
        sure = (found.max(axis=1) >= LEAST_PROBABILITY) & model.familiar(distinct)
        probabilities[whole] = found[back]
        names = np.array([*model.classes, UNCERTAIN], dtype=object)
        state[whole] = names[np.where(sure, found.argmax(axis=1), -1)][back]
    return probabilities, state
