"""Whether an arterial line looks damped or ringing, which misleads every contour measure.

Only a fast-flush test can prove either. A pulse that shrinks around a steady mean is left out; one
that only has the shape of either is kept, with a warning.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.beats.neighbours import is_peak, rolling_median
from analysis.beats.types import LineFault, Pulses
from analysis.core import Bools, Floats, Signal, Span
from analysis.core.ensembles import ensembles
from analysis.core.spans import inside, joined, outside
from analysis.core.trends import binned_medians, runs

DAMPED, RINGING = "damped", "ringing"
EFFECTS = {
    DAMPED: "a slow upstroke and a blunt notch. SBP, pulse pressure, dP/dt and CO read low",
    RINGING: "an overshoot, or extra waves. SBP, pulse pressure, dP/dt and CO read high",
}
BIN_S, STEP_S = 30.0, 0.008
AFTER_FOOT_S = np.arange(0, 1.0, STEP_S)
# Rise time is pulse pressure over the steepest slope: 50 to 90 ms on a sound line.
SLOW_RISE_S = 0.1
SLOWER_THAN_ITS_BEST = 1.35
LEAST_REBOUND = 0.015  # of the pulse pressure
CORNER_STEP_S = 0.02
BLUNT = 45.0  # pulse pressures/s²: even a notch that is only an inflection turns more sharply
# An artery empties more slowly than it fills, and has a systolic, a tidal and a dicrotic wave.
STEEPEST_FALL = 0.75
MOST_CRESTS = 3
CREST_REACH_S = 0.05
SHRUNK_BIN_S, AROUND_S, FEWEST_PULSES = 5.0, 1800.0, 42
# The pulse is this share of that on either side, or the second if it also rises slowly.
SHRUNK, SHRUNK_AND_SLOW, SLOWER = 0.5, 0.62, 1.4
STEADY = 0.08  # the change of mean pressure, or of heart rate, that still counts as none
SHORTEST_DAMPING_S = 15.0


def line_faults(signal: Signal, pulses: Pulses) -> tuple[LineFault, ...]:
    """Return the spans where the line looks damped or ringing, on the signal's own clock."""
    good = (pulses.fault == 0) & np.isfinite(pulses.end_s)
    shrunk = joined(_shrunk(pulses, good)) if good.sum() > FEWEST_PULSES else ()
    faults = [LineFault(DAMPED, *span, left_out=True) for span in shrunk]
    faults += [
        LineFault(kind, *part)
        for kind, span in _misshapen(signal, pulses, good & ~inside(pulses.peak_s, shrunk))
        for part in outside(span, shrunk, SHRUNK_BIN_S)
    ]
    return tuple(sorted(faults, key=lambda fault: fault.start_s))


def _shrunk(pulses: Pulses, good: Bools) -> Iterator[Span]:
    """Yield spans where pulse pressure falls while mean and rate hold, which no heart does."""
    time_s, height = pulses.peak_s[good], (pulses.peak_value - pulses.foot_value)[good]
    cycle_s, origin_s = (pulses.end_s - pulses.foot_s)[good], time_s[0]
    bins = int((time_s[-1] - origin_s) // SHRUNK_BIN_S) + 1
    levels = [
        binned_medians(time_s - origin_s, values, SHRUNK_BIN_S, bins)
        for values in (height, height / pulses.max_slope[good], pulses.mean_value[good], cycle_s)
    ]
    around = pd.Series(levels[0]).rolling(
        round(AROUND_S / SHRUNK_BIN_S), min_periods=1, center=True
    )
    whole = levels[0] > 0.75 * around.quantile(0.8).to_numpy()
    size, rise, mean, cycle = (
        each / rolling_median(np.where(whole, each, np.nan), 7) for each in levels
    )
    shrunk = (size < SHRUNK) | ((size < SHRUNK_AND_SLOW) & (rise > SLOWER))
    damped = shrunk & (np.abs(mean - 1) < STEADY) & (np.abs(cycle - 1) < STEADY)
    for first, last in zip(*runs(~whole & (mean > 1 - 2 * STEADY)), strict=True):
        own = damped[first:last]
        if own.sum() * SHRUNK_BIN_S >= SHORTEST_DAMPING_S and own.mean() > 0.4:
            yield origin_s + (first - 0.5) * SHRUNK_BIN_S, origin_s + (last + 0.5) * SHRUNK_BIN_S


def _misshapen(signal: Signal, pulses: Pulses, good: Bools) -> Iterator[tuple[str, Span]]:
    """Yield spans whose median beat, each half minute, looks damped or ringing."""
    foot_s = pulses.foot_s[good]
    found = ensembles(signal, foot_s, pulses.end_s[good] - foot_s, AFTER_FOOT_S, BIN_S)
    if not len(found.start_s):
        return
    own = found.cycle_s[:, None] * 0.9 > AFTER_FOOT_S
    beat = np.where(own, found.waves, np.nan)
    beat = beat - np.nanmin(beat, axis=1, keepdims=True)
    beat /= np.maximum(np.nanmax(beat, axis=1, keepdims=True), 1e-6)
    slope = np.diff(beat, axis=1) / STEP_S
    rising, falling = np.maximum(np.nanmax(slope, axis=1), 1e-6), -np.nanmin(slope, axis=1)
    ringing = (falling > STEEPEST_FALL * rising) | (_crests(beat) > MOST_CRESTS)
    rise_s = 1 / rising
    slow = rise_s > min(SLOW_RISE_S, SLOWER_THAN_ITS_BEST * np.quantile(rise_s, 0.1))
    damped = slow & (_sharpest_corner(beat) < BLUNT)

    bins = np.rint(found.start_s / BIN_S).astype(int)
    for kind, flagged in ((DAMPED, damped), (RINGING, ringing & ~damped)):
        every = np.isin(np.arange(bins[0], bins[-1] + 1), bins[flagged])
        for first, last in (np.transpose(runs(every)) + bins[0]).tolist():
            if last - first >= min(2, len(bins)):
                start_s, end_s = max(first * BIN_S, signal.start_s), min(last * BIN_S, signal.end_s)
                yield kind, (start_s, end_s)


def _sharpest_corner(beat: Floats) -> Floats:
    """The most that each beat bends upwards after its peak."""
    step = round(CORNER_STEP_S / STEP_S)
    bend = (beat[:, 2 * step :] - 2 * beat[:, step:-step] + beat[:, : -2 * step]) / (
        step * STEP_S
    ) ** 2
    after = np.arange(bend.shape[1]) >= np.nanargmax(beat, axis=1)[:, None]
    return np.fmax.reduce(np.where(after, bend, np.nan), axis=1)


def _crests(beat: Floats) -> np.ndarray:
    reach = round(CREST_REACH_S / STEP_S)
    sides = np.maximum(np.roll(beat, reach, axis=1), np.roll(beat, -reach, axis=1))
    return (is_peak(beat) & (beat - sides > LEAST_REBOUND)).sum(axis=1)
