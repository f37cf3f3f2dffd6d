"""The points of each pulse: foot, upstroke, peak, dicrotic notch and diastolic peak.

Positions are fractional samples on the working grid, and NaN where a point is not found.
"""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.beats.neighbours import TINY, is_peak, rolling_mean, rolling_median, vertex, windows
from analysis.beats.picking import GRID_HZ

FOOT_REACH = round(0.25 * GRID_HZ)
PEAK_REACH = round(0.4 * GRID_HZ)
UPSTROKE_REACH = round(0.08 * GRID_HZ)
NOTCH_REACH = round(0.8 * GRID_HZ)
EJECTION_RANGE_S = (0.14, 0.55)
EJECTION_SPREAD_S = 0.09
NOTCH_NEIGHBOURS = 15
NOTCH_WANDER_S = 0.05
# A notch bends the wave by at least this share of the foot's bend, and the bend is soon over or
# later reversed. A smooth decay also has a point of greatest bend, but keeps bending.
FAINTEST_NOTCH = 0.03
NOTCH_OVER_S = 0.12
NOTCH_REVERSED_S = 0.3
NOTCH_OVER_SHARE = 0.05
# Where the pulses' bends scatter by more than this share of their average, it is only noise.
NOTCH_SCATTER = 0.6


@dataclass(frozen=True, eq=False)
class Outline:
    """The rise of each pulse."""

    foot: Floats
    steepest: Floats
    peak: Floats
    foot_value: Floats
    peak_value: Floats
    max_slope: Floats  # per sample


def value_at(wave: Floats, position: Floats) -> Floats:
    """The wave between its samples; NaN at NaN."""
    known = np.isfinite(position)
    safe = np.clip(np.where(known, position, 0), 0, len(wave) - 1)
    left = np.minimum(safe.astype(int), len(wave) - 2)
    return np.where(known, wave[left] + (safe - left) * (wave[left + 1] - wave[left]), np.nan)


def steepest(slope: Floats, near: Ints) -> Floats:
    """The steepest point of each upstroke."""
    rows = np.nan_to_num(windows(slope, near, UPSTROKE_REACH, UPSTROKE_REACH))
    return near - UPSTROKE_REACH + vertex(rows, rows.argmax(axis=1))


def outline(wave: Floats, near: Ints) -> Outline:
    """The foot is where the upstroke's tangent meets the level of the trough before it.

    The trough itself wanders through a flat diastole, and the tangent doesn't (Chiu et al. 1991).
    """
    slope = np.gradient(wave)
    upstroke = steepest(slope, near)
    centre = np.rint(upstroke).astype(int)
    since = np.diff(centre, prepend=-(10**6))
    until = np.diff(centre, append=10**9)

    before = windows(wave, centre, FOOT_REACH, 0)
    own = np.arange(FOOT_REACH, -1, -1) <= 0.4 * since[:, None]
    foot_value = np.where(own, before, np.inf).min(axis=1)
    max_slope = value_at(slope, upstroke)
    rise = (value_at(wave, upstroke) - foot_value) / np.maximum(max_slope, TINY)

    after = np.nan_to_num(windows(wave, centre, 0, PEAK_REACH), nan=-1e30)
    own = np.arange(PEAK_REACH + 1) <= 0.55 * until[:, None]
    peak = centre + vertex(after, np.where(own, after, -np.inf).argmax(axis=1))
    foot = upstroke - np.clip(rise, 0.5, np.maximum(0.5, np.minimum(FOOT_REACH, 0.4 * since)))
    return Outline(foot, upstroke, peak, foot_value, value_at(wave, peak), max_slope)


def notches(
    smooth: Floats, rise: Outline, cycle: Floats, typical: Floats, clean: Bools
) -> tuple[Floats, Floats]:
    """The dicrotic notch and the diastolic peak. Cycles are in samples.

    The notch is a peak of the second derivative. A pulse has several, so the choice is made on the
    average of its neighbours, favouring the ejection time that Weissler et al. (1968) give for the
    heart rate; each pulse's own peak is then sought nearby.
    """
    start = np.rint(np.nan_to_num(rise.foot)).astype(int)
    lead_in = 4
    rows = np.nan_to_num(windows(smooth, start, lead_in + 1, NOTCH_REACH + 1))
    bend = np.diff(rows, 2, axis=1)
    bend /= np.abs(bend[:, : 3 * lead_in]).max(axis=1, keepdims=True) + TINY
    bend, rows = np.clip(bend[:, lead_in:], -1, 1), rows[:, lead_in + 1 : -1]
    column = np.arange(bend.shape[1])
    time_s = column / GRID_HZ
    allowed = (
        (time_s >= EJECTION_RANGE_S[0])
        & (time_s <= EJECTION_RANGE_S[1])
        & (column > (rise.peak - start)[:, None] + 2)
        & (column < 0.8 * cycle[:, None])
    )
    # The next pulse's foot is the sharpest bend of all, and must not enter the average.
    weight = np.where(clean, 1, 0.02)[:, None]
    own = bend * weight * (column < cycle[:, None] - 2 * lead_in)
    average = rolling_mean(own, NOTCH_NEIGHBOURS) / rolling_mean(weight, NOTCH_NEIGHBOURS)
    ejection_s = np.maximum(0.413 - 0.0017 * 60 * GRID_HZ / typical, 0.16)
    prior = np.exp(-0.5 * ((time_s - ejection_s[:, None]) / EJECTION_SPREAD_S) ** 2)
    merit = np.where(is_peak(average) & allowed, average * prior, 0)
    expected = merit.argmax(axis=1)
    row = np.arange(len(bend))
    height = average[row, expected]
    since_s = (column - expected[:, None]) / GRID_HZ
    soon, later = (
        np.where((since_s > 0) & (since_s <= reach_s), average, np.inf).min(axis=1)
        for reach_s in (NOTCH_OVER_S, NOTCH_REVERSED_S)
    )
    over = (soon < NOTCH_OVER_SHARE * height) | (later < -NOTCH_OVER_SHARE * height)
    scatter = rolling_median(np.abs(bend[row, expected] - height), NOTCH_NEIGHBOURS)
    present = (merit[row, expected] > 0) & (height > FAINTEST_NOTCH) & over
    present &= scatter < NOTCH_SCATTER * height

    distance = np.abs(since_s) / NOTCH_WANDER_S
    merit = np.where(is_peak(bend) & allowed & (distance < 1.5), bend / (1 + distance**2), 0)
    notch = merit.argmax(axis=1)
    present &= merit[row, notch] > FAINTEST_NOTCH / 2

    crests = is_peak(rows) & (column > notch[:, None]) & (column < 0.9 * cycle[:, None])
    crest = np.where(crests, rows, -np.inf).argmax(axis=1)
    return (
        np.where(present, start + vertex(bend, notch), np.nan),
        np.where(present & crests.any(axis=1), start + vertex(rows, crest), np.nan),
    )
