"""Fit the coefficients: a ridge regression for the direction, then a scale for its errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import minimize

from analysis.core.arrays import Bools, Floats
from analysis.pressure.features import TERMS
from analysis.pressure.population import MIXES, PLETH, READS, Axis, Mix, Population
from analysis.pressure.pulse_shape import SHAPES
from analysis.state.agreement import STEADY_MMHG
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, DOWN, UP, beyond
from analysis.state.suggestion import novelty, unsteadiness
from analysis.state.trend_model import LEAST_TO_ANSWER, axis_chances
from benchmarks.starter.people import Sitting

RIDGES = (0.003, 0.01, 0.03, 0.1)  # each fit chooses its own, by leaving its people out in turn
LAGS = {"map_mmhg": (6, 30, 90, 270, 540), "tone": (6, 18, 60, 180)}  # in steps: 1 to 90 min
EARLIER_LAGS, EARLIER_RIDGE = (3, 6, 18), 0.1  # of starter 2's pressure, which `shape` uses
FALSE_MOVES = 0.15  # the threshold for claiming a move allows this many in the people of the fit
BANDS = {"map_mmhg": DEAD_BAND_MMHG, "tone": DEAD_BAND_PCT}
LARGEST_CHANGE = 40.0  # so that one fault of a finger cuff does not steer the fit
BASELINE_EVERY_S = 1800.0
ROWS_PER_BASELINE = 60
BESIDE_S = 300.0
PAT, FULL = TERMS.index("pat_ms"), 0


def has(sitting: Sitting, mix: int) -> bool:
    return bool(np.isfinite(sitting.features.values[:, READS[mix]]).all(axis=1).mean() > 0.1)


@cache
def _moments(
    sitting: Sitting, target: str, read: tuple[bool, ...], lags: tuple[int, ...]
) -> Floats:
    """Of the changes in the terms and the target. A restless recording counts for a little more."""
    rows = np.column_stack([sitting.features.values[:, read], getattr(sitting, target)])
    total = np.zeros((rows.shape[1],) * 2)
    for lag in lags:
        changes = rows[lag:] - rows[:-lag]
        changes = changes[np.isfinite(changes).all(axis=1)]
        changes[:, -1] = changes[:, -1].clip(-LARGEST_CHANGE, LARGEST_CHANGE)
        if len(changes) >= 10:
            moments = changes.T @ changes / len(changes)
            total += moments / np.sqrt(max(moments[-1, -1], BANDS[target] ** 2))
    return total


def _solved(moments: Floats, ridge: float, basis: Floats) -> Floats:
    squares = basis.T @ moments[:-1, :-1] @ basis
    ridged = squares + ridge * np.diag(np.diag(squares))
    return basis @ np.linalg.solve(ridged, basis.T @ moments[:-1, -1])


def _ridge(
    people: Sequence[Sitting], target: str, read: Bools, damped: Axis, basis: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the weights of all TERMS, and for each recording those fitted without its person.

    With a basis, only its columns' sizes are fitted.
    """
    own = np.array([_moments(each, target, tuple(read), LAGS[target]) for each in people])
    factors = np.array([[*damped.damping(each.features)[read], 1] for each in people])
    own *= factors[:, None] * factors[:, :, None]
    names = np.array([each.person for each in people])
    others = [own[names != name].sum(axis=0) for name in names]
    basis = np.eye(read.sum()) if basis is None else basis[read]
    left_out = {r: np.array([_solved(each, r, basis) for each in others]) for r in RIDGES}

    def error(ridge: float) -> float:
        misses = np.column_stack([left_out[ridge], -np.ones(len(own))])
        return float(np.einsum("pi,pij,pj->", misses, own, misses))

    ridge, placed = min(RIDGES, key=error), np.eye(len(TERMS))[read]
    return _solved(own.sum(axis=0), ridge, basis) @ placed, left_out[ridge] @ placed


def as_earlier(fitted: Population, people: Sequence[Sitting]) -> Population:
    """With the pleth's weights fitted as starter 2's were, for scoring the `shape` method."""
    read, mixes = READS[PLETH], list(fitted.mixes)
    total = sum(_moments(p, "map_mmhg", tuple(read), EARLIER_LAGS) for p in people if has(p, PLETH))
    weights = _solved(total, EARLIER_RIDGE, np.eye(read.sum())) @ np.eye(len(TERMS))[read]
    mixes[PLETH] = Mix(Axis(_named(weights)), None)
    return replace(fitted, mixes=tuple(mixes))


def _from_baselines(
    sitting: Sitting,
    target: str,
    read: Bools,
    weights: Floats,
    usual: dict[str, float],
    every: bool,
) -> Floats:
    """Return rows of the suggested change, the true one, and what the error's scale reads.

    They are a sample from each of many baselines, or `every` step from the scored one.
    """
    blocks, features = [], sitting.features
    for baseline in [sitting.baseline] if every else sitting.baselines(BASELINE_EVERY_S):
        terms = np.where(read, features.values - features.level(baseline), np.nan)
        rows = np.column_stack(
            [
                terms[:, read] @ weights[read],
                sitting.change(getattr(sitting, target), baseline),
                np.abs(features.time_s - sum(baseline) / 2),
                novelty(terms, usual),
                *unsteadiness(features, weights, baseline),
            ]
        )
        rows = rows[np.isfinite(rows).all(axis=1)]
        blocks.append(rows if every else rows[:: len(rows) // ROWS_PER_BASELINE + 1])
    return np.vstack(blocks)


def _axis(
    people: Sequence[Sitting],
    target: str,
    read: Bools,
    usual: dict[str, float],
    by_protocol: bool = False,
) -> Axis:
    """The scale is fitted to each person's errors under weights that were fitted without them."""
    typical = (
        np.nanmedian([each.features.sd[3:] for each in people], axis=0)
        if read[-1] and target != "tone"
        else np.zeros(len(SHAPES))
    )
    damped = Axis({}, typical=_named(np.append(np.zeros(3), typical)))
    weights, left_out = _ridge(people, target, read, damped)
    blocks, scored = (
        [
            _from_baselines(
                each, target, read, others * damped.damping(each.features), usual, every
            )
            for each, others in zip(people, left_out, strict=True)
        ]
        for every in (False, True)
    )
    weight = np.concatenate([np.full(len(b), 1 / max(len(b), ROWS_PER_BASELINE)) for b in blocks])
    sample = np.vstack(blocks)
    truth, away_s = beyond(sample[:, 1], BANDS[target]), sample[:, 2]

    def chances(sizes: Floats, rows: Floats = sample) -> Floats:
        axis, (suggested, _, *doubts) = Axis({}, *sizes), rows.T
        ours = axis.gain * suggested
        return axis_chances(ours, axis.scale(ours, *doubts), BANDS[target])

    def best(rows: Bools, gains: tuple[float, float]) -> Floats:
        counts = weight * rows
        if by_protocol:  # how often each label comes is the protocol's doing
            counts = counts / np.bincount(truth, counts)[truth].clip(1e-12)

        def loss(logs: Floats) -> float:
            found = chances(np.exp(logs))[np.arange(len(truth)), truth]
            return -np.average(np.log(found + 1e-4), weights=counts)

        doubting = (1e-3, 1e-3 if target == "tone" else 10)  # its labels are too weak for more
        bounds = np.log([gains, (1, 50), (0.1, 80), (300, 20_000), (0.15, 2), *[doubting] * 3])
        start = np.log([np.clip(1, *gains), 2, 5, 2000, 0.3, *[min(0.5, doubting[1])] * 3])
        return np.exp(minimize(loss, start, method="L-BFGS-B", bounds=bounds, tol=1e-6).x)

    gains = (0.05, 20.0)
    if by_protocol:  # a label is sure only against the rest beside it
        gains = (best(away_s < BESIDE_S, gains)[0],) * 2
    found, least = best(away_s >= 0, gains), LEAST_TO_ANSWER
    if target == "map_mmhg":
        steady = np.vstack([rows[np.abs(rows[:, 1]) <= STEADY_MMHG] for rows in scored])
        claimed = chances(found, steady)[:, [DOWN, UP]].max(axis=1)
        least = max(least, np.quantile(claimed, 1 - FALSE_MOVES))
    return Axis(_named(weights), *map(_rounded, [*found, least]), damped.typical)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _named(weights: Floats) -> dict[str, float]:
    return {term: _rounded(w) for term, w in zip(TERMS, weights, strict=True) if w}


def fit(people: Sequence[Sitting]) -> Population:
    def those(mix: int, wanted: Callable[[Sitting], bool] = lambda each: True) -> list[Sitting]:
        return [each for each in people if has(each, mix) and wanted(each)]

    changes = np.vstack(
        [each.features.values - each.features.level(each.baselines()[0]) for each in people]
    )
    usual, mixes = _named(np.sqrt(np.nanmean(np.square(changes), axis=0))), {}
    for number, inputs in enumerate(MIXES[1:], 1):
        read, tone = READS[number], None
        if "PPG shape" in inputs:
            # HR is part of the formula for SVR, so it would predict it for no good reason.
            tone = _axis(those(number), "tone", read & (np.array(TERMS) != "log_hr"), usual)
        elif "PPG size" in inputs:
            # A bedside monitor rescales its pleth; the laboratory's sensor did not.
            # HR would tell its phases apart too, but a fast heart does not mean relaxed vessels.
            size = np.array(TERMS) == "log_amplitude"
            tone = _axis(those(number, lambda each: bool(each.phases)), "tone", size, usual, True)
        mixes[number] = Mix(_axis(those(number), "map_mmhg", read, usual), tone)
    mixes[FULL] = _full(those(FULL), mixes[PLETH])
    return Population(tuple(mixes[number] for number in range(len(MIXES))), usual)


def _full(people: Sequence[Sitting], pleth: Mix) -> Mix:
    """Few people have both PAT and shape: they only weigh the pleth against PAT."""
    basis = np.column_stack([pleth.pressure.vector, np.eye(len(TERMS))[PAT]])
    weights = _ridge(people, "map_mmhg", READS[FULL], pleth.pressure, basis)[0]
    return Mix(replace(pleth.pressure, weights=_named(weights)), pleth.tone)
