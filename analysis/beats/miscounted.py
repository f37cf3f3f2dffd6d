"""Beats that a device missed or counted twice, in its list of intervals.

The rules for both are those of Kubios (Lipponen and Tarvainen 2019,
doi:10.1080/03091902.2019.1640306). They are left out here, not corrected; the tolerance is a fixed
share; and a long interval that is no multiple of its neighbours stays, as the heart's own.
"""

import numpy as np
from scipy.ndimage import binary_opening

from analysis.beats.neighbours import rolling_median
from analysis.core import Bools, Floats

TYPICAL_BEATS, SPREAD_BEATS = 11, 91
OUTLYING = 5.2  # quartile deviations
TOLERANCE = 0.15
PAUSE_S = 3.0
MOST_MISSED = 2  # in one interval, or intervals in a row: more is a pause, or a slow heart


def missed_and_extra(interval_s: Floats) -> tuple[Bools, Bools]:
    """Return True for each interval that hides a beat, and for each that ends in a false one."""
    ratio = interval_s / rolling_median(interval_s, TYPICAL_BEATS)
    spread = OUTLYING * rolling_median(np.abs(ratio - 1), SPREAD_BEATS)
    beats = np.round(ratio).clip(2, MOST_MISSED + 1)
    missed = (ratio - 1 > spread) & (np.abs(ratio - beats) < 2 * TOLERANCE)
    missed &= (interval_s < PAUSE_S) & ~(np.roll(ratio, 1) < 1 - TOLERANCE)  # nor compensatory
    missed &= ~binary_opening(missed, np.ones(MOST_MISSED + 1))
    following = np.append(ratio[1:], np.nan)
    error = np.abs(ratio + following - 1)
    # In fibrillation two short intervals often add up to a usual one, but neither is outlying.
    extra = (error < TOLERANCE) & (1 - np.fmin(ratio, following) > spread)
    extra &= ~(np.roll(error, 1) <= error) & ~(np.roll(error, -1) < error)
    return missed, extra
