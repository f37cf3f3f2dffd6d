"""Where an arterial line stops showing the patient: a flush or draw, zeroing, or a cuff above it.

Each is known by the loss of the pulse. A stopped heart looks like a cuff, so a cuff found here is
provisional: `table/witnesses.py` checks it against the other channels.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.beats.chunks import Chunk, chunks, join, resampled, select
from analysis.beats.neighbours import rolling_median
from analysis.beats.spans import merged
from analysis.beats.types import Fault, PoorSpan, Pulses
from analysis.core import Floats, Signal
from analysis.core.trends import runs

WORK_HZ, GRID_HZ = 25, 5
USUAL_PULSES, LONG_RUN_PULSES = 61, 601
# Shares of the usual pulse pressure.
RIPPLE, NO_PULSE, HALF_BACK = 0.3, 0.1, 0.65
NO_PULSE_MMHG = (2.5, 4.5)
ZERO_MMHG = 10.0
ABOVE_SBP_MMHG = 20.0
CUFF_RANGE_S = (3.0, 180.0)
CUFF_FADES_S, CUFF_RETURNS_S = 10.0, 1.6
# How far before and after a stop normal pulses are sought, and the margins where none are found.
REACH_S = {Fault.FLUSH: (8, 8), Fault.ZERO: (5, 8), Fault.CUFF: (12, 25)}
FINGER_CUFF = re.compile(r"finger|fi_?ap|fina?[pm]|finomet|portapres|cnap|nexfin|clearsight", re.I)
HELD_SHARE, STEP_SHARE, FEWEST_HOLDS, HOLDS_EVERY_S = 0.25, 0.3, 4, 180.0  # set on the tilt tests
REFILLING_PULSES = 3  # after a cuff lets go, these look whole and still read low
MARGIN = 0.4  # of the reach


@dataclass(frozen=True, eq=False)
class _Envelope:
    """The pressure's envelope, five times a second, in mmHg."""

    time_s: Floats
    floor: Floats  # of the 0.8 s around
    ceiling: Floats
    swing: Floats  # the lesser of the rise and the fall in the 2 s around: none in a ramp


def line_stops(signal: Signal, pulses: Pulses) -> tuple[PoorSpan, ...]:
    """Return each stop, widened to the nearest normal pulses."""
    height = pulses.peak_value - pulses.foot_value
    good = pulses.fault == Fault.NONE
    sound = good & (height > 0.4 * rolling_median(np.where(good, height, np.nan), LONG_RUN_PULSES))
    if not sound.any():
        return ()
    usual_dbp, usual_pp = (
        rolling_median(np.where(sound, values, np.nan), USUAL_PULSES)
        for values in (pulses.foot_value, height)
    )
    normal = good & (height > 0.75 * usual_pp) & (height < 1.4 * usual_pp)
    normal &= np.abs(pulses.foot_value - usual_dbp) < np.maximum(0.3 * usual_pp, 10)
    normal &= np.isfinite(pulses.end_s)
    last_s = pulses.end_s[normal & np.roll(normal, 1)]
    next_s = pulses.foot_s[normal & np.roll(normal, -1)]

    at = join([_envelope(signal, chunk) for chunk in chunks([signal], WORK_HZ)])
    dbp, pp = (np.interp(at.time_s, pulses.peak_s[sound], v[sound]) for v in (usual_dbp, usual_pp))
    spans, finger = [], _is_finger_cuff(signal, at, dbp, pp)
    for fault, first, last in _cores(at, dbp, pp):
        if finger and fault in (Fault.FLUSH, Fault.FLAT):  # which has no tubing to flush
            steps = (at.ceiling - at.floor)[first:last] < STEP_SHARE * pp[first]
            fault = Fault.CALIBRATION if steps.mean() > 0.3 else Fault.MOTION
        start_s, end_s = at.time_s[first], at.time_s[last - 1]
        before, after = REACH_S.get(fault, (3, 3))
        earlier = last_s[slice(*np.searchsorted(last_s, [start_s - before, start_s]))]
        later = next_s[slice(*np.searchsorted(next_s, [end_s, end_s + after]))]
        later = later[min(REFILLING_PULSES, len(later) - 1) :] if fault == Fault.CUFF else later
        start_s = earlier[-1] if len(earlier) else max(start_s - MARGIN * before, signal.start_s)
        end_s = later[0] if len(later) else min(end_s + MARGIN * after, signal.end_s)
        spans.append(PoorSpan(signal.name, float(start_s), float(end_s), fault))
    return merged(spans)


def _is_finger_cuff(signal: Signal, at: _Envelope, dbp: Floats, pp: Floats) -> bool:
    """Return whether the name, or a brief plateau every minute or so, shows a finger cuff."""
    held = (
        (at.ceiling - at.floor < HELD_SHARE * pp)
        & (at.floor > dbp + 0.3 * pp)
        & (at.ceiling < dbp + pp)
    )
    first, last = runs(held)
    brief = np.unique(first[last - first < 3 * GRID_HZ] // (10 * GRID_HZ))
    often = len(brief) >= max(FEWEST_HOLDS, signal.duration_s / HOLDS_EVERY_S)
    return often or bool(FINGER_CUFF.search(signal.name))


def _envelope(signal: Signal, chunk: Chunk) -> _Envelope:
    from scipy.ndimage import maximum_filter1d as highest
    from scipy.ndimage import minimum_filter1d as lowest

    samples = resampled(signal, chunk, WORK_HZ)
    missing = np.isnan(samples)
    samples[missing] = 0
    two_s, brief = 2 * WORK_HZ + 1, round(0.8 * WORK_HZ) | 1
    rise = samples - lowest(samples, 11, origin=5)
    fall = highest(samples, brief, origin=brief // 2) - samples
    swing = np.minimum(highest(rise, two_s), highest(fall, two_s))
    columns = np.array([lowest(samples, brief), highest(samples, brief), swing], dtype=np.float32)
    columns[:, highest(missing, two_s + brief)] = np.nan
    step = WORK_HZ // GRID_HZ
    found = _Envelope(
        chunk.start_s + np.arange(0, len(samples), step) / WORK_HZ, *columns[:, ::step]
    )
    return select(found, chunk.owns(found.time_s))


def _cores(at: _Envelope, dbp: Floats, pp: Floats) -> Iterator[tuple[Fault, int, int]]:
    """Yield the kind of each stop, and the first and last step of its pulseless part."""
    sbp, spread = dbp + pp, at.ceiling - at.floor
    pulseless = at.swing < np.clip(NO_PULSE * pp, *NO_PULSE_MMHG)
    plateau = (at.floor > sbp + ABOVE_SBP_MMHG) & (spread < 0.5 * pp)
    plateau |= (at.floor > dbp + 0.75 * pp) & (at.swing < RIPPLE * pp)
    held = (pulseless & (at.floor > dbp + 0.1 * pp)) | plateau
    for first, last in zip(*runs(held), strict=True):
        climbs = at.floor[last - 1] - at.floor[first] > 0.15 * pp[first]
        yield Fault.FLUSH if climbs or plateau[first:last].any() else Fault.FLAT, first, last
    at_zero = at.ceiling < ZERO_MMHG
    for first, last in zip(*runs(at_zero), strict=True):
        yield Fault.ZERO, first, last

    # Under a cuff the pulse goes within a few beats and creeps back. After a pause it is whole.
    fades, returns = round(CUFF_FADES_S * GRID_HZ), round(CUFF_RETURNS_S * GRID_HZ)
    faint = at.swing < HALF_BACK * pp
    emptied = pulseless & (at.ceiling < dbp) & ~at_zero
    for first, last in zip(*runs(faint), strict=True):
        core = first + np.flatnonzero(emptied[first:last])
        if len(core) < CUFF_RANGE_S[0] * GRID_HZ or last - first > CUFF_RANGE_S[1] * GRID_HZ:
            continue
        if core[0] - first <= fades and core[-1] + returns < last < len(faint):
            yield Fault.CUFF, core[0], min(last, core[-1] + fades)
        # An arm that is leant on fades slowly, and is whole at once. No circulation recovers so.
        elif len(core) >= fades and fades < core[0] - first < 4 * fades and last < len(faint):
            back = at.floor[last : last + fades // 2].max() > 0.8 * dbp[last]
            if back and last - core[-1] < fades // 2:
                yield Fault.CUFF, first, last
