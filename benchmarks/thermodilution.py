"""CO from the pulse against measured CO: python -m benchmarks.thermodilution

The band's width and the kinds of change that are told are chosen again without each patient, and
judged on that patient.
"""

from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from analysis.contour import output
from analysis.contour.formulas import liljestrand_zander
from analysis.findings import drivers
from benchmarks.flow_accuracy import percentage_error
from tests.real_data import real_data

RAP_MMHG = 5.0
OFTEN_ENOUGH, FEWEST_CHANGES = 0.75, 20


def pairs() -> pd.DataFrame:
    """Every two measurements of one patient. Columns that end in _0 are of the earlier."""
    points = pd.read_csv(real_data() / "thermodilution" / "points.csv")
    points["order"] = points.groupby("patient").cumcount()
    points["map_mmhg"] = (points.sbp_mmhg + 2 * points.dbp_mmhg) / 3
    points["contour"] = liljestrand_zander(points.hr_bpm, points.sbp_mmhg, points.dbp_mmhg)
    both = points.merge(points, on="patient", suffixes=("", "_0")).query("order > order_0")
    both["estimate"] = both.co_l_min_0 * both.contour / both.contour_0
    return both


def band_fitted_to(later: pd.DataFrame) -> tuple[float, float]:
    errors, moved = np.log(later.estimate / later.co_l_min), np.log(later.contour / later.contour_0)

    def misfit(sizes: np.ndarray) -> float:
        sd = np.hypot(sizes[0], sizes[1] * moved)
        return float(np.mean(np.log(sd) + (errors / sd) ** 2 / 2))

    return tuple(np.abs(minimize(misfit, [0.2, 0.5]).x))


def inside_band(later: pd.DataFrame) -> pd.Series:
    inside = []
    for patient, own in later.groupby("patient"):
        sd, per_change = band_fitted_to(later[later.patient != patient])
        with patch.multiple(output, LOG_SD=sd, LOG_SD_PER_CHANGE=per_change):
            inside.append(own.co_l_min.between(*output.band_l_min(own.estimate, own.co_l_min_0)))
    return pd.concat(inside)


def changes(both: pd.DataFrame) -> pd.DataFrame:
    """Those of 5 mmHg or more, with the driver by measured CO and by the pulse."""
    both = both.assign(change=both.map_mmhg - both.map_mmhg_0, ratio=both.contour / both.contour_0)
    both = both[both.change.abs() >= drivers.LEAST_CHANGE_MMHG]
    driving, sign = (both.map_mmhg - RAP_MMHG) / (both.map_mmhg_0 - RAP_MMHG), np.sign(both.change)
    for name, flow in {"truly": both.co_l_min / both.co_l_min_0, "by_pulse": both.ratio}.items():
        both[name] = list(map(drivers.dominant, flow, driving / flow, sign))
    both["told"] = list(map(drivers.suggests_vasodilation, both.change, both.ratio))
    return both


def told_if_held_out(moved: pd.DataFrame) -> pd.Series:
    """Whether each change is rightly told, where the other patients vouch for its kind."""
    edges = 1 / drivers.MOST_OPPOSED, 1 / drivers.LEAST_OPPOSED, drivers.LEAST_OPPOSED
    kind = np.digitize(moved.ratio, [*edges, drivers.MOST_OPPOSED]) + 5 * (moved.change > 0)
    right = []
    for patient, number in product(moved.patient.unique(), np.unique(kind)):
        own = moved.patient == patient
        others = moved.truly[~own & (kind == number)].value_counts(dropna=False)
        if others.sum() >= FEWEST_CHANGES and others.max() >= OFTEN_ENOUGH * others.sum():
            right.append(moved.truly[own & (kind == number)] == others.idxmax())
    return pd.concat(right)


def main() -> None:
    both = pairs()
    later, moved = both[both.order_0 == 0], changes(both)
    print(f"{len(later)} later measurements in {later.patient.nunique()} patients")
    for name, values in {
        "Liljestrand–Zander": later.estimate,
        "A constant": later.co_l_min_0,
    }.items():
        print(f"  {name}: percentage error {percentage_error(values, later.co_l_min):.0f}%")
    sd, per_change = band_fitted_to(later)
    print(f"  The band ({sd:.3f}, {per_change:.2f}) holds {inside_band(later).mean():.1%}")
    told, held = moved[moved.told], told_if_held_out(moved)
    print(
        f"{len(moved)} changes in MAP: the pulse names the driver in "
        f"{(moved.by_pulse == moved.truly).mean():.0%}, and always answering tone in "
        f"{(moved.truly == drivers.TONE).mean():.0%}\n"
        f"  Told as suggesting lower tone: {len(told)} in {told.patient.nunique()} patients, "
        f"right in {(told.truly == drivers.TONE).mean():.0%}\n"
        f"  With the kinds chosen on the others: {len(held)} told, right in {held.mean():.0%}"
    )
    mirrored = moved[list(map(drivers.suggests_vasodilation, -moved.change, 1 / moved.ratio))]
    for name, own in {"falls": told, "rises, which are not told": mirrored}.items():
        first = own.truly[own.order_0 == 0] == drivers.TONE
        print(f"  From each patient's first point, {first.sum()} of {len(first)} such {name}")


if __name__ == "__main__":
    main()
