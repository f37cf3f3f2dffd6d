"""Whether a stretch holds a pulse at all, and what is wrong with the pulses that it holds."""

import numpy as np

from analysis.beats.neighbours import (
    TINY,
    intervals,
    irregularity,
    rolling_mean,
    rolling_median,
    template_correlation,
    unit_shapes,
    windows,
    zeroed,
)
from analysis.beats.picking import GRID_HZ, crowded
from analysis.beats.types import Fault
from analysis.core import Bools, Floats, Ints, Signal
from analysis.core.trends import runs

SHAPE_POINTS = 40
SHAPE_CYCLES = (-0.25, 0.6)
NEIGHBOURS = 21
SLOWEST_CYCLE_S = 2.6
PULSATILE = 0.72
SKEWED = 0.55
REGULAR = 0.08
FIBRILLATING = 0.33
ALIKE = 0.7
ON_TIME = 0.15
HEIGHT_RANGE = (0.3, 2.5)  # of the neighbours'
STRAY_SHARE = 0.75  # of its neighbours' slope
UPSTROKE_WINDOW = (round(0.12 * GRID_HZ), round(0.25 * GRID_HZ))
LATE_ECHO = 0.65
LATE_ECHO_S = 0.6
BALLOON_S = 0.45
UNDISTURBED = 0.12
RACING = 0.72  # of the usual interval
SETTLED_PULSES, TOWERING = 241, 1.5
PREMATURE_ALIKE = 0.85
EARLIEST_PREMATURE_S = 0.4
# Noise smooth enough to repeat its rise this exactly is less skewed than even a damped pulse.
SLIGHTLY_SKEWED = 0.22
EVEN_HEIGHTS = 0.15  # from one pulse to the next; noise changes by about 0.4
RECURRING, EXACT = 0.97, 0.985
ROUGH_SHARE = 0.025  # of the pulse's height
ROUGH_RATIO = 4.0  # times the neighbours' roughness
SHORTEST_CLIP_S = 0.05
SMALLEST_PULSE_MMHG = 3.0
SWINGS_TO_ZERO = 0.15  # of the pulses around: the line is swinging, and not in an artery
DISTORTED = 0.1
ROUGHEST_PRESSURE = 0.08  # of the pulse pressure


def without_strays(slope: Floats, near: Ints) -> Ints:
    """Drop weak upstrokes that split a usual interval, unless shaped like a premature pulse."""
    time_s, height = near / GRID_HZ, slope[near]
    since_s = intervals(time_s)
    # A weak rise that follows most beats closely is their dicrotic wave, however late it comes.
    follows = (height < LATE_ECHO * np.roll(height, 1)) & (since_s < LATE_ECHO_S)
    follows &= since_s < np.roll(since_s, -1)
    near = near[~(follows & (rolling_mean(follows.astype(float), NEIGHBOURS) > 0.25))]
    near = near[~_between_beats(near / GRID_HZ, slope[near])]
    match = template_correlation(_rises(slope, near), NEIGHBOURS)
    for _ in range(2):
        time_s, height = near / GRID_HZ, slope[near]
        weak = height < STRAY_SHARE * np.minimum(np.roll(height, 1), np.roll(height, -1))
        premature = (match > PREMATURE_ALIKE) & (intervals(time_s) > EARLIEST_PREMATURE_S)
        kept = ~(weak & crowded(time_s)) | premature
        near, match = near[kept], match[kept]
    return near


def is_balloon_wave(wave: Floats, near: Ints) -> Bools:
    """Return True for each wave of a balloon pump, which starts high on a beat and tops it."""
    since_s = intervals(near / GRID_HZ)
    close = (since_s < BALLOON_S) & (since_s < 0.8 * np.roll(since_s, -1))
    if close.mean() < 0.02:
        return np.zeros(len(near), dtype=bool)
    foot, peak = windows(wave, near, 15, 0).min(axis=1), windows(wave, near, 0, 15).max(axis=1)
    floor, height = np.roll(foot, 1), np.roll(peak - foot, 1)
    found = close & (foot > floor + 0.3 * height) & (peak > floor + 0.85 * height)
    return found & (rolling_mean(found.astype(float), NEIGHBOURS) > 0.2)


def _between_beats(time_s: Floats, height: Floats) -> Bools:
    """Return True for each dicrotic wave. A premature beat would have delayed the next."""
    since_s = intervals(time_s)
    weak = (height < LATE_ECHO * np.roll(height, 1)) & (height < LATE_ECHO * np.roll(height, -1))
    usual_s = rolling_median(np.where(weak | np.roll(weak, 1), np.nan, since_s), NEIGHBOURS)
    undisturbed = np.abs((since_s + np.roll(since_s, -1)) / usual_s - 1) < UNDISTURBED
    return weak & (since_s < LATE_ECHO_S) & undisturbed


def is_tremor(time_s: Floats, height: Floats) -> Bools:
    """Return True for tremor: fast pulses that grow. In tachycardia they shrink."""
    interval_s = intervals(time_s)
    fast = rolling_median(interval_s, 3) < RACING * rolling_median(interval_s, SETTLED_PULSES)
    found = fast & (rolling_median(height, 3) > TOWERING * rolling_median(height, SETTLED_PULSES))
    for first, last in zip(*runs(fast), strict=True):
        before = height[max(first - NEIGHBOURS, 0) : first]
        if last - first > 2 and len(before):
            found[first - 1 : last] |= np.median(height[first:last]) > np.median(before)
    return found


def _rises(slope: Floats, near: Ints) -> Floats:
    """The shape of systole alone, which doesn't depend on when the next beat comes."""
    return unit_shapes(windows(slope, near, *UPSTROKE_WINDOW))


def pulsatility(
    slope: Floats, upstroke: Floats, typical: Floats, arterial: bool
) -> tuple[Floats, Bools]:
    """Return each pulse's template correlation, and whether it lies in a pulsatile stretch.

    Slow noise, cut out around its own steepest points, looks much alike too. But it is irregular,
    and falls as fast as it rises. A pulse may do either (fibrillation, a damped wave), not both.
    A line may do both, with a tall dicrotic wave or a balloon pump, but then repeats exactly.
    """
    span = np.minimum(typical, 1.2 * GRID_HZ)[:, None] * np.linspace(*SHAPE_CYCLES, SHAPE_POINTS)
    shapes = unit_shapes(slope.take(np.rint(upstroke[:, None] + span).astype(int), mode="clip"))
    match = template_correlation(shapes, NEIGHBOURS)
    skew = rolling_median((shapes * shapes * shapes).sum(axis=1) * SHAPE_POINTS**0.5, NEIGHBOURS)
    unevenness = irregularity(intervals(upstroke))
    regular = unevenness < REGULAR
    # Tremor or hum rises as steeply several times in what was taken for one cycle.
    steep = shapes > 0.7 * shapes.max(axis=1, keepdims=True)
    rises = (steep[:, 1:] & ~steep[:, :-1]).sum(axis=1)
    alike = (rolling_median(match, NEIGHBOURS) > PULSATILE) & ((skew > SKEWED) | regular)
    centre = np.rint(upstroke).astype(int)
    systolic = template_correlation(_rises(slope, centre), NEIGHBOURS)
    change = np.abs(np.diff(np.log(np.abs(slope[centre]) + TINY), prepend=np.nan))
    even = (rolling_median(change, 2 * NEIGHBOURS - 1) < EVEN_HEIGHTS) & (unevenness < FIBRILLATING)
    recurs = (rolling_median(systolic, NEIGHBOURS) > RECURRING) & ((skew > SLIGHTLY_SKEWED) | even)
    pulsatile = (
        (alike | recurs)
        & (rolling_median(rises.astype(float), NEIGHBOURS) < 2)
        & (typical < SLOWEST_CYCLE_S * GRID_HZ)
    )
    if arterial:
        exact = np.minimum(
            rolling_median(systolic, NEIGHBOURS), rolling_median(match, NEIGHBOURS) + 0.03
        )
        pulsatile |= (exact > EXACT) & (typical < SLOWEST_CYCLE_S * GRID_HZ)
    # A few chance matches among noise are not a stretch of pulse.
    pulsatile &= rolling_mean(pulsatile.astype(float), NEIGHBOURS) > 0.5
    # Nor does a pulse stop for a few beats that come on time, and look like those around them.
    fits = (match > ALIKE) & (np.abs(intervals(upstroke) / typical - 1) < ON_TIME)
    for first, last in zip(*runs(~pulsatile), strict=True):
        if first > 0 and last < len(match) and last - first < NEIGHBOURS / 2:
            pulsatile[first:last] = fits[first:last].all()
    return np.where(systolic > RECURRING, systolic, match), pulsatile


def falls_back(foot_value: Floats, peak_value: Floats) -> Bools:
    """Return True where waves fall as they rose. A drifting, coarse channel only steps up."""
    fall = (peak_value - np.append(foot_value[1:], np.nan)) / (peak_value - foot_value)
    return rolling_median(fall, NEIGHBOURS) > 0.5


def roughness(ripple: Floats, foot: Floats, cycle: Floats) -> Floats:
    """The root mean square of the ripple over each pulse."""
    energy = np.cumsum(zeroed(ripple) ** 2)
    first, last = (energy.take(end.astype(int), mode="clip") for end in (foot, foot + cycle))
    return np.sqrt(np.maximum(last - first, 0) / cycle)


def shape_faults(match: Floats, ripple: Floats, foot_value: Floats, peak_value: Floats) -> Ints:
    """Return UNLIKE for a lone odd pulse, and MOTION for several together."""
    height = peak_value - foot_value
    usual = rolling_median(height, NEIGHBOURS) + TINY
    shaken = np.abs(foot_value - rolling_median(foot_value, 5)) > 1.5 * usual
    odd = (match < ALIKE) | (height < HEIGHT_RANGE[0] * usual) | (height > HEIGHT_RANGE[1] * usual)
    shaken |= ripple > np.maximum(ROUGH_SHARE * usual, ROUGH_RATIO * rolling_median(ripple, 41))
    crowd = rolling_mean((odd | shaken).astype(float), 7) > 0.4
    return np.select(
        [shaken | (odd & crowd), odd], [Fault.MOTION, Fault.UNLIKE], Fault.NONE
    ).astype(np.int8)


def pressure_faults(fault: Ints, ripple: Floats, dbp_mmhg: Floats, sbp_mmhg: Floats) -> Ints:
    """Return the faults, with impossible pressures and noisy pulses added."""
    wild = (dbp_mmhg < 5) | (dbp_mmhg > 200) | (sbp_mmhg > 320)
    wild |= (sbp_mmhg > 250) & (sbp_mmhg > 1.3 * rolling_median(sbp_mmhg, 61))
    wild |= rolling_mean((dbp_mmhg < 5) * 1.0, 3 * NEIGHBOURS) > SWINGS_TO_ZERO
    flat = sbp_mmhg - dbp_mmhg < SMALLEST_PULSE_MMHG
    rough = ripple > ROUGHEST_PRESSURE * rolling_median(sbp_mmhg - dbp_mmhg, 61)
    # Less noise than that is enough to explain a pulse pressure that stands out.
    pulse_mmhg = sbp_mmhg - dbp_mmhg
    distorted = np.abs(pulse_mmhg / rolling_median(pulse_mmhg, 9) - 1) > DISTORTED
    rough |= distorted & (ripple > ROUGH_RATIO / 2 * rolling_median(ripple, 61))
    reasons = [Fault.OUTLIER, Fault.FLAT, Fault.MOTION]
    return np.select([wild, flat, rough], reasons, fault).astype(np.int8)


def clipped(signal: Signal, start_s: Floats, end_s: Floats, height: Floats) -> Bools:
    """Which pulses hold a plateau with sharp corners, as opposed to a coarsely digitised crest."""
    if not len(start_s):
        return np.zeros(0, dtype=bool)
    time_s, samples = signal.between(start_s[0], end_s[-1])
    samples = np.where(np.isfinite(samples), samples, np.nan)
    step = np.abs(np.diff(samples))
    first, last = runs(step == 0)
    held = np.median(last - first) + 1 if (step == 0).mean() > 0.5 else 1
    long = last - first >= max(2, SHORTEST_CLIP_S * signal.rate_hz, 3 * held - 1)
    first, last = first[long], last[long]
    if not len(first) or not (step > 0).any():
        return np.zeros(len(start_s), dtype=bool)
    reach = max(1, round(0.024 * signal.rate_hz))
    before = samples.take(first - reach, mode="clip") - samples[first]
    after = samples.take(last + reach, mode="clip") - samples[first]
    pulse = np.maximum(np.searchsorted(start_s, time_s[first], side="right") - 1, 0)
    corner = np.maximum(0.02 * height[pulse], 3.5 * step[step > 0].min())
    sharp = (np.sign(before) == np.sign(after)) & (np.minimum(abs(before), abs(after)) > corner)
    # Clipping happens at a rail, which the signal around it never passes.
    second = max(1, round(signal.rate_hz))
    around = samples.take(first[:, None] + np.arange(-3 * second, 3 * second, reach), mode="clip")
    beyond = np.sign(before)[:, None] * (samples[first, None] - around) > corner[:, None] / 4
    sharp &= ~beyond.any(axis=1)
    return np.bincount(pulse[sharp], minlength=len(start_s)) > 0
