"""The dicrotic notch and the diastolic peak, in fractional samples; NaN where there is none."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.beats.neighbours import (
    TINY,
    is_peak,
    rolling_mean,
    rolling_median,
    vertex,
    windows,
    zeroed,
)
from analysis.beats.picking import GRID_HZ
from analysis.beats.pulse.pulse_points import Outline
from analysis.core import Bools, Floats, Ints

NOTCH_REACH = round(0.8 * GRID_HZ)
EJECTION_RANGE_S = (0.14, 0.55)
EJECTION_SPREAD_S = 0.09
NOTCH_NEIGHBOURS = 21
NOTCH_WANDER_S = 0.05
# A notch bends the wave by at least this share of the foot's bend, and the bend is soon over or
# later reversed. A smooth decay also has a point of greatest bend, but keeps bending.
FAINTEST_NOTCH = 0.03
NOTCH_OVER_S = 0.12
NOTCH_REVERSED_S = 0.3
NOTCH_OVER_SHARE = 0.05
# Where the pulses' bends scatter by more than this share of their average, it is only noise.
NOTCH_SCATTER = 0.6
NOTCH_HALF_WIDTH = 0.11 * GRID_HZ
DIASTOLIC_SHARE = 0.5  # a crest below this share of the pulse is not systolic
NOTCH_NOISE = 0.1
# A bend this early for the heart rate, and this far before the wave flattens, is not the notch.
TOO_EARLY = (0.75, 0.85)  # of the expected ejection time
LONG_BEND_S = (0.045, 0.065)


def notches(
    smooth: Floats, rise: Outline, cycle: Floats, typical: Floats, clean: Bools
) -> tuple[Floats, Floats]:
    """The dicrotic notch and the diastolic peak. Cycles are in samples.

    The notch is the middle of a peak of the second derivative. A pulse has several, so the choice
    is made on the average of its neighbours, favouring the ejection time for the heart rate
    (Weissler et al. 1968, doi:10.1161/01.CIR.37.2.149); each pulse's own is then sought nearby.
    """
    start = np.rint(zeroed(rise.foot)).astype(int)
    lead_in = 4
    rows = zeroed(windows(smooth, start, lead_in + 1, NOTCH_REACH + 1))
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
    # Nor is the foot of a faint premature pulse a notch: the diastolic wave came before it.
    height_share = (rows - rise.foot_value[:, None]) / (rise.peak_value - rise.foot_value)[:, None]
    shape = rolling_mean(np.clip(height_share, -1, 2), NOTCH_NEIGHBOURS)
    allowed &= np.cumsum(is_peak(shape) & (shape < DIASTOLIC_SHARE) & allowed, axis=1) == 0
    ejection_s = np.maximum(0.413 - 0.0017 * 60 * GRID_HZ / typical, 0.16)
    merit, (beat, at) = np.zeros(bend.shape), _where(is_peak(average) & allowed)
    prior = np.exp(-0.5 * ((time_s[at] - ejection_s[beat]) / EJECTION_SPREAD_S) ** 2)
    merit[beat, at] = average[beat, at] * prior
    expected = merit.argmax(axis=1)
    row = np.arange(len(bend))
    height = average[row, expected]
    after_s = column[1 : int(NOTCH_REVERSED_S * GRID_HZ) + 1] / GRID_HZ
    after = average[
        row[:, None], (expected[:, None] + column[1 : len(after_s) + 1]).clip(max=column[-1])
    ]
    soon, later = after[:, after_s <= NOTCH_OVER_S].min(axis=1), after.min(axis=1)
    over = (soon < NOTCH_OVER_SHARE * height) | (later < -NOTCH_OVER_SHARE * height)
    scatter = rolling_median(np.abs(bend[row, expected] - height), NOTCH_NEIGHBOURS)
    present = (merit[row, expected] > 0) & (height > FAINTEST_NOTCH) & over
    present &= scatter < NOTCH_SCATTER * height

    # On a noisy line a pulse's own bends are shrunk towards its neighbours'. Diastole has no
    # bends of its own, so it measures the noise.
    over_at = expected + np.count_nonzero(after_s <= NOTCH_OVER_S)
    diastole = (column > over_at[:, None]) & (column < cycle[:, None] - 3 * lead_in)
    apart = bend - average
    noise = np.einsum("ij,ij->i", apart * diastole, apart) / np.maximum(diastole.sum(axis=1), 1)
    noise = np.maximum(noise, rolling_median(noise, 5))
    trust = 1 / (1 + noise / (NOTCH_NOISE * height + 1e-6) ** 2)
    bend = average + trust[:, None] * apart
    merit, (beat, at) = np.zeros(bend.shape), _where(is_peak(bend) & allowed)
    distance = np.abs(at - expected[beat]) / GRID_HZ / NOTCH_WANDER_S
    merit[beat, at] = np.where(distance < 1.5, bend[beat, at] / (1 + distance**2), 0)
    notch = merit.argmax(axis=1)
    present &= merit[row, notch] > FAINTEST_NOTCH / 2

    middle = _middle(bend, notch)
    middle += _to_flattest(shape, middle, ejection_s)

    crests = is_peak(rows) & (column > notch[:, None]) & (column < 0.9 * cycle[:, None])
    crest = np.where(crests, rows, -np.inf).argmax(axis=1)
    return (
        np.where(present, start + middle, np.nan),
        np.where(present & crests.any(axis=1), start + vertex(rows, crest), np.nan),
    )


def _where(mask: Bools) -> tuple[Ints, Ints]:
    """As `np.nonzero`, which is several times slower in two dimensions."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


def _to_flattest(shape: Floats, bend_at: Floats, ejection_s: Floats) -> Floats:
    """Return the shift from an early bend to the notch, where the fall is flattest."""
    shift = np.zeros(len(shape))
    early = np.interp(
        rolling_median(bend_at, NOTCH_NEIGHBOURS) / GRID_HZ / ejection_s, TOO_EARLY, (1, 0)
    )
    rows = np.flatnonzero(early)
    slope = np.gradient(shape[rows], axis=1)
    flat = (np.arange(shape.shape[1]) > bend_at[rows, None]) & ((slope >= 0) | is_peak(slope))
    on = rolling_mean(np.clip(flat.argmax(axis=1) - bend_at[rows], 0, NOTCH_HALF_WIDTH), 5)
    shift[rows] = on * early[rows] * np.interp(on / GRID_HZ, LONG_BEND_S, (0, 1))
    return shift


def _middle(bend: Floats, peak: Ints) -> Floats:
    """The centre of the bend around each peak. A damped notch's bend has a flat, wandering top."""
    reach = int(NOTCH_HALF_WIDTH) + 1
    weight = np.pad(np.maximum(bend, 0) ** 2, ((0, 0), (reach, reach)))
    around, steps = sliding_window_view(weight, 2 * reach + 1, axis=1), np.arange(-reach, reach + 1)
    row, middle = np.arange(len(bend)), peak.astype(float)
    for _ in range(3):
        centre = np.rint(middle).astype(int)
        off = (steps + (centre - middle)[:, None]) / NOTCH_HALF_WIDTH
        near = around[row, centre] * np.maximum(1 - off**2, 0)
        total = near.sum(axis=1)
        middle = (near @ steps + centre * total) / (total + TINY)
    return middle
