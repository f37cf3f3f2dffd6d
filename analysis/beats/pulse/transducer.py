"""Where a transducer was moved: the line keeps its pulse, and steps to another level."""

from collections.abc import Iterator

import numpy as np

from analysis.beats.neighbours import intervals, rolling_median
from analysis.beats.spans import merged
from analysis.beats.types import Fault, PoorSpan, Pulses
from analysis.core import Bools, Floats, Span
from analysis.core.trends import runs

STEADY = 0.08  # the change of heart rate that still counts as none
SIDE_PULSES, EDGE_PULSES = 21, 3
LEAST_STEP_MMHG = 12.0
# Across a stretch with no good pulses the patient has had time to change too.
BRIEF_S, LONGEST_HIDDEN_S, LEAST_HIDDEN_STEP_MMHG = 4.0, 30.0, 20.0
LONGEST_DISPLACED_S, JOLT_REACH_S = 300.0, 10.0


def transducer_moves(pulses: Pulses) -> tuple[PoorSpan, ...]:
    good = (pulses.fault == Fault.NONE) & np.isfinite(pulses.end_s)
    if good.sum() <= 2 * SIDE_PULSES:
        return ()
    return merged(
        [
            PoorSpan(pulses.channel, float(a), float(b), Fault.MOVED)
            for a, b in _displaced(pulses, good)
        ]
    )


def _displaced(pulses: Pulses, good: Bools) -> Iterator[Span]:
    """Yield each step, widened over its raised side where a jolt or a step ends that.

    A lowered stretch is never set aside, since it may be the patient's.
    """
    time_s, dbp = pulses.peak_s[good], pulses.foot_value[good]
    steps = _steps(time_s, dbp, pulses.peak_value[good], (pulses.end_s - pulses.foot_s)[good])
    level = rolling_median(dbp, SIDE_PULSES)
    jolts_s = np.array(
        [*pulses.peak_s[pulses.fault == Fault.MOTION], *(time_s[a] for a, _ in steps)]
    )
    for at, size in steps:
        span, side = (time_s[at - 2], time_s[at + 1]), 1 if size > 0 else -1
        high = (np.arange(at, len(dbp)) if size > 0 else np.arange(at - 1, -1, -1))[EDGE_PULSES:]
        back_s = time_s[high[level[high] < level[at - side * (SIDE_PULSES // 2)] + 0.4 * abs(size)]]
        near = len(back_s) and abs(back_s[0] - time_s[at]) < LONGEST_DISPLACED_S
        if near and (np.abs(jolts_s - back_s[0]) < JOLT_REACH_S).any():
            span = min(span[0], back_s[0] - BRIEF_S), max(span[1], back_s[0] + BRIEF_S)
        yield span


def _steps(time_s: Floats, dbp: Floats, sbp: Floats, cycle_s: Floats) -> list[tuple[int, float]]:
    """The first pulse after each step, and its size. A real change takes several beats."""

    def sides(values: Floats, count: int) -> tuple[Floats, Floats]:
        middle = rolling_median(values, count)
        return np.roll(middle, count // 2 + 1), np.roll(middle, -(count // 2))

    (before, after), (just_before, just_after) = sides(dbp, SIDE_PULSES), sides(dbp, EDGE_PULSES)
    size, hidden_s = after - before, intervals(time_s)
    least = np.where(hidden_s < BRIEF_S, LEAST_STEP_MMHG, LEAST_HIDDEN_STEP_MMHG)
    is_step = (np.abs(size) >= least) & (hidden_s < LONGEST_HIDDEN_S)
    reach = 0.25 * np.abs(size)
    is_step &= (np.abs(just_before - before) < reach) & (np.abs(just_after - after) < reach)
    is_step &= np.abs(np.subtract(*sides(sbp, SIDE_PULSES)) + size) < reach
    is_step &= np.abs(np.divide(*sides(cycle_s, SIDE_PULSES)) - 1) < STEADY
    is_step[:SIDE_PULSES] = is_step[-SIDE_PULSES:] = False
    jump = np.abs(np.diff(dbp, prepend=np.nan))
    firsts = (int(a + jump[a:b].argmax()) for a, b in zip(*runs(is_step), strict=True))
    return [(at, float(size[at])) for at in firsts]
