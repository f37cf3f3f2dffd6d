"""The standard haemodynamic formulas. (Fang's table 1 misprints SV, SVR and CPO.)"""

from analysis.core import Floats
from analysis.core.recording import Subject

SMALLEST_AREA_M2 = 0.1


def liljestrand_zander(hr_bpm: Floats, sbp_mmhg: Floats, dbp_mmhg: Floats) -> Floats:
    """Proportional to cardiac output."""
    return hr_bpm * (sbp_mmhg - dbp_mmhg) / (sbp_mmhg + dbp_mmhg)


def stroke_volume_ml(co_l_min: Floats, hr_bpm: Floats) -> Floats:
    return 1000 * co_l_min / hr_bpm


def svr_dyn_s_cm5(map_mmhg: Floats, rap_mmhg: Floats | float, co_l_min: Floats) -> Floats:
    return 80 * (map_mmhg - rap_mmhg) / co_l_min


def cardiac_power_w(map_mmhg: Floats, co_l_min: Floats) -> Floats:
    return map_mmhg * co_l_min / 451


def variation_pct(highest: Floats, lowest: Floats) -> Floats:
    """PPV or SVV of one breath: the difference of its extremes over their mean."""
    return 200 * (highest - lowest) / (highest + lowest)


def body_surface_area_m2(height_cm: float, weight_kg: float) -> float:
    return 0.0061 * height_cm + 0.0128 * weight_kg - 0.1529


def surface_of_m2(subject: Subject) -> float | None:
    if not (subject.height_cm and subject.weight_kg):
        return None
    area_m2 = body_surface_area_m2(subject.height_cm, subject.weight_kg)
    return area_m2 if area_m2 >= SMALLEST_AREA_M2 else None
