"""The points of each pulse: foot, steepest upstroke and peak.

Positions are fractional samples on the working grid, and NaN where a point is not found.
"""

from dataclasses import dataclass

import numpy as np

from analysis.beats.neighbours import TINY, vertex, windows, zeroed
from analysis.beats.picking import GRID_HZ
from analysis.core import Floats, Ints

FOOT_REACH = round(0.25 * GRID_HZ)
PEAK_REACH = round(0.4 * GRID_HZ)
UPSTROKE_REACH = round(0.08 * GRID_HZ)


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
    rows = zeroed(windows(slope, near, UPSTROKE_REACH, UPSTROKE_REACH))
    return near - UPSTROKE_REACH + vertex(rows, rows.argmax(axis=1))


def outline(wave: Floats, near: Ints) -> Outline:
    """The foot is where the upstroke's tangent meets the level of the trough before it.

    It is steadier than the trough (Chiu et al. 1991, doi:10.1016/0002-8703(91)90153-9).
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

    after = zeroed(windows(wave, centre, 0, PEAK_REACH), -1e30)
    own = np.arange(PEAK_REACH + 1) <= 0.55 * until[:, None]
    peak = centre + vertex(after, np.where(own, after, -np.inf).argmax(axis=1))
    foot = upstroke - np.clip(rise, 0.5, np.maximum(0.5, np.minimum(FOOT_REACH, 0.4 * since)))
    return Outline(foot, upstroke, peak, foot_value, value_at(wave, peak), max_slope)
