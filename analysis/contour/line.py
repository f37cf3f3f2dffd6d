"""Whether an arterial line looks damped or ringing, which misleads every contour measure.

Only a fast-flush test can prove either. This reads the signs in each half minute's median beat.
"""

from dataclasses import dataclass

import numpy as np

from analysis.beats.neighbours import is_peak
from analysis.beats.types import Pulses
from analysis.core.arrays import Floats
from analysis.core.ensembles import ensembles
from analysis.core.recording import Signal
from analysis.core.trends import runs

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


@dataclass(frozen=True)
class LineFault:
    kind: str
    start_s: float
    end_s: float


def line_faults(signal: Signal, pulses: Pulses) -> tuple[LineFault, ...]:
    """Times are on the signal's own clock."""
    good = (pulses.fault == 0) & np.isfinite(pulses.end_s)
    foot_s = pulses.foot_s[good]
    found = ensembles(signal, foot_s, pulses.end_s[good] - foot_s, AFTER_FOOT_S, BIN_S)
    if not len(found.start_s):
        return ()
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
    faults = []
    for kind, flagged in ((DAMPED, damped), (RINGING, ringing & ~damped)):
        every = np.isin(np.arange(bins[0], bins[-1] + 1), bins[flagged])
        for first, last in (np.transpose(runs(every)) + bins[0]).tolist():
            if last - first >= min(2, len(bins)):
                start_s, end_s = max(first * BIN_S, signal.start_s), min(last * BIN_S, signal.end_s)
                faults.append(LineFault(kind, start_s, end_s))
    return tuple(sorted(faults, key=lambda fault: fault.start_s))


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
