"""The state classifier: Franklin's RBF support vector machine, with calibrated probabilities."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.state.quadrants import FEATURES, STATES

BACKGROUND_ROWS = 50
STARTER_ROWS_PER_STATE = 240
# The assumed ranges have soft edges: this share of each range's width is added as noise.
STARTER_BLUR = 0.1
# A beat is unfamiliar when no training row is within this many standard deviations of it.
FARTHEST_FAMILIAR = 1.0


@dataclass(frozen=True, eq=False)
class StateModel:
    """A fitted classifier of changes from baseline, a column for each of `features`."""

    name: str
    features: tuple[str, ...]
    simulated: bool
    pipeline: Any  # scaler, then calibrated SVC
    training_rows: Floats  # a sample, to tell unfamiliar beats
    background: Floats  # the rows that Shapley values average over
    digest: str  # identifies the fit, for caching

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(str(name) for name in self.pipeline.classes_)

    def probabilities(self, rows: Floats) -> Floats:
        return self.pipeline.predict_proba(rows)

    def familiar(self, rows: Floats) -> Bools:
        from scipy.spatial import KDTree

        scale = self.pipeline[0].transform
        distance, _ = KDTree(scale(self.training_rows)).query(scale(rows))
        return distance <= FARTHEST_FAMILIAR


def fit_pipeline(rows: Floats, labels: np.ndarray) -> Any:
    from sklearn.calibration import CalibratedClassifierCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    machine = SVC(C=3.0, class_weight="balanced")  # libsvm trains one against one
    calibrated = CalibratedClassifierCV(machine, method="temperature", cv=3, ensemble=False)
    return make_pipeline(StandardScaler(), calibrated).fit(rows, labels)


@cache
def starter_model(features: tuple[str, ...] = FEATURES) -> StateModel:
    """The model that ships with the app, trained on draws from the assumed range of each state."""
    rng = np.random.default_rng(0)
    blocks = []
    for state in STATES.values():
        low, high = np.transpose([state.changes[name] for name in FEATURES])
        shape = (STARTER_ROWS_PER_STATE, len(FEATURES))
        blocks.append(
            rng.uniform(low, high, shape) + rng.normal(0, STARTER_BLUR * (high - low), shape)
        )
    rows = np.vstack(blocks)[:, [FEATURES.index(name) for name in features]]
    labels = np.repeat(list(STATES), STARTER_ROWS_PER_STATE)
    background = rows[:: len(rows) // BACKGROUND_ROWS]
    digest = "starter:" + ",".join(features)
    return StateModel(
        "Starter model", features, True, fit_pipeline(rows, labels), rows, background, digest
    )
