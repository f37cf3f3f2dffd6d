"""Fit the coefficients: a ridge regression for the direction, then a scale for its errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import minimize

from analysis.core.arrays import Bools, Floats
from analysis.pressure.features import TERMS
from analysis.pressure.population import MIXES, PLETH, READS, Axis, Mix, Population
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, beyond
from analysis.state.trend_model import axis_chances
from benchmarks.starter.people import Sitting

RIDGE = 0.1
LAGS = {"map_mmhg": (3, 6, 18), "tone": (6, 18, 60, 180)}  # in steps
BANDS = {"map_mmhg": DEAD_BAND_MMHG, "tone": DEAD_BAND_PCT}
LARGEST_CHANGE = 40.0  # so that one fault of a finger cuff does not steer the fit
BASELINE_EVERY_S = 1800.0
ROWS_PER_BASELINE = 60
BESIDE_S = 300.0
PAT, FULL = TERMS.index("pat_ms"), 0


def has(sitting: Sitting, mix: int) -> bool:
    return bool(np.isfinite(sitting.features.values[:, READS[mix]]).all(axis=1).mean() > 0.1)


@cache
def _moments(sitting: Sitting, target: str, read: tuple[bool, ...]) -> Floats:
    """Of the changes in the terms and the target. A restless recording counts for a little more."""
    rows = np.column_stack([sitting.features.values[:, read], getattr(sitting, target)])
    total = np.zeros((rows.shape[1],) * 2)
    for lag in LAGS[target]:
        changes = rows[lag:] - rows[:-lag]
        changes = changes[np.isfinite(changes).all(axis=1)]
        changes[:, -1] = changes[:, -1].clip(-LARGEST_CHANGE, LARGEST_CHANGE)
        if len(changes) >= 10:
            moments = changes.T @ changes / len(changes)
            total += moments / np.sqrt(max(moments[-1, -1], BANDS[target] ** 2))
    return total


def _ridge(
    people: Sequence[Sitting], target: str, read: Bools, basis: Floats | None = None
) -> Floats:
    """The weights of all TERMS. With a basis, only its columns' sizes are fitted."""
    total = sum(_moments(each, target, tuple(read)) for each in people)
    basis = np.eye(read.sum()) if basis is None else basis[read]
    squares = basis.T @ total[:-1, :-1] @ basis
    weights = np.zeros(len(TERMS))
    ridged = squares + RIDGE * np.diag(np.diag(squares))
    weights[read] = basis @ np.linalg.solve(ridged, basis.T @ total[:-1, -1])
    return weights


@cache
def _from_baselines(sitting: Sitting, target: str, read: tuple[bool, ...]) -> Floats:
    """Rows of the changes in the terms, the change in the target, and the time from baseline."""
    blocks, features = [], sitting.features
    for baseline in sitting.baselines(BASELINE_EVERY_S):
        rows = np.column_stack(
            [
                np.where(read, features.values - features.level(baseline), 0),
                sitting.change(getattr(sitting, target), baseline),
                np.abs(features.time_s - sum(baseline) / 2),
            ]
        )
        rows = rows[np.isfinite(rows).all(axis=1)]
        blocks.append(rows[:: len(rows) // ROWS_PER_BASELINE + 1])
    return np.vstack(blocks)


def _axis(people: Sequence[Sitting], target: str, read: Bools, by_protocol: bool = False) -> Axis:
    """The scale is fitted to each person's errors under weights that were fitted without them."""
    blocks = []
    for each in people:
        rows = _from_baselines(each, target, tuple(read))
        others = _ridge([o for o in people if o.person != each.person], target, read)
        share = np.full(len(rows), 1 / max(len(rows), ROWS_PER_BASELINE))
        blocks.append(np.column_stack([rows[:, :-2] @ others, rows[:, -2:], share]))
    suggested, change, away_s, weight = np.vstack(blocks).T
    truth = beyond(change, BANDS[target])

    def best(rows: Bools, gains: tuple[float, float]) -> Floats:
        own, counts = truth[rows], weight[rows]
        if by_protocol:  # how often each label comes is the protocol's doing
            counts = counts / np.bincount(own, counts)[own]

        def loss(logs: Floats) -> float:
            axis = Axis({}, *np.exp(logs))
            ours = axis.gain * suggested[rows]
            chances = axis_chances(ours, axis.scale(ours, away_s[rows]), BANDS[target])
            return -np.average(np.log(chances[np.arange(len(own)), own] + 1e-4), weights=counts)

        bounds = np.log([gains, (1, 50), (0.1, 80), (300, 20_000), (0.15, 2)])
        start = np.log([np.clip(1, *gains), 2, 5, 2000, 0.3])
        return np.exp(minimize(loss, start, method="L-BFGS-B", bounds=bounds, tol=1e-6).x)

    gains = (0.05, 20.0)
    if by_protocol:  # a label is sure only against the rest beside it
        gains = (best(away_s < BESIDE_S, gains)[0],) * 2
    found = best(away_s >= 0, gains)
    return Axis(_named(_ridge(people, target, read)), *map(_rounded, found))


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _named(weights: Floats) -> dict[str, float]:
    return {term: _rounded(w) for term, w in zip(TERMS, weights, strict=True) if w}


def fit(people: Sequence[Sitting]) -> Population:
    def those(mix: int, wanted: Callable[[Sitting], bool] = lambda each: True) -> list[Sitting]:
        return [each for each in people if has(each, mix) and wanted(each)]

    mixes = {}
    for number, inputs in enumerate(MIXES[1:], 1):
        read, tone = READS[number], None
        if "PPG shape" in inputs:
            # HR is part of the formula for SVR, so it would predict it for no good reason.
            tone = _axis(those(number), "tone", read & (np.array(TERMS) != "log_hr"))
        elif "PPG size" in inputs:
            # A bedside monitor rescales its pleth; the laboratory's sensor did not.
            # HR would tell its phases apart too, but a fast heart does not mean relaxed vessels.
            size = np.array(TERMS) == "log_amplitude"
            tone = _axis(those(number, lambda each: bool(each.phases)), "tone", size, True)
        mixes[number] = Mix(_axis(those(number), "map_mmhg", read), tone)
    mixes[FULL] = _full(those(FULL), mixes[PLETH])
    changes = np.vstack(
        [each.features.values - each.features.level(each.baselines()[0]) for each in people]
    )
    usual = _named(np.sqrt(np.nanmean(np.square(changes), axis=0)))
    return Population(tuple(mixes[number] for number in range(len(MIXES))), usual)


def _full(people: Sequence[Sitting], pleth: Mix) -> Mix:
    """Few people have both PAT and shape: they only weigh the pleth's word against PAT's."""
    basis = np.column_stack([pleth.pressure.vector, np.eye(len(TERMS))[PAT]])
    weights = _ridge(people, "map_mmhg", READS[FULL], basis)
    return Mix(replace(pleth.pressure, weights=_named(weights)), pleth.tone)
