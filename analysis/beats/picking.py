"""Choosing beats among the peaks of a curve that rises once per beat.

The rules are Pan and Tompkins' (1985, doi:10.1109/TBME.1985.325532): a refractory period, a test
for the beat's echo (its T wave or dicrotic wave), and a search back into long pauses. Their running
thresholds become medians over both sides of a beat, so that an artefact can't blind the detector,
no learning period is needed, and the answer doesn't depend on where the recording starts.
"""

from dataclasses import dataclass

import numpy as np

from analysis.beats.neighbours import intervals, rolling_median
from analysis.core import Bools, Floats, Ints

GRID_HZ = 125
BLOCK = 2 * GRID_HZ  # holds a beat at any rate above 30 bpm
LEVEL_BLOCKS = 5
TYPICAL_BEATS = 15
# In typical intervals: a pause that may hide a beat, and a pair with no room for one between.
PAUSE = 1.5
CROWDED = 1.3
ARREST = 4.5  # a pause this long is not searched: its faint peaks are P waves


@dataclass(frozen=True)
class Rules:
    """Thresholds for picking peaks. Heights are shares of the typical beat's nearby."""

    refractory_s: float
    sure: float  # a peak this high is a beat
    faint: float  # and one this high, if it fills a pause
    echo_s: float
    echo: float  # within `echo_s` of a peak, one below this share of it is its echo


def blocks(curve: Floats) -> Floats:
    """The curve in rows of two seconds. The last is filled by reflection."""
    return np.pad(curve, (0, -len(curve) % BLOCK), mode="symmetric").reshape(-1, BLOCK)


def spread(per_block: Floats, index: Ints, block: int = BLOCK) -> Floats:
    """Values of blocks, interpolated at samples."""
    return np.interp(index, (np.arange(len(per_block)) + 0.5) * block, per_block)


def spread_over(per_block: Floats, count: int, block: int = BLOCK) -> Floats:
    """As `spread` at each of the first `count` samples, without a search for each."""
    levels = np.pad(per_block, 1, mode="edge")
    shares = (np.arange(block) + block % 2 / 2) / block
    rows = np.diff(levels)[:, None] * shares
    rows += levels[:-1, None]
    return rows.ravel()[block // 2 :][:count]


def beat_level(curve: Floats) -> Floats:
    """The height of a typical beat around each block. Gaps in the curve are zero."""
    tops = blocks(curve).max(axis=1)
    return np.nan_to_num(rolling_median(np.where(tops > 0, tops, np.nan), LEVEL_BLOCKS))


def pick(strength: Floats, rules: Rules) -> Ints:
    """The samples at which beats lie, in a curve scaled so that a typical beat reaches 1."""
    from scipy.signal import find_peaks

    index = find_peaks(strength, rules.faint, distance=rules.refractory_s * GRID_HZ)[0]
    time_s, height = index / GRID_HZ, strength[index]
    echo = (intervals(time_s) < rules.echo_s) & (height < rules.echo * np.roll(height, 1))
    chosen = (height >= rules.sure) & ~echo
    for _ in range(3):
        chosen[_fill_pauses(time_s, np.where(echo, height / 2, height), chosen, rules)] = True
    return index[chosen]


def crowded(time_s: Floats) -> Bools:
    """Return True for each beat that splits one usual interval in two."""
    interval_s = intervals(time_s)
    across_s = interval_s + np.roll(interval_s, -1)
    return across_s < CROWDED * rolling_median(interval_s, TYPICAL_BEATS)


def _fill_pauses(time_s: Floats, height: Floats, chosen: Bools, rules: Rules) -> Ints:
    """The highest peak in each pause, among those that lie where a beat could."""
    beat_s = time_s[chosen]
    if len(beat_s) < 3:
        return np.empty(0, dtype=int)
    spare = np.flatnonzero(
        ~chosen & (time_s > beat_s[0]) & (time_s < beat_s[-1]) & (height >= rules.faint)
    )
    pause = np.searchsorted(beat_s, time_s[spare])
    typical_s = rolling_median(intervals(beat_s), TYPICAL_BEATS)[pause]
    since_s, until_s = time_s[spare] - beat_s[pause - 1], beat_s[pause] - time_s[spare]
    fits = (since_s + until_s > PAUSE * typical_s) & (since_s + until_s < ARREST * typical_s)
    # A P wave or a dicrotic wave stays close to its own beat.
    fits &= np.minimum(since_s, until_s) > 0.55 * typical_s
    spare, pause = spare[fits], pause[fits]
    order = np.lexsort((-height[spare], pause))
    return spare[order][np.unique(pause[order], return_index=True)[1]]
