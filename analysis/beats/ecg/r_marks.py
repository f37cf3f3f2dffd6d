"""Marking the same point of every QRS in one lead, and measuring how its shape fits in."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.chunks import Chunk, chunks, join, resampled, select
from analysis.beats.ecg.qrs import cleaned, without_spikes
from analysis.beats.neighbours import (
    intervals,
    is_peak,
    neighbour_correlation,
    rolling_median,
    template_correlation,
    unit_shapes,
    vertex,
    windows,
    zeroed,
)
from analysis.core import Floats, Ints, Signal
from analysis.core.filters import band_pass
from analysis.core.parallel import in_parallel

MARK_HZ = 250
MARK_BAND_HZ = (1.0, 40.0)
REACH = 22  # samples each side of the middle of a QRS
SHAPE_REACH = 32
TEMPLATE_BEATS = 300
# An upright wave is a clear R at this share of the S wave that follows it. One that comes after
# the downward wave must be taller, or an upside-down lead would be marked on its S wave.
CLEAR_R = 0.2
CLEAR_LATE_R = 0.6
STEP_SHARE = 0.98
WANDER_SAMPLES = 6.0
NEIGHBOURS = 41


@dataclass(frozen=True, eq=False)
class Marks:
    """One entry per complex. The time is NaN where the lead has no samples."""

    time_s: Floats
    template_correlation: Floats  # to the prevailing beat
    neighbour_correlation: Floats  # to the most similar beat nearby
    height: Floats  # of the whole QRS, in the lead's unit


def mark(lead: Signal, middle_s: Floats, contrast: Floats) -> Marks:
    """Mark each QRS on its R wave if the lead has a clear one, else on its largest wave."""
    flip = -1 if lead.inverted else 1
    template = flip * _template(lead, middle_s, contrast)
    sign, column = _landmark(template)
    # A counter or a drifting last bit steps regularly too, but a QRS turns back.
    turns_back = abs(template[-1] - template[0]) <= STEP_SHARE * np.ptp(template)
    interval_s = intervals(middle_s)
    # Early beats weigh little in the template, or bigeminy would have no normal beat.
    early = interval_s < 0.9 * np.fmin(
        np.roll(interval_s, -1), rolling_median(interval_s, 15) * 1.2
    )
    on_time = ~(interval_s < 0.9 * rolling_median(interval_s, 15))
    weight = np.where(early, 0.1, 1.0)

    def scan(chunk: Chunk) -> tuple[Ints, Marks]:
        first, last = np.searchsorted(middle_s, [chunk.start_s, chunk.end_s])
        samples = resampled(lead, chunk, MARK_HZ, cleaned)
        wave = flip * band_pass(samples, MARK_HZ, *MARK_BAND_HZ, order=2)
        # Not rounded at a half: the two grids can lie exactly half a sample apart.
        centre = ((middle_s[first:last] - chunk.start_s) * MARK_HZ + 0.49).astype(int)
        rows = windows(wave, centre, SHAPE_REACH, SHAPE_REACH)
        whole = np.isfinite(rows).all(axis=1) & (centre >= REACH) & (centre < len(wave) - REACH)
        rows = zeroed(rows) * whole[:, None]
        qrs = _level(rows)
        position = centre - REACH + _place(qrs, sign, column)
        # Where R and S are of a size, the middle hops between them, and like beats would differ.
        hop = np.rint(position - (centre - REACH + column)).astype(int)
        hop *= (np.abs(hop) <= WANDER_SAMPLES) & whole & on_time[first:last]
        rows[hop != 0] = windows(wave, (centre + hop)[hop != 0], SHAPE_REACH, SHAPE_REACH)
        shapes = unit_shapes(rows) * turns_back
        marks = Marks(
            time_s=np.where(whole, chunk.start_s + position / MARK_HZ, np.nan),
            template_correlation=template_correlation(shapes, NEIGHBOURS, weight[first:last]),
            neighbour_correlation=neighbour_correlation(shapes, NEIGHBOURS // 2),
            height=np.ptp(qrs, axis=1),
        )
        owned = first + np.flatnonzero(chunk.owns(middle_s[first:last]))
        return owned, select(marks, owned - first)

    parts = in_parallel(scan, chunks([lead], MARK_HZ))
    owned = np.concatenate([index for index, _ in parts])
    absent = Marks(np.array([np.nan]), np.zeros(1), np.zeros(1), np.zeros(1))
    row = np.full(len(middle_s), -1)
    row[owned] = np.arange(len(owned))
    return select(join([*(marks for _, marks in parts), absent]), row)


def _level(rows: Floats) -> Floats:
    """The QRS, measured from the level just before it."""
    margin = SHAPE_REACH - REACH
    return rows[:, margin:-margin] - rows[:, : margin + 4].mean(axis=1, keepdims=True)


def _template(lead: Signal, middle_s: Floats, contrast: Floats) -> Floats:
    """The median QRS of clean beats from all over the recording."""
    clean_s = middle_s[contrast >= np.median(contrast)]
    chosen_s = clean_s[:: max(1, len(clean_s) // TEMPLATE_BEATS)]
    time_s = chosen_s[:, None] + np.arange(-SHAPE_REACH, SHAPE_REACH + 1) / MARK_HZ
    index = np.rint((time_s - lead.start_s) * lead.rate_hz).astype(int)
    rows = lead.samples[np.clip(index, 0, len(lead.samples) - 1)].astype(np.float64)
    rows = rows[np.isfinite(rows).all(axis=1)]
    if not len(rows):
        return np.zeros(2 * REACH + 1)
    return without_spikes(np.median(_level(rows), axis=0), MARK_HZ)


def _landmark(qrs: Floats) -> tuple[int, int]:
    """Whether to mark a crest (1) or a trough (-1), and in which column to expect it."""
    trough = int(qrs.argmin())
    needed = np.where(np.arange(len(qrs)) < trough, CLEAR_R, CLEAR_LATE_R) * -qrs[trough]
    clear = is_peak(qrs[None])[0] & (qrs > needed)
    return (1, int(np.where(clear, qrs, -np.inf).argmax())) if clear.any() else (-1, trough)


def _place(qrs: Floats, sign: int, column: int) -> Floats:
    """The lead's landmark in each row; in a beat that lacks it, the dominant deflection."""
    wave = sign * qrs
    closeness = 1 / (1 + ((np.arange(qrs.shape[1]) - column) / WANDER_SAMPLES) ** 2)
    merit = np.where(is_peak(wave), wave * closeness, 0)
    best, dominant = merit.argmax(axis=1), np.abs(qrs).argmax(axis=1)
    row = np.arange(len(qrs))
    present = merit[row, best] > CLEAR_R / 4 * np.abs(qrs[row, dominant])
    return np.where(present, vertex(wave, best), vertex(np.abs(qrs), dominant))
