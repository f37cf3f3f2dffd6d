"""Calibration points taken from a measured pressure, and good moments to take them."""

from collections.abc import Iterable

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.edits import CalibrationPoint
from analysis.core.trends import binned_medians
from analysis.pressure.measured import Pressure
from analysis.pressure.points import anchor

USUAL_POINTS = 5
BIN_S = 10.0
CLEAN_SHARE = 0.8
TIME_WEIGHT = 0.5  # spanning the range counts for more than spanning the recording


def reference_points(
    time_s: Floats, pressure: Pressure, moments_s: Iterable[float]
) -> list[CalibrationPoint]:
    """The median around each moment. A moment with no good beats near it gives no point."""
    points = []
    for moment_s in moments_s:
        near = anchor(CalibrationPoint(moment_s, np.nan, np.nan), time_s)
        sbp, dbp, mean = (
            round(near.median(values), 1)
            for values in (pressure.sbp_mmhg, pressure.dbp_mmhg, pressure.map_mmhg)
        )
        if sbp > dbp:
            known = mean if dbp < mean < sbp else None
            points.append(CalibrationPoint(round(moment_s, 1), sbp, dbp, known, "reference"))
    return points


def evenly_spaced(time_s: Floats, pressure: Pressure, count: int = USUAL_POINTS) -> list[float]:
    """The middles of equal parts of the time that the pressure covers."""
    covered = time_s[np.isfinite(pressure.sbp_mmhg)]
    if not len(covered):
        return []
    return (covered[0] + (np.arange(count) + 0.5) / count * np.ptp(covered)).tolist()


def steady_moments(
    time_s: Floats, level: Floats, clean: np.ndarray, count: int = USUAL_POINTS
) -> list[float]:
    """Moments that are steady and clean, and between them span the range of `level`."""
    if not len(time_s):
        return []
    bins = int(time_s[-1] // BIN_S) + 1
    medians = binned_medians(time_s, level, BIN_S, bins)
    slot = (time_s // BIN_S).astype(int)
    share = np.bincount(slot, clean & np.isfinite(level), bins) / np.maximum(
        np.bincount(slot, minlength=bins), 1
    )
    around = np.pad(medians, 1, constant_values=np.nan)
    unrest = np.abs(around[2:] - medians) + np.abs(around[:-2] - medians)
    able = np.flatnonzero((share >= CLEAN_SHARE) & np.isfinite(unrest))
    if not len(able):
        return []
    able = able[unrest[able] <= np.percentile(unrest[able], 70)]
    # The lowest and the highest first; then, each time, whichever is farthest from all so far.
    places = np.column_stack(
        [medians[able] / max(np.ptp(medians[able]), 1e-9), TIME_WEIGHT * able / bins]
    )
    chosen = {int(medians[able].argmin()), int(medians[able].argmax())}
    while len(chosen) < min(count, len(able)):
        distances = np.linalg.norm(places[:, None] - places[list(chosen)], axis=2)
        chosen.add(int(distances.min(axis=1).argmax()))
    return ((able[sorted(chosen)] + 0.5) * BIN_S).tolist()
