"""The changes in pressure and tone that a case's features and points suggest, in steps of 10 s."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.core import Bools, Floats, Span
from analysis.core.edits import CalibrationPoint
from analysis.core.trends import any_within, median
from analysis.pressure.features import BRIDGED_S, FEATURE_TERMS, GROUPING, TERMS, Features
from analysis.pressure.points import NOISE_MMHG, window_of
from analysis.pressure.population import READS, TABLE, Population, mix_of, shape_scores
from analysis.pressure.tracking import Prior, fit_track
from analysis.state.features import POINTS

FEATURES = (*FEATURE_TERMS, POINTS)
# A term present in fewer steps than this share of the commonest is not relied on.
LEAST_COVERAGE = 0.3
CUFF_REACH_S = 300.0
MOST_NOVELTY = 4.0  # times the usual changes
JITTER_STEPS, LOST_MMHG = 3, 10.0
MAP_PRIOR = Prior(slope=0.85, slope_sd=0.25, wander_mmhg=5.5, beat_mmhg=1.0)
LOGISTIC_SCALE = 0.5  # of a standard deviation


@dataclass(frozen=True, eq=False)
class Suggestion:
    """One entry per step. The axes are pressure, then tone."""

    changes: Floats  # steps × FEATURES, as a reader is shown them; NaN where it is not read
    parts: Floats  # steps × axes × FEATURES: they add up to the axis's change
    scales: Floats  # steps × axes, of the logistic error; NaN where the axis can't be judged
    in_distribution: Bools
    mix: int  # the fullest that the case has enough of
    near_point: Bools


def term_changes(features: Features, baseline: Span) -> Floats:
    changes = features.values - features.level(baseline)
    coverage = np.isfinite(changes).mean(axis=0)
    changes[:, coverage <= LEAST_COVERAGE * coverage.max()] = np.nan
    return changes


def shown_changes(population: Population, terms: Floats) -> Floats:
    """Return the changes as steps × the features of FEATURE_TERMS. HR is a logarithm."""
    return np.column_stack(
        [terms[:, :2], 100 * np.expm1(terms[:, 2]), shape_scores(population, terms)]
    )


def novelty(terms: Floats, usual: dict[str, float]) -> Floats:
    """The root mean square of each row's changes, in multiples of the usual ones."""
    squares = np.square(terms / [usual[term] for term in TERMS])
    return np.sqrt(np.nansum(squares, axis=1) / np.isfinite(squares).sum(axis=1).clip(1))


def unsteadiness(features: Features, weights: Floats, baseline: Span) -> tuple[Floats, Floats]:
    """Return the jitter of an estimate around each step, and its SD within the baseline.

    Jitter is how far the estimate over 30 s strays from that over 2 min. It is large at a sudden
    change, which the smoothing blurs, and on poor signal: a lost step counts as LOST_MMHG.
    """
    strays = (features.quick - features.values)[:, weights != 0] @ weights[weights != 0]
    squares = np.square(np.nan_to_num(strays, nan=LOST_MMHG))
    resting = features.quick[features.during(baseline)] - features.level(baseline)
    spread = np.full(len(squares), np.std(np.nan_to_num(resting) @ weights))
    return np.sqrt(gaussian_filter1d(squares, JITTER_STEPS)), spread


def suggest(
    population: Population, features: Features, baseline: Span, points: Sequence[CalibrationPoint]
) -> Suggestion:
    time_s = features.time_s
    terms = _bridged(time_s, term_changes(features, baseline), BRIDGED_S)
    mixes, unusual = mix_of(terms), novelty(terms, population.usual)
    away_s = np.abs(time_s - sum(baseline) / 2)
    parts, scales = np.zeros((len(terms), 2, len(FEATURES))), np.full((len(terms), 2), np.nan)
    for number in np.unique(mixes[mixes >= 0]):
        mix, own = population.mixes[number], mixes == number
        tone = population.mixes[TABLE].tone if features.raw and mix.tone else mix.tone
        for k, axis in enumerate((mix.pressure, tone)):
            if axis:
                weights = axis.vector * axis.damping(features) * READS[number]
                parts[own, k, :-1] = axis.gain * np.nan_to_num(terms[own]) * weights @ GROUPING
                doubts = away_s, unusual, *unsteadiness(features, weights, baseline)
                scales[own, k] = axis.scale(parts[:, k].sum(axis=1), *doubts)[own]

    changes = np.column_stack([shown_changes(population, terms), np.full(len(time_s), np.nan)])
    changes[:, 0] = np.exp(features.level(baseline)[0]) * np.expm1(changes[:, 0])
    usual = unusual <= MOST_NOVELTY
    near_point = any_within(np.sort([point.time_s for point in points]), time_s, CUFF_REACH_S)
    if points:  # they give the baseline's level, so the sensor need not have seen it
        terms = _bridged(time_s, term_changes(features, (0, time_s[-1])), np.inf)
    fullest = int(mix_of(np.where(np.isfinite(terms).any(axis=0), 0.0, np.nan)[None])[0])
    if points:
        axis = population.mixes[fullest].pressure
        driver = np.nan_to_num(terms) * axis.vector * axis.damping(features) @ GROUPING
        parts[:, 0], scale = _anchored(features, driver, np.isfinite(changes), baseline, points)
        scale[(mixes < 0) & ~near_point] = np.nan
        scales[:, 0] = np.fmin(np.where(usual, scales[:, 0], np.nan), scale)
        changes[:, -1] = parts[:, 0, -1]
    return Suggestion(changes, parts, scales, usual, fullest, near_point)


def _bridged(time_s: Floats, terms: Floats, reach_s: float) -> Floats:
    """Interpolate the terms into their gaps, as far as `reach_s`."""
    for own in GROUPING.T.astype(bool):
        known = np.isfinite(terms[:, own]).all(axis=1)
        if known.any() and not known.all():
            near = any_within(time_s[known], time_s, reach_s)
            for term in np.flatnonzero(own):
                terms[near, term] = np.interp(time_s[near], time_s[known], terms[known, term])
    return terms


def _anchored(
    features: Features,
    parts: Floats,
    shown: Bools,
    baseline: Span,
    points: Sequence[CalibrationPoint],
) -> tuple[Floats, Floats]:
    """Track MAP through the points. They are credited with all that no shown feature explains."""
    time_s, driver, resting = features.time_s, parts.sum(axis=1), features.during(baseline)
    at_s = np.array([sum(window_of(point)) / 2 for point in points])
    map_mmhg = np.array([p.map_mmhg or (p.sbp_mmhg + 2 * p.dbp_mmhg) / 3 for p in points])
    noise_mmhg = np.array([NOISE_MMHG[point.source] for point in points])
    track = fit_track(at_s, np.interp(at_s, time_s, driver), map_mmhg, noise_mmhg, MAP_PRIOR)
    level, sd = track.predict(time_s, driver)
    parts = track.slope * (parts - np.median(parts[resting], axis=0)) * shown[:, :-1]
    added = level - median(level[resting]) - parts.sum(axis=1)
    # Much of the error at rest averages out over the baseline.
    spread = np.sqrt(sd**2 + median(sd[resting]) ** 2 / 2)
    return np.column_stack([parts, added]), LOGISTIC_SCALE * spread
