"""The sawtooth that a monitor leaves in PAT when its ECG and pleth run on different clocks.

The pleth slips steadily behind the ECG, and is pulled back at fixed intervals. The body does
nothing like it: breathing and Mayer waves come back as gradually as they go.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from analysis.beats.neighbours import rolling_mean, rolling_median
from analysis.core import Bools, Floats
from analysis.core.trends import nearest

HEIGHT_RANGE_MS = (10.0, 70.0)
JUMP_SD = 3.0
# Beats averaged on each side of a jump: few for short teeth, many to see through breathing.
STEP_WIDTHS = (1, 9)
SHORTEST_PERIOD_S = 8.0
FEWEST_BEATS_PER_TOOTH = 6
FEWEST_JUMPS = 3
MOST_TEETH_BRIDGED = 4
PERIODS_TRIED = 40
PERIOD_TOLERANCE = 0.03
SEEN_SHARE = 0.6  # of the jumps that the period predicts
PHASE_BINS = 6
LARGEST_BEND = 0.12  # of its height: how far the average tooth may be from straight


@dataclass(frozen=True, eq=False)
class Sawtooth:
    period_s: float
    height_ms: float
    wave_ms: Floats  # per beat, about zero; zero where the teeth could not be followed


def find_sawtooth(time_s: Floats, pat_ms: Floats) -> Sawtooth | None:
    """Abrupt jumps of one sign at a fixed period, with straight ramps between; else None."""
    known = np.isfinite(pat_ms)
    if known.sum() < FEWEST_JUMPS * FEWEST_BEATS_PER_TOOTH:
        return None
    for sign, width in product((1, -1), STEP_WIDTHS):
        if found := _rising(time_s[known], sign * pat_ms[known], width):
            wave_ms = np.zeros(len(time_s))
            wave_ms[known] = sign * found.wave_ms
            return Sawtooth(found.period_s, found.height_ms, wave_ms)
    return None


def _rising(time_s: Floats, pat_ms: Floats, width: int) -> Sawtooth | None:
    cycle_s = float(np.median(np.diff(time_s)))
    jump_s = _drops(time_s, pat_ms, cycle_s, width)
    drops = len(jump_s)
    if len(jump_s) < FEWEST_JUMPS:
        return None
    periods_s = np.concatenate([np.diff(jump_s), jump_s[2:] - jump_s[:-2]])
    periods_s = periods_s[periods_s >= max(SHORTEST_PERIOD_S, FEWEST_BEATS_PER_TOOTH * cycle_s)]
    if not len(periods_s):
        return None
    periods_s = periods_s[:: max(1, len(periods_s) // PERIODS_TRIED)]
    period_s = max(periods_s, key=lambda p: _followed(jump_s, p, cycle_s).sum())
    for _ in range(2):
        first_s = jump_s[_followed(jump_s, period_s, cycle_s)]
        if len(first_s) < FEWEST_JUMPS - 1:
            return None
        second_s = jump_s[nearest(jump_s, first_s + period_s)]
        period_s = float(np.mean(second_s - first_s))
    lone = _followed(jump_s, period_s, cycle_s, 2) | _followed(jump_s, period_s, cycle_s, -2)
    jump_s = np.unique(np.concatenate([first_s, second_s, jump_s[lone]]))
    if len(jump_s) < max(SEEN_SHARE * len(time_s) * cycle_s / period_s, drops / 4):
        return None

    phase = _phase(time_s, jump_s, period_s, cycle_s)
    tooth_beats = round(period_s / cycle_s)
    height_ms = _height(phase, pat_ms - rolling_mean(pat_ms, tooth_beats))
    if height_ms is None:
        return None
    wave_ms = np.nan_to_num(height_ms * (phase - 0.5))
    # A pulse that arrives during a jump takes only part of it.
    beside = np.minimum(phase, 1 - phase) * period_s < cycle_s
    shown_ms = pat_ms - rolling_median(pat_ms - wave_ms, 7)
    wave_ms[beside] = np.clip(shown_ms[beside], -height_ms / 2, height_ms / 2)
    return Sawtooth(period_s, height_ms, wave_ms)


def _drops(time_s: Floats, pat_ms: Floats, cycle_s: float, width: int) -> Floats:
    """Return the times at which PAT falls abruptly, and stays down."""
    from scipy.signal import find_peaks

    level_ms = rolling_mean(rolling_median(pat_ms, 3), width)
    reach = width // 2 + 1
    fall_ms = np.pad(level_ms[: -2 * reach] - level_ms[2 * reach :], reach)
    fall_ms -= np.median(fall_ms)
    least_ms = max(HEIGHT_RANGE_MS[0], JUMP_SD * 1.4826 * float(np.median(np.abs(fall_ms))))
    beat = find_peaks(fall_ms, least_ms, distance=FEWEST_BEATS_PER_TOOTH + width - 2)[0]
    beat = beat[time_s[beat + 1] - time_s[beat - 1] < 4.5 * cycle_s]
    beat -= pat_ms[beat - 1] - pat_ms[beat] > pat_ms[beat] - pat_ms[beat + 1]
    return (time_s[beat] + time_s[beat + 1]) / 2


def _tolerance_s(period_s: float, cycle_s: float) -> float:
    return 1.2 * cycle_s + PERIOD_TOLERANCE * period_s


def _followed(jump_s: Floats, period_s: float, cycle_s: float, teeth: int = 1) -> Bools:
    """Return True for each jump that has another, `teeth` periods later."""
    due_s = jump_s + teeth * period_s
    return np.abs(jump_s[nearest(jump_s, due_s)] - due_s) < _tolerance_s(period_s, cycle_s)


def _phase(time_s: Floats, jump_s: Floats, period_s: float, cycle_s: float) -> Floats:
    """From 0 to 1 through each tooth; NaN far from any jump that was seen."""
    since = (time_s - jump_s[nearest(jump_s, time_s)]) / period_s
    phase = np.where(np.abs(since) < MOST_TEETH_BRIDGED / 2, since % 1, np.nan)
    tooth = np.clip(np.searchsorted(jump_s, time_s), 1, len(jump_s) - 1)
    length_s = jump_s[tooth] - jump_s[tooth - 1]
    teeth = np.rint(length_s / period_s)
    share = (time_s - jump_s[tooth - 1]) / length_s
    whole = np.abs(length_s - teeth * period_s) < 2 * _tolerance_s(period_s, cycle_s)
    whole &= (teeth >= 1) & (teeth <= MOST_TEETH_BRIDGED) & (share >= 0) & (share <= 1)
    return np.where(whole, (share * teeth) % 1, phase)


def _height(phase: Floats, detrended_ms: Floats) -> float | None:
    """Return the rise of the average tooth, or None if it is not straight."""
    bins = [np.floor(phase * PHASE_BINS) == number for number in range(PHASE_BINS)]
    if not all(each.any() for each in bins):
        return None
    at, profile_ms = (
        [np.median(values[each]) for each in bins] for values in (phase, detrended_ms)
    )
    line = np.polyfit(at, profile_ms, 1)
    height_ms = float(line[0])
    straight = np.abs(profile_ms - np.polyval(line, at)).max() < LARGEST_BEND * height_ms
    return height_ms if straight and HEIGHT_RANGE_MS[0] < height_ms < HEIGHT_RANGE_MS[1] else None
