"""Bringing a channel's numbers to the unit of its role."""

from dataclasses import dataclass

import numpy as np

from analysis.core import InputError, Role
from analysis.core.roles import ROLE_LABELS, ROLE_UNITS
from analysis.readers.draft import Trace
from analysis.readers.naming.roles import typical
from analysis.readers.naming.units import factor_to, is_arbitrary, unit_in_name, units_for

#: Where a file gives no unit: typical values that can only be in another one.
_TELLTALE: dict[Role, tuple[float, float, str]] = {
    Role.RR: (0.2, 3, "s"),
    Role.PAT: (0.03, 1.5, "s"),
    Role.PEP: (0.02, 0.3, "s"),
    Role.SPO2: (0.3, 1, "fraction"),
    Role.SBP: (6, 30, "kPa"),
    Role.CUFF_SBP: (6, 30, "kPa"),
    Role.DBP: (3, 18, "kPa"),
    Role.CUFF_DBP: (3, 18, "kPa"),
    Role.MAP: (4, 20, "kPa"),
    Role.CUFF_MAP: (4, 20, "kPa"),
}
#: Only their shape is used, so they are of use in any unit.
_SCALE_FREE = (Role.ECG, Role.ACCEL)
ARTERIAL_MMHG = (20, 250)
LARGEST_ECG_MV = 20
LEAST_WU = 3


@dataclass(frozen=True)
class Conversion:
    unit: str
    factor: float = 1.0
    warning: str = ""
    usable: bool = True


def conversion(file: str, trace: Trace, role: Role, set_unit: str | None) -> Conversion:
    target = ROLE_UNITS.get(role)
    unit = set_unit or trace.unit or unit_in_name(trace.name, role)
    if target is None:
        return Conversion(unit)
    if factor := factor_to(role, unit):
        if role is Role.SVR and not set_unit and factor == 80 and typical(trace.values) < LEAST_WU:
            # BeatScope labels its "medical units" so.
            warning = f"‘{trace.name}’ in ‘{file}’ is labelled {unit}, but has values in mmHg·s/mL."
            return Conversion(
                target, factor_to(role, "MU") or 1.0, f"{warning} It was read as that."
            )
        return Conversion(target, factor)
    if set_unit and role not in _SCALE_FREE:
        raise InputError(
            f"‘{trace.name}’ in ‘{file}’ can't be converted from ‘{set_unit}’. The units for "
            f"{ROLE_LABELS[role]} are: {', '.join(units_for(role))}."
        )
    if role in _SCALE_FREE:
        some = trace.values[:20_000]
        in_mv = role is Role.ECG and not unit and not np.any(np.abs(some) > LARGEST_ECG_MV)
        return Conversion(target if in_mv else unit)
    where = f"‘{trace.name}’ in ‘{file}’"
    if not is_arbitrary(unit):
        warning = f"{where} is in ‘{unit}’, which can't be converted to {target}."
        return Conversion(
            unit, warning=f"{warning} Set its role and unit under Files.", usable=False
        )
    middle = typical(trace.values)
    low, high, likely = _TELLTALE.get(role, (0, 0, ""))
    if low < middle <= high:
        warning = f"{where} has no unit. Its values, near {middle:.3g}, were taken as {likely}."
        return Conversion(target, factor_to(role, likely) or 1.0, warning)
    if role is Role.ABP and (middle < ARTERIAL_MMHG[0] or middle > ARTERIAL_MMHG[1]):
        warning = f"{where} has no unit, and values near {middle:.3g} are unlikely in mmHg."
        return Conversion(target, warning=f"{warning} Set its unit under Files.")
    return Conversion(target)
