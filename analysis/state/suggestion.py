"""The changes in pressure and tone that a case's features and points suggest, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Bools, Floats, Ints
from analysis.core.edits import CalibrationPoint, Span
from analysis.core.trends import any_within, median
from analysis.pressure.features import BRIDGED_S, FEATURE_TERMS, GROUPING, TERMS, Features
from analysis.pressure.measured import mean_pressure_mmhg
from analysis.pressure.points import NOISE_MMHG, window_of
from analysis.pressure.population import READS, TABLE, Population, mix_of, shape_scores
from analysis.pressure.tracking import Prior, fit_track
from analysis.state.features import POINTS

FEATURES = (*FEATURE_TERMS, POINTS)
# A term present in fewer steps than this share of the commonest is not relied on.
LEAST_COVERAGE = 0.3
CUFF_REACH_S = 200.0
STRANGE = 4.0  # times the usual changes
MAP_PRIOR = Prior(slope=0.85, slope_sd=0.25, wander_mmhg=5.5, beat_mmhg=1.0)
LOGISTIC_SCALE = 0.5  # of a standard deviation


@dataclass(frozen=True, eq=False)
class Suggestion:
    """One entry per step; NaN in a step that has no features. The axes are pressure, then tone."""

    changes: Floats  # steps × FEATURES, as a reader is shown them; NaN where it is not read
    parts: Floats  # steps × axes × FEATURES: they add up to the axis's change
    scales: Floats  # steps × axes, of the logistic error; NaN where the axis can't be judged
    in_distribution: Bools
    mix: int  # the fullest that the case has enough of
    cuffed: bool  # whether it has a point about every 5 min, or more often


def term_changes(features: Features, baseline: Span) -> Floats:
    changes = features.values - features.level(baseline)
    coverage = np.isfinite(changes).mean(axis=0)
    changes[:, coverage <= LEAST_COVERAGE * coverage.max()] = np.nan
    return changes


def shown_changes(population: Population, terms: Floats) -> Floats:
    """Steps × the features of FEATURE_TERMS, but for HR, which is in the logarithm still."""
    return np.column_stack(
        [terms[:, :2], 100 * np.expm1(terms[:, 2]), shape_scores(population, terms)]
    )


def suggest(
    population: Population, features: Features, baseline: Span, points: Sequence[CalibrationPoint]
) -> Suggestion:
    time_s, terms = features.time_s, term_changes(features, baseline)
    fullest = int(mix_of(np.where(np.isfinite(terms).any(axis=0), 0.0, np.nan)[None])[0])
    filled, terms = _filled(time_s, terms)
    mixes = mix_of(terms)
    away_s = np.abs(time_s - sum(baseline) / 2)
    parts, scales = _alone(population, np.nan_to_num(terms), mixes, away_s, features.raw)
    usual = np.array([population.usual[term] for term in TERMS])
    read = np.isfinite(terms).sum(axis=1)
    in_distribution = np.nansum(np.square(terms / usual), axis=1) <= STRANGE**2 * read
    scales[~in_distribution] = np.nan

    changes = np.column_stack([shown_changes(population, terms), np.full(len(time_s), np.nan)])
    changes[:, 0] = np.exp(features.level(baseline)[0]) * np.expm1(changes[:, 0])
    if points and fullest >= 0:
        own = np.nan_to_num(filled) * population.mixes[fullest].pressure.vector @ GROUPING
        parts[:, 0], scale = _anchored(features, own, baseline, points)
        scales[:, 0] = np.fmin(scales[:, 0], scale)
        changes[:, -1] = parts[:, 0, -1]
    parts[mixes < 0] = np.nan
    at_s = np.sort([point.time_s for point in points])
    cuffed = any_within(at_s, time_s, CUFF_REACH_S).mean() > 0.8
    return Suggestion(changes, parts, scales, in_distribution, fullest, bool(cuffed))


def _filled(time_s: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """With every gap bridged, and with only the short ones."""
    every, short = terms.copy(), terms.copy()
    for own in GROUPING.T.astype(bool):
        known = np.isfinite(terms[:, own]).all(axis=1)
        if known.any() and not known.all():
            near = any_within(time_s[known], time_s, BRIDGED_S)
            for term in np.flatnonzero(own):
                every[:, term] = np.interp(time_s, time_s[known], terms[known, term])
                short[near, term] = every[near, term]
    return every, short


def _alone(
    population: Population, terms: Floats, mixes: Ints, away_s: Floats, raw: bool
) -> tuple[Floats, Floats]:
    parts, scales = np.zeros((len(terms), 2, len(FEATURES))), np.full((len(terms), 2), np.nan)
    for number in np.unique(mixes[mixes >= 0]):
        mix, own = population.mixes[number], mixes == number
        tone = population.mixes[TABLE].tone if raw and mix.tone else mix.tone
        for k, axis in enumerate((mix.pressure, tone)):
            if axis:
                weighted = terms[own] * (axis.vector * READS[number]) @ GROUPING
                parts[own, k, :-1] = axis.gain * weighted
                scales[own, k] = axis.scale(parts[own, k].sum(axis=1), away_s[own])
    return parts, scales


def _anchored(
    features: Features, parts: Floats, baseline: Span, points: Sequence[CalibrationPoint]
) -> tuple[Floats, Floats]:
    """MAP is tracked through the points, which add what the sensor leaves unexplained."""
    driver = parts.sum(axis=1)
    at_s, map_mmhg, noise_mmhg = np.transpose(
        [
            (
                sum(window_of(point)) / 2,
                point.map_mmhg
                or mean_pressure_mmhg(np.array(point.sbp_mmhg), np.array(point.dbp_mmhg)),
                NOISE_MMHG[point.source],
            )
            for point in points
        ]
    )
    track = fit_track(
        at_s, np.interp(at_s, features.time_s, driver), map_mmhg, noise_mmhg, MAP_PRIOR
    )
    level, sd = track.predict(features.time_s, driver)
    resting = features.during(baseline)
    parts = track.slope * parts
    added = level - median(level[resting]) - parts.sum(axis=1)
    # Much of the error at rest averages out over the baseline.
    spread = np.sqrt(sd**2 + median(sd[resting]) ** 2 / 2)
    return np.column_stack([parts, added]), LOGISTIC_SCALE * spread
