"""Each beat against the beats around it: typical values, regularity and correlation of shape."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.core import Bools, Floats, Ints

TINY = 1e-30
RHYTHM_BEATS = 21


def rolling_median(values: Floats, count: int) -> Floats:
    """The median of the nearest `count` finite values; NaN only if there are none."""
    from scipy.ndimage import median_filter

    finite = np.isfinite(values)
    known = values[finite]
    if len(known) <= count:
        return np.full(len(values), np.median(known) if len(known) else np.nan)
    medians = np.empty(len(values))
    medians[finite] = found = median_filter(known, count, mode="mirror")
    if len(known) < len(values):
        medians[~finite] = np.interp(np.flatnonzero(~finite), np.flatnonzero(finite), found)
    return medians


def rolling_mean(values: Floats, count: int) -> Floats:
    """The mean of the nearest `count` rows."""
    from scipy.ndimage import uniform_filter1d

    return uniform_filter1d(values, count, axis=0, mode="reflect")


def intervals(time_s: Floats) -> Floats:
    """The time since the previous beat; NaN for the first."""
    return np.diff(time_s, prepend=np.nan)


def irregularity(interval_s: Floats) -> Floats:
    """The typical change from one interval to the next, as a share: about 0.2 in fibrillation."""
    change = np.abs(np.diff(interval_s, prepend=np.nan))
    return rolling_median(change, 2 * RHYTHM_BEATS - 1) / rolling_median(interval_s, RHYTHM_BEATS)


def windows(samples: Floats, centre: Ints, before: int, after: int) -> Floats:
    """A row of samples around each centre, which is in column `before`. The ends repeat."""
    width = before + after + 1
    rows = sliding_window_view(np.pad(samples, width, mode="edge"), width)
    return rows[np.clip(centre + after + 1, 0, len(rows) - 1)]


def vertex(rows: Floats, column: Ints) -> Floats:
    """Return each row's peak near `column`, interpolated between samples by a parabola."""
    row = np.arange(len(rows))
    inner = np.clip(column, 1, rows.shape[1] - 2)
    left, middle, right = (rows[row, inner + step] for step in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.divide(left - right, 2 * bend, out=np.zeros(len(rows)), where=bend < 0)
    return np.where(inner == column, column + np.clip(shift, -0.5, 0.5), column)


def is_peak(rows: Floats) -> Bools:
    """The local maxima along each row."""
    peaks, flat = np.zeros(rows.shape, dtype=bool), rows.ravel()
    peaks.ravel()[1:-1] = (flat[1:-1] > flat[:-2]) & (flat[1:-1] >= flat[2:])
    peaks[:, :1] = peaks[:, -1:] = False
    return peaks


def zeroed(values: Floats, fill: float = 0.0) -> Floats:
    """As `np.nan_to_num`, but far quicker: values that are all finite are returned uncopied."""
    finite = np.isfinite(values)
    return values if finite.all() else np.where(finite, values, fill)


def unit_shapes(rows: Floats) -> Floats:
    """Rows with no mean and unit length, so that their products are correlations."""
    rows = zeroed(rows)
    rows = rows - (rows @ np.full(rows.shape[1], 1 / rows.shape[1]))[:, None]
    rows *= 1 / (np.sqrt(np.vecdot(rows, rows))[:, None] + TINY)
    return rows


def template_correlation(shapes: Floats, count: int, weight: Floats | None = None) -> Floats:
    """Return each unit shape's correlation with the mean shape of the `count` around it.

    A beat is left out of its own template, and a second pass leaves out the odd ones too.
    """
    from scipy.ndimage import uniform_filter1d

    prior = np.ones(len(shapes)) if weight is None else weight
    weight = prior
    for _ in range(2):
        weighted = shapes * weight[:, None]
        template = uniform_filter1d(weighted, count, axis=0, mode="constant")
        template *= count
        template -= weighted
        match = np.vecdot(shapes, template) / (np.sqrt(np.vecdot(template, template)) + 1e-9)
        weight = prior * np.clip(match, 0.1, 1) ** 4
    return match


def neighbour_correlation(shapes: Floats, reach: int) -> Floats:
    """Return each unit shape's best correlation with any one within `reach` beats."""
    best = np.zeros(len(shapes))
    for step in range(1, min(reach + 1, len(shapes))):
        match = np.vecdot(shapes[step:], shapes[:-step])
        best[step:] = np.maximum(best[step:], match)
        best[:-step] = np.maximum(best[:-step], match)
    return best
