"""The beats of a span laid over each other, and the spans that are worth comparing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.contour.features import LEAST_NOTCHED
from analysis.contour.output import Flow
from analysis.core import Event, Floats, Role, Span, Unavailable
from analysis.core.ensembles import samples_at
from analysis.core.trends import median
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Wave, wave_of

STEP_S, MARGIN_S = 0.004, 0.06
MOST_BEATS = 300
COMPARED_S = 60.0
MOST_EVENTS = 100
_OPENS = re.compile(r"\W*\b(start\w*|begin\w*|on)\b\W*", re.I)
_CLOSES = re.compile(r"\W*\b(end|ends|ended|stop\w*|off)\b\W*", re.I)


@dataclass(frozen=True, eq=False)
class Shape:
    """Times are from the foot. A pressure is in mmHg; any other pulse runs from 0 to 1."""

    unit: str
    count: int  # of good beats in the span; at most MOST_BEATS of them are kept
    time_s: Floats
    beats: Floats  # beats × times, NaN past each one's end
    median: Floats
    points: dict[str, tuple[float, float]]  # Fang's five, as far as they are found


def waves_of(table: BeatTable, flow: Flow | None) -> dict[str, Wave]:
    """Every pulsatile channel by its label, with the one behind the contour measures first."""
    contour = flow.inputs.contour.wave if flow else None
    waves = [contour, wave_of(table.sensor, table.sensor.beats.pat_channel)]
    for stream in table.streams if len(table.time_s) else ():
        waves += [wave_of(stream, name) for name in stream.detections.pulses]
    found: dict[str, Wave] = {}
    for wave in filter(None, waves):
        found.setdefault(wave.label, wave)
    return found


def superimpose(table: BeatTable, flow: Flow | None, wave: Wave, span: Span) -> Shape:
    """Raises Unavailable."""
    pulses, (unit, gain, offset) = wave.pulses, _scale(table, flow, wave)
    inside = (table.time_s >= span[0]) & (table.time_s <= span[1])
    good = np.flatnonzero(inside & table.usable & np.isfinite(wave.per_beat(pulses.end_s) + gain))
    if not len(good):
        raise Unavailable(f"This span has no good beats in {wave.label}.")
    kept = good[:: len(good) // MOST_BEATS + 1]
    own = wave.index[kept]
    foot_s = pulses.foot_s[own]
    cycle_s = pulses.end_s[own] - foot_s
    time_s = np.arange(-MARGIN_S, median(cycle_s) + MARGIN_S, STEP_S)
    samples = samples_at(wave.signal, foot_s[:, None] + time_s) * (-1 if pulses.inverted else 1)
    beats = gain[kept, None] * samples + offset[kept, None]
    beats[time_s > cycle_s[:, None] + MARGIN_S] = np.nan
    # The next beat's rise must not lift the tail of the median.
    tail = (time_s > cycle_s[:, None]) & (time_s <= median(cycle_s))
    middle = pd.DataFrame(np.where(tail, np.nan, beats)).median().to_numpy()
    marks = {
        "Foot": pulses.foot_s,
        "Systolic peak": pulses.peak_s,
        "Notch": pulses.notch_s,
        "Diastolic peak": pulses.diastolic_peak_s,
        "End": pulses.end_s,
    }
    points = {}
    for name, at_s in marks.items():
        after_s = at_s[own] - foot_s
        if np.isfinite(after_s).mean() > LEAST_NOTCHED:
            points[name] = median(after_s), float(np.interp(median(after_s), time_s, middle))
    return Shape(unit, len(good), time_s, beats, middle, points)


def _scale(table: BeatTable, flow: Flow | None, wave: Wave) -> tuple[str, Floats, Floats]:
    """The unit, and each beat's gain and offset."""
    contour, ones = flow and flow.inputs.contour, np.ones(len(table.time_s))
    if contour and contour.wave is wave:
        return "mmHg", *contour.scale
    if wave.signal.role is Role.ABP:
        return "mmHg", ones, 0 * ones
    foot = wave.per_beat(wave.pulses.foot_value)
    height = wave.per_beat(wave.pulses.peak_value) - foot
    gain = 1 / np.where(height > 0, height, np.nan)
    return "", gain, -gain * foot


@dataclass(frozen=True)
class ShapePair:
    """Two spans to compare, about an event."""

    words: str
    time_s: float
    first: Span
    second: Span


def event_pairs(events: Sequence[Event], duration_s: float) -> list[ShapePair]:
    """The minute before each event, and the minute after it or after the event that ends it."""
    pairs: list[ShapePair] = []
    ends = set()
    for i, event in enumerate(events):
        if i in ends or len(pairs) == MOST_EVENTS:
            continue
        name, start_s, end_s = event.text, event.time_s, event.end_s
        before = (max(start_s - COMPARED_S, 0.0), start_s)
        if end_s is not None:
            during = (max(start_s, end_s - COMPARED_S), end_s)
            pairs.append(ShapePair(f"Before and late in {name}", start_s, before, during))
            continue
        stem = _OPENS.sub("", name).casefold()
        later = (j for j in range(i + 1, len(events)) if stem in events[j].text.casefold())
        j = next(later, None)
        if j and _CLOSES.search(events[j].text):
            ends.add(j)
            name, end_s = _OPENS.sub("", name), events[j].time_s
        after_s = start_s if end_s is None else end_s
        after = (after_s, min(after_s + COMPARED_S, duration_s))
        pairs.append(ShapePair(f"Before and after {name}", start_s, before, after))
    return [each for each in pairs if each.time_s > 0 and each.second[0] < duration_s]
