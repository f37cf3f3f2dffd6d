"""The standard haemodynamic formulas. (Fang's table 1 misprints SV, SVR and CPO.)"""

from analysis.arrays import Floats


def liljestrand_zander(hr_bpm: Floats, sbp_mmhg: Floats, dbp_mmhg: Floats) -> Floats:
    """Proportional to cardiac output."""
    return hr_bpm * (sbp_mmhg - dbp_mmhg) / (sbp_mmhg + dbp_mmhg)


def stroke_volume_ml(co_l_min: Floats, hr_bpm: Floats) -> Floats:
    return 1000 * co_l_min / hr_bpm


def svr_dyn_s_cm5(map_mmhg: Floats, rap_mmhg: Floats | float, co_l_min: Floats) -> Floats:
    return 80 * (map_mmhg - rap_mmhg) / co_l_min


def body_surface_area_m2(height_cm: float, weight_kg: float) -> float:
    return 0.0061 * height_cm + 0.0128 * weight_kg - 0.1529
