"""The pulse-contour methods. Each gives a value per beat that is proportional to cardiac output."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.contour import formulas
from analysis.contour.features import Contour
from analysis.contour.regression import FlowModel
from analysis.core import Floats, Unavailable
from analysis.core.recording import Subject

AUTO, DEFAULT, REGRESSION = "auto", "liljestrand_zander", "regression"


@dataclass(frozen=True, eq=False)
class CoInputs:
    contour: Contour
    subject: Subject
    model: FlowModel | None


@dataclass(frozen=True)
class CoMethod:
    name: str
    label: str
    formula: str
    relative: Callable[[CoInputs], Floats]  # raises Unavailable
    in_litres: bool = False  # whether it needs no scaling


def _liljestrand_zander(inputs: CoInputs) -> Floats:
    contour, pressure = inputs.contour, inputs.contour.pressure
    relative = formulas.liljestrand_zander(contour.hr_bpm, pressure.sbp_mmhg, pressure.dbp_mmhg)
    if not (relative > 0).any():
        raise Unavailable("Needs good beats that have SBP, DBP and HR.")
    return relative


def _systolic_area(inputs: CoInputs) -> Floats:
    return inputs.contour.hr_bpm * inputs.contour.areas_mmhg_s[0]


def _regression(inputs: CoInputs) -> Floats:
    if inputs.model is None:
        raise Unavailable("Needs a model: train one under Research, and choose it here.")
    found = inputs.model.predict(inputs.contour, inputs.subject)
    if np.isnan(found).all():
        raise Unavailable(f"These beats are unlike any that ‘{inputs.model.card.name}’ has seen.")
    return found


_AREA_WORDS = "HR × the area from foot to notch. It rises with pressure, so its SVR moves little"
_METHODS = (
    CoMethod(DEFAULT, "Liljestrand–Zander", "HR × PP / (SBP + DBP)", _liljestrand_zander),
    CoMethod("systolic_area", "Systolic area", _AREA_WORDS, _systolic_area),
    CoMethod(REGRESSION, "Fang’s regression", "Seven features and body size", _regression, True),
)
METHODS = {method.name: method for method in _METHODS}
METHOD_LABELS = {AUTO: "Automatic"} | {name: method.label for name, method in METHODS.items()}
