"""Fit every pressure method to the points, judge each by leaving points out, and choose one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.core import MEASURES, Derived, Floats, Source, Unavailable
from analysis.core.edits import CalibrationPoint
from analysis.core.trends import median
from analysis.core.wording import count
from analysis.pressure.causal import TIMING, causal_estimate
from analysis.pressure.measured import Pressure, mean_pressure_mmhg
from analysis.pressure.methods import METHODS
from analysis.pressure.methods.protocol import Estimate, Fit, Inputs, Method
from analysis.pressure.points import (
    LEAST_PULSE_PRESSURE_MMHG,
    Anchor,
    Problem,
    anchor,
    form_factor,
    problem_with,
)

Z_95 = 1.96
FEWEST_TO_COMPARE = 3
# Past this many points, those left out together lie so far apart that it hardly matters.
MOST_FOLDS = 12
CLEAR_WIN_RATIO = 0.7
CLEAR_WIN_MMHG = 1.5
# Points that miss each other by more than this say too little of what happened between them.
UNSTEADY_MMHG = 10.0
OUTLIER_MMHG = 10.0
OUTLIER_RATIO = 2.5
COLUMNS = ("sbp_mmhg", "dbp_mmhg", "map_mmhg")
BAND_COLUMNS = ("sbp_low_mmhg", "sbp_high_mmhg")


@dataclass(frozen=True, eq=False)
class Attempt:
    """One method's result. Without a fit, `description` says what it needs."""

    method: Method
    description: str
    fit: Fit | None = None
    pressure: Pressure | None = None
    band_mmhg: tuple[Floats, Floats] | None = None
    left_out_mmhg: Floats | None = None  # predicted less known SBP and DBP: a row per used point

    @property
    def left_out_mae_mmhg(self) -> float:
        """The mean absolute error of SBP at points left out of the fit."""
        errors = np.empty(0) if self.left_out_mmhg is None else self.left_out_mmhg[:, 0]
        errors = errors[np.isfinite(errors)]
        return float(np.abs(errors).mean()) if len(errors) else np.nan


@dataclass(frozen=True)
class PointReport:
    """One point, and how it fared under the chosen method."""

    point: CalibrationPoint
    problem: Problem | None = None
    flag: str = ""
    left_out_sbp_mmhg: float = np.nan
    left_out_dbp_mmhg: float = np.nan

    @property
    def used(self) -> bool:
        return self.point.enabled and self.problem is None


@dataclass(frozen=True, eq=False)
class Calibration:
    requested: str
    chosen: Attempt
    why: str
    attempts: tuple[Attempt, ...]
    points: tuple[PointReport, ...]
    causal: bool = False

    @property
    def used_points(self) -> tuple[CalibrationPoint, ...]:
        return tuple(report.point for report in self.points if report.used)

    def derived(self) -> Derived:
        pressure, band = self.chosen.pressure, self.chosen.band_mmhg
        if pressure is None or band is None:
            return Derived.missing(COLUMNS + BAND_COLUMNS, self.chosen.description)
        edges = dict(zip(BAND_COLUMNS, band, strict=True))
        return pressure.derived() | Derived.of(pressure.source, **edges)


def calibrate(
    inputs: Inputs, points: Sequence[CalibrationPoint], requested: str, causal: bool = False
) -> Calibration:
    """Estimate pressure by the method named, or for "auto" by the one that predicts best."""
    problems = [problem_with(point, inputs.sensor.recording.end_s) for point in points]
    used = [i for i, point in enumerate(points) if point.enabled and problems[i] is None]
    used.sort(key=lambda i: points[i].time_s)
    anchors = [anchor(points[i], inputs.time_s) for i in used]
    attempts = tuple(_attempt(method, inputs, anchors, causal) for method in METHODS.values())
    chosen, why = _choose(attempts, requested, len(anchors), causal)

    reports = [PointReport(point, problem) for point, problem in zip(points, problems, strict=True)]
    if chosen.left_out_mmhg is not None:
        flags = _flags(chosen, inputs, anchors)
        for i, flag, errors in zip(used, flags, chosen.left_out_mmhg.tolist(), strict=True):
            reports[i] = PointReport(points[i], None, flag, *errors)
    return Calibration(requested, chosen, why, attempts, tuple(reports), causal)


def _attempt(method: Method, inputs: Inputs, anchors: list[Anchor], causal: bool) -> Attempt:
    try:
        fit = method.fit(inputs, anchors)
    except Unavailable as reason:
        return Attempt(method, str(reason))
    if causal:
        estimate, errors = causal_estimate(method, inputs, anchors)
    else:
        estimate = fit.predict(np.arange(len(inputs.time_s)))
        errors = _left_out(method, inputs, anchors)
    possible = _possible(estimate) & inputs.usable
    if not possible.any():
        return Attempt(method, "Gives no plausible pressure. Check the points under Calibrate.")
    sbp, dbp = (np.where(possible, v, np.nan) for v in (estimate.sbp_mmhg, estimate.dbp_mmhg))
    if estimate.map_mmhg is None:
        mean = mean_pressure_mmhg(sbp, dbp, form_factor(anchors))
    else:
        between = (estimate.map_mmhg > dbp) & (estimate.map_mmhg < sbp)
        mean = np.where(between, estimate.map_mmhg, np.nan)
    points = f" ({count(len(anchors), 'calibration point')}, {TIMING[causal]})" if anchors else ""
    limits = MEASURES["sbp_mmhg"].plausible
    low, high = (np.clip(sbp + z * estimate.sbp_sd_mmhg, *limits) for z in (-Z_95, Z_95))
    pressure = Pressure(sbp, dbp, mean, Source(method.source, detail=points))
    return Attempt(method, fit.description, fit, pressure, (low, high), errors)


def _possible(estimate: Estimate) -> np.ndarray:
    possible = estimate.sbp_mmhg - estimate.dbp_mmhg >= LEAST_PULSE_PRESSURE_MMHG
    for column in ("sbp_mmhg", "dbp_mmhg"):
        low, high = MEASURES[column].plausible
        possible &= (getattr(estimate, column) >= low) & (getattr(estimate, column) <= high)
    return possible


def _left_out(method: Method, inputs: Inputs, anchors: list[Anchor]) -> Floats:
    errors = np.full((len(anchors), 2), np.nan)
    # Copies of a point leave together, or each would vouch for the other.
    _, moment = np.unique([round(anchor.time_s) for anchor in anchors], return_inverse=True)
    folds = moment % MOST_FOLDS
    for fold in np.unique(folds):
        with suppress(Unavailable):
            fit = method.fit(inputs, [a for a, f in zip(anchors, folds, strict=True) if f != fold])
            left_out = [anchors[i] for i in np.flatnonzero(folds == fold)]
            errors[folds == fold] = _errors_at(left_out, fit, len(inputs.time_s))
    return errors


def _errors_at(anchors: Sequence[Anchor], fit: Fit, beats: int) -> list[tuple[float, float]]:
    nearby = np.unique(np.concatenate([each.nearby for each in anchors]))
    sbp, dbp = np.empty((2, beats))  # only the nearby beats are read
    if len(nearby):
        estimate = fit.predict(nearby)
        sbp[nearby], dbp[nearby] = estimate.sbp_mmhg, estimate.dbp_mmhg
    return [(a.median(sbp) - a.point.sbp_mmhg, a.median(dbp) - a.point.dbp_mmhg) for a in anchors]


def _choose(
    attempts: Sequence[Attempt], requested: str, points: int, causal: bool
) -> tuple[Attempt, str]:
    by_name = {attempt.method.name: attempt for attempt in attempts}
    if requested != "auto":
        return by_name[requested], "Chosen by hand."
    fitted = [attempt for attempt in attempts if attempt.fit]
    if not fitted:
        return by_name["points"], ""
    if causal:
        return fitted[0], "The first method that applies: comparing them would use later points."
    scored = [attempt for attempt in fitted if np.isfinite(attempt.left_out_mae_mmhg)]
    if points < FEWEST_TO_COMPARE or not scored:
        return fitted[0], f"Comparing methods takes {FEWEST_TO_COMPARE} points or more."
    alone, pat, shape = (by_name[name] for name in ("points", "pat", "shape"))
    if direct := [attempt for attempt in scored if attempt.method.feels_pressure]:
        default = min(direct, key=_error)
    elif pat in scored and (_error(alone) > UNSTEADY_MMHG or _clearly_better(pat, alone)):
        default = pat
    elif shape in scored and not _clearly_better(alone, shape):
        default = shape  # fitted to other people, so these points need not prove it
    else:
        default = alone
    best = min(scored, key=_error)
    chosen, why = default, "No other method is clearly better at predicting each point"
    if _clearly_better(best, default) and (direct or _clearly_better(best, alone)):
        chosen, why = best, "It best predicts each point"
    return chosen, f"{why} from the others (SBP off by {_error(chosen):.1f} mmHg)."


def _clearly_better(one: Attempt, other: Attempt) -> bool:
    """Among a few points a method can win by chance, so it must win by a margin."""
    return _error(one) <= min(CLEAR_WIN_RATIO * _error(other), _error(other) - CLEAR_WIN_MMHG)


def _error(attempt: Attempt) -> float:
    return attempt.left_out_mae_mmhg


def _flags(chosen: Attempt, inputs: Inputs, anchors: Sequence[Anchor]) -> list[str]:
    assert chosen.left_out_mmhg is not None and chosen.pressure is not None
    misses = np.abs(chosen.left_out_mmhg).max(axis=1)
    limit = max(OUTLIER_MMHG, OUTLIER_RATIO * median(misses))
    estimated = np.isfinite(chosen.pressure.sbp_mmhg)
    if np.isfinite(inputs.sensor.beats.pat_ms).any():
        estimated &= np.isfinite(inputs.sensor.beats.pat_ms)
    flags = []
    for i, each in enumerate(anchors):
        # A wrong point drags its neighbours' errors up too, but by less than its own.
        worst_nearby = misses[i] >= np.nan_to_num(misses[max(i - 1, 0) : i + 2]).max()
        if not len(each.beats) or estimated[each.beats].mean() < 0.5:
            flags.append("On poor signal: under half of its beats are good.")
        elif len(anchors) > FEWEST_TO_COMPARE and misses[i] > limit and worst_nearby:
            flags.append(f"Outlier: {misses[i]:.0f} mmHg from what the other points predict.")
        else:
            flags.append("")
    return flags
