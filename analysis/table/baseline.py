"""The quiet period that every change is measured from (Franklin et al. 2023)."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.core import Bools, Floats, Span
from analysis.core.trends import binned_medians

BIN_S = 10.0
LENGTHS_S = (300.0, 120.0, 60.0)
# Quiet means that every 10 s median stays within this of the middle. DBP's limit is Franklin's.
TOLERANCE = {"dbp_mmhg": 10.0, "hr_bpm": 6.0, "pat_ms": 10.0, "mw_delay_ms": 6.0}
SHAPE_TOLERANCE_MMHG = 5.0
LEAST_COVERAGE = 0.7


def find_baseline(
    time_s: Floats, columns: Mapping[str, Floats], shape_mmhg: Floats, abnormal: Bools
) -> Span | None:
    """Return the first quiet 5 min, or a shorter period if there is none or one is over before it.

    A sustained stimulus is steady too, so an early short rest beats a later long plateau. Of quiet
    periods, those with no `abnormal` beats come first, and then those with a good and steady PPG:
    `shape_mmhg` is the MAP that its shape suggests.
    """
    present = {name: v for name, v in columns.items() if np.isfinite(v).any()}
    if not present:
        return None
    bins = int(time_s[-1] // BIN_S) + 1
    levels = np.array(
        [binned_medians(time_s, v, BIN_S, bins) / TOLERANCE[name] for name, v in present.items()]
    )
    shape = binned_medians(time_s, shape_mmhg, BIN_S, bins)[None] / SHAPE_TOLERANCE_MMHG
    beyond = binned_medians(time_s, 1.0 * abnormal, BIN_S, bins) > 0
    quiet: list[tuple[int, int]] = []
    calmest = (0, bins)
    for length in (round(length_s / BIN_S) for length_s in LENGTHS_S):
        if length > bins:
            continue
        unrest = _unrest(levels, length)
        if (unrest <= 1).any():
            faults = _unrest(shape, length) > 1, sliding_window_view(beyond, length).any(axis=1)
            quiet.append((int(np.lexsort([*faults, unrest > 1])[0]), length))
        elif np.isfinite(unrest).any():
            calmest = (int(np.argmin(unrest)), length)
    first, length = quiet[0] if quiet else calmest
    for earlier in quiet[1:]:
        if sum(earlier) <= first and _differ(levels, earlier, (first, length)):
            first, length = earlier
    return first * BIN_S, min((first + length) * BIN_S, float(time_s[-1]))


def _unrest(levels: Floats, length: int) -> Floats:
    """Half the range of each window, in tolerances; infinite where too much is missing."""
    windows = sliding_window_view(levels, length, axis=1)
    half_range = (np.fmax.reduce(windows, axis=2) - np.fmin.reduce(windows, axis=2)) / 2
    covered = np.isfinite(windows).mean(axis=2)
    # A measure that is patchy throughout must not veto every window.
    enough = covered >= LEAST_COVERAGE * covered.max(axis=1, keepdims=True)
    return np.where(enough.all(axis=0), np.nan_to_num(half_range).max(axis=0), np.inf)


def _differ(levels: Floats, one: tuple[int, int], other: tuple[int, int]) -> bool:
    a, b = (
        np.nanmedian(levels[:, first : first + length], axis=1) for first, length in (one, other)
    )
    return bool((np.abs(a - b) > 1.5).any())
