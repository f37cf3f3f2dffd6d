"""Fang's regression of cardiac output on a beat's seven features and the subject's body.

The paper publishes neither its form nor its coefficients. This is a power law in the features: a
ridge regression of ln CO, fitted to a site's own cases.
"""

from dataclasses import dataclass

import numpy as np

from analysis.contour.features import Contour
from analysis.core import Floats, Unavailable
from analysis.core.recording import Subject
from analysis.core.wording import listing
from analysis.models.card import Fitted, ModelCard

KIND = "flow"
_PRESSURES = ("sbp_mmhg", "dbp_mmhg", "map_mmhg", "pp_mmhg")
BEAT_FEATURES = (*_PRESSURES, "interval_ms", "systolic_area_mmhg_s", "dpdt_max_mmhg_s")
BODY = ("sex", "age", "height", "weight")
# A beat with a feature this many times beyond the training range gets no value.
BEYOND_RANGE = 1.5
_ARRAYS = ("weights", "lowest", "highest")


@dataclass(frozen=True, eq=False)
class FlowModel:
    """A column for each of the card's features."""

    card: ModelCard
    weights: Floats  # and then the intercept
    lowest: Floats
    highest: Floats
    id: str = ""

    def predict(self, contour: Contour, subject: Subject) -> Floats:
        """L/min. Raises Unavailable."""
        body = body_of(subject)
        wanted = self.card.features[len(BEAT_FEATURES) :]
        if lacking := [name for name in wanted if name not in body]:
            raise Unavailable(f"Needs the subject’s {listing(lacking)}, under Files.")
        return self.of_rows(with_body(beat_rows(contour), [body[name] for name in wanted]))

    def of_rows(self, rows: Floats, guarded: bool = True) -> Floats:
        """A body beyond the training range counts as the nearest within it."""
        beat, within = slice(len(BEAT_FEATURES)), rows.clip(self.lowest, self.highest)
        far = np.abs(rows - within)[:, beat].max(axis=1) > np.log(BEYOND_RANGE)
        within[:, beat] = rows[:, beat]
        logs = (within @ self.weights[:-1] + self.weights[-1]).clip(-10, 10)
        return np.where(far & guarded, np.nan, np.exp(logs))

    def to_fitted(self) -> Fitted:
        return Fitted(self.card, {name: getattr(self, name) for name in _ARRAYS})

    @classmethod
    def from_fitted(cls, fitted: Fitted, id: str) -> "FlowModel":
        features, arrays = fitted.card.features, fitted.arrays
        if features != (*BEAT_FEATURES, *(name for name in BODY if name in features)):
            raise ValueError("it names features that hemoreview doesn’t have")
        shapes = {name: (len(features) + (name == "weights"),) for name in _ARRAYS}
        if {name: values.shape for name, values in arrays.items()} != shapes:
            raise ValueError("its numbers don’t match its card")
        return cls(fitted.card, arrays["weights"], arrays["lowest"], arrays["highest"], id)


def beat_rows(contour: Contour) -> Floats:
    """The logarithms of each beat's seven features. Raises Unavailable."""
    pressure, wave = contour.pressure, contour.waveform
    levels = pressure.sbp_mmhg, pressure.dbp_mmhg, pressure.map_mmhg, contour.pulse_pressure_mmhg
    steepest = contour.scale[0] * wave.per_beat(wave.pulses.max_slope)
    rows = np.column_stack([*levels, 60_000 / contour.hr_bpm, contour.areas_mmhg_s[0], steepest])
    return np.log(np.where(rows > 0, rows, np.nan))


def body_of(subject: Subject) -> dict[str, float]:
    """The details that are known, as the regression takes them."""
    details = {
        "sex": None if subject.sex is None else float(subject.sex == "m"),
        "age": subject.age,
        "height": float(np.log(subject.height_cm)) if subject.height_cm else None,
        "weight": float(np.log(subject.weight_kg)) if subject.weight_kg else None,
    }
    return {name: value for name, value in details.items() if value is not None}


def with_body(rows: Floats, body: list[float]) -> Floats:
    return np.hstack([rows, np.broadcast_to(body, (len(rows), len(body)))])
