"""A collapse of the circulation, and low pressure that the case can't vouch for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.beats.pauses import PAUSE_S
from analysis.beats.types import Fault
from analysis.core import Floats, Role, Span, Trend
from analysis.core.spans import joined, overlapping
from analysis.core.trends import binned_means, runs
from analysis.core.wording import duration
from analysis.findings.finding import NOTABLE, Evidence, Finding
from analysis.series.levels import STEP_S, Levels
from analysis.series.line import Line
from analysis.table.witnesses import Beating, Witnessed, accounts

COLLAPSE, DOUBTFUL = "collapse", "doubtful"
# A fall by this share within the time, to under the level; or no pulse for so long.
FALL, WITHIN_S, UNDER_MMHG, NO_PULSE_S = 0.45, 180, 50.0, 5.0
LEAST_FALL_MMHG = 30.0  # a finger cuff that reads low is halved by a movement of the hand
RECOVERED, RECOVERED_MMHG = 0.75, 65.0  # of the level before, or this if it is lower
RUN_OFF, SAME_COLLAPSE_S = 0.85, 30.0
HANDLED_WITHIN_S, LINE_HANDLING = 15.0, (Fault.FLUSH, Fault.ZERO, Fault.CALIBRATION)
# A doubtful level is told if it is beyond a limit, or so far under the patient's lowest.
LOWER_MMHG, SHORTEST_DOUBT_S = 8.0, 2
WEIGHT, DOUBT_WEIGHT = 100.0, 50.0


def find(case: Evidence) -> Iterator[Finding]:
    trend, line = case.trends.of("map_mmhg"), case.trends.line
    levels = case.trends.levels_if_any("map_mmhg")
    if trend and levels and trend.source.measured and trend.is_quick:
        for span, before in _collapses(case, trend, line):
            yield _finding(case, trend, levels, span, before)
    if line:
        yield from _doubtful(case, line, levels)


def _collapses(case: Evidence, trend: Trend, line: Line | None) -> list[tuple[Span, float]]:
    """Return the span of each collapse, and the mean pressure before it."""
    each_second = pd.Series(trend.at(np.arange(0.5, case.trends.end_s)))
    level = each_second.rolling(round(STEP_S), min_periods=5, center=True).mean().to_numpy()
    settled = each_second.rolling(60, min_periods=15).median()
    brief = each_second.rolling(5, min_periods=3, center=True).median().to_numpy()
    before = settled.rolling(WITHIN_S, min_periods=1).max().to_numpy()
    deep = (level < UNDER_MMHG) & (before - level >= np.maximum(FALL * before, LEAST_FALL_MMHG))
    cores = [(float(a), float(b)) for a, b in zip(*runs(deep), strict=True)]
    cores += _stops(case, line, each_second.to_numpy(), settled.to_numpy()) if line else []
    found: list[tuple[Span, float]] = []
    for start_s, end_s in joined(cores):
        if found and start_s < found[-1][0][1]:
            continue
        first, last = int(start_s), int(end_s)
        usual = float(before[first])
        well_mmhg = min(RECOVERED * usual, RECOVERED_MMHG)
        earlier = np.flatnonzero(brief[:first] >= well_mmhg)
        later = last + np.flatnonzero(brief[last:] >= max(well_mmhg, UNDER_MMHG))
        start_s = max(float(earlier[-1]) if len(earlier) else 0.0, start_s - WITHIN_S)
        span = start_s, float(later[0]) if len(later) else float(trend.time_s[-1] + 1)
        if found and span[0] - found[-1][0][1] < SAME_COLLAPSE_S:
            span, usual = (found[-1][0][0], span[1]), found.pop()[1]
        found.append((span, usual))
    return [(span, usual) for span, usual in found if not _is_line_fault(case, span)]


def _stops(case: Evidence, line: Line, each_second: Floats, settled: Floats) -> list[Span]:
    """Return the spans with no pulse, in which the patient's pressure runs off."""
    lowest = pd.Series(settled).rolling(30, min_periods=1).max().to_numpy()
    found = []
    for first, last in zip(*runs(each_second < RUN_OFF * lowest), strict=True):
        if last - first >= NO_PULSE_S / 2:
            start_s, end_s = line.longest_stop((first - NO_PULSE_S, last + 1.0))
            if end_s - start_s >= NO_PULSE_S and line.is_the_patients(
                case.table.streams, (start_s, end_s)
            ):
                found.append((start_s, end_s))
    return found


def _is_line_fault(case: Evidence, span: Span) -> bool:
    """Return whether a fall ended with a flush or calibration while the heart beat on."""
    handled = [each.span for each in case.table.line_artefacts if each.fault in LINE_HANDLING]
    ends_handled = overlapping(
        np.array([span[1] - HANDLED_WITHIN_S / 3]), np.array([span[1]]), handled
    )[0]
    reports = {each.heart for each in accounts(case.table.streams, span)}
    return bool(ends_handled) and reports == {Beating.WENT_ON}


def _finding(case: Evidence, trend: Trend, levels: Levels, span: Span, before: float) -> Finding:
    start_s, end_s = span[0], min(span[1], case.trends.end_s)
    steps = slice(int(start_s // STEP_S), int(np.ceil(end_s / STEP_S)))
    time_s, values = levels.time_s[steps], levels.values[steps]
    if end_s - start_s < STEP_S or np.isnan(values).all():  # too brief to fill a step
        time_s, values = trend.between(start_s - 1, end_s + 1)
    at_s, lowest = float(time_s[np.nanargmin(values)]), float(np.nanmin(values))
    text = f"Collapse {case.moment(start_s)}: MAP fell from {before:.0f} to {lowest:.0f}"
    spans = [(max(start_s, at_s - 15), min(end_s, at_s + 15))]
    if line := case.trends.line:
        stop = line.longest_stop((start_s - NO_PULSE_S, end_s))
        if stop[1] - stop[0] >= PAUSE_S:
            text, spans = f"{text}, with no pulse for {duration(stop[1] - stop[0])}", [stop, *spans]
    if reports := [each for span in spans for each in accounts(case.table.streams, span)]:
        gravest, rates = min(reports, key=_by_gravity), case.trends.levels_if_any("hr_bpm")
        if rates and (gravest.witness, gravest.heart) == (Role.HR, Beating.SLOWED):
            # The HR lane marks the lowest level of the whole collapse, so tell the same one.
            slowest = np.fmin.reduce(rates.values[steps], initial=gravest.rate_bpm)
            gravest = replace(gravest, rate_bpm=float(slowest))
        text += f", and {_words(gravest)}"
    lasted = duration(end_s - start_s)
    if span[1] >= trend.time_s[-1]:
        text += f"; it had not recovered when the record ends, {lasted} later."
    else:
        text += f"; it recovered after {lasted}."
    return Finding(
        COLLAPSE, text, start_s, end_s, at_s, COLLAPSE, WEIGHT + 100 / max(lowest, 1), lowest
    )


def _by_gravity(account: Witnessed) -> tuple[bool, bool, float]:
    """Return a sort key: failure first, ECG and HR before the pleth, then the slowest rate."""
    slowest = account.rate_bpm if account.heart is Beating.SLOWED else 0.0
    return account.heart is Beating.WENT_ON, account.witness is Role.PPG, slowest


def _words(account: Witnessed) -> str:
    who = {Role.ECG: "the ECG", Role.HR: "the recorded HR", Role.PPG: "the pleth"}[account.witness]
    rate = f"{account.rate_bpm:.0f} bpm"
    if account.heart is Beating.SLOWED:
        return f"{who} slowed to {rate}"
    return f"{who} {account.heart.value}" + (f" at {rate}" if account.rate_bpm > 0 else "")


def _doubtful(case: Evidence, line: Line, levels: Levels | None) -> Iterator[Finding]:
    """Yield the lowest reading that had no good pulse, if it would change the story."""
    doubt, seconds = (each.without(case.trends.excluded) for each in (line.doubtful, line.seconds))
    steps = int(np.ceil(case.trends.end_s / STEP_S))
    raw = binned_means(seconds.time_s, seconds.values, STEP_S, steps)
    doubted_s = np.bincount(
        (doubt.time_s // STEP_S).astype(int).clip(0, steps), minlength=steps + 1
    )[:steps]
    own = levels.values if levels and levels.source == line.mean.source else np.full(steps, np.nan)
    floors = [each.limit for each in case.limits.of("map_mmhg") if each.sign < 0]
    floor, usual_lowest = max(floors, default=RECOVERED_MMHG), np.fmin.reduce(own)
    low = (doubted_s >= SHORTEST_DOUBT_S) & ~(raw > own - LOWER_MMHG / 2)
    low &= raw < np.fmax(floor, usual_lowest - LOWER_MMHG)
    if not low.any():
        return
    worst = int(np.where(low, raw, np.inf).argmin())
    first, last = next((a, b) for a, b in zip(*runs(low), strict=True) if a <= worst < b)
    at_s, span = (worst + 0.5) * STEP_S, (first * STEP_S, min(last * STEP_S, case.trends.end_s))
    stop = line.longest_stop((span[0] - STEP_S, span[1]))
    without = (
        f"no pulse for {duration(stop[1] - stop[0])}"
        if stop[1] - stop[0] >= NO_PULSE_S
        else "no good pulse"
    )
    text = (
        f"Doubtful: ‘{line.signal.name}’ read as low as {raw[worst]:.0f} {case.moment(at_s)}, "
        f"with {without}; it may be the patient or the line, so "
        f"{duration(doubted_s[low].sum())} of low readings are not counted."
    )
    matters = not raw[worst] > usual_lowest - LOWER_MMHG or not usual_lowest < floor
    weight = DOUBT_WEIGHT + 40 * (1 - raw[worst] / floor) * min(doubted_s[low].sum() / 30, 1)
    handled = [
        *line.dead,
        *(each.span for each in case.table.line_artefacts if each.fault in LINE_HANDLING),
    ]
    if overlapping(
        np.array([at_s - HANDLED_WITHIN_S]), np.array([at_s + HANDLED_WITHIN_S]), handled
    )[0]:
        weight = NOTABLE  # someone was working on the line
    yield Finding(DOUBTFUL, text, *span, at_s, DOUBTFUL, max(weight, NOTABLE) if matters else 0.0)
