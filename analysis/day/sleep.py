"""When the person slept: from a wake column or a diary, else from posture, else by the clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.core import Event, Span, Trend
from analysis.core.clock import CaseClock
from analysis.core.spans import joined
from analysis.core.trends import runs
from analysis.day.posture import LYING, Posture

DAY_S = 86_400.0
CLOCK_NIGHT_H = (22, 6)
STILL_G = 0.012  # above the sensor's own noise
STILL_WINDOW_S = 301
STILL_SHARE = 0.8
LONGEST_WAKING_S = 1800.0
SHORTEST_SLEEP_S = 1800.0
LONGEST_SLEEP_S = 16 * 3600.0
_FALLS_ASLEEP = re.compile(
    r"\b(a?sleep(ing)?|slept|bed ?time|(to|in) bed|lights? (out|off)|nap)\b|^bed$"
)
_WAKES = re.compile(r"\b(a?wake|a?woke|waking|g[eo]t up|out of bed|lights? on|sleep end\w*)\b")
_DENIED = re.compile(r"\b(no|not|cannot|\w+n[’']t)\b")


@dataclass(frozen=True)
class Sleep:
    """`stated` is whether someone said so, rather than it being inferred."""

    spans: tuple[Span, ...]
    source: str
    stated: bool = True


def from_wake_flag(awake: Trend) -> Sleep | None:
    """Sleep starts and ends halfway between readings whose flags differ."""
    time_s = awake.time_s
    edges_s = np.concatenate([time_s[:1], (time_s[1:] + time_s[:-1]) / 2, time_s[-1:] + 1])
    starts, ends = runs(awake.values < 0.5)
    spans = joined(list(zip(edges_s[starts], edges_s[ends], strict=True)))
    return Sleep(spans, f"from {awake.source}") if spans else None


def from_diary(events: Sequence[Event], end_s: float) -> Sleep | None:
    """An entry about sleep lasts to its own end, or else to the next about waking."""
    entries = [(e, e.text.casefold()) for e in events if not _DENIED.search(e.text.casefold())]
    wakes_s = [event.time_s for event, text in entries if _WAKES.search(text)]
    spans = []
    for event, text in entries:
        if _FALLS_ASLEEP.search(text) and not _WAKES.search(text):
            until_s = event.end_s or min((t for t in wakes_s if t > event.time_s), default=None)
            if until_s and until_s - event.time_s <= LONGEST_SLEEP_S:
                spans.append((event.time_s, min(until_s, end_s + 1)))
    spans = [span for span in spans if span[1] > span[0]]
    return Sleep(joined(spans), "from the diary") if spans else None


def from_posture(posture: Posture) -> Sleep | None:
    """Lying still for long. Short wakings are part of the night."""
    activity = posture.activity_g
    noise_g = float(np.nanpercentile(activity, 5))
    resting = (posture.code == LYING) & (activity < np.hypot(noise_g, STILL_G))
    share = uniform_filter1d(resting.astype(float), STILL_WINDOW_S)
    starts, ends = runs(share > 0.5)
    bouts = [
        (posture.time_s[start], posture.time_s[end - 1])
        for start, end in zip(starts, ends, strict=True)
        if share[start:end].max() > STILL_SHARE
    ]
    spans = tuple(s for s in joined(bouts, LONGEST_WAKING_S) if s[1] - s[0] >= SHORTEST_SLEEP_S)
    return Sleep(spans, "likely, from lying still", stated=False) if spans else None


def from_clock(clock: CaseClock) -> Sleep | None:
    evening, morning = CLOCK_NIGHT_H
    first_s = 3600 * evening - clock.zero_s - DAY_S
    length_s = 3600 * (24 - evening + morning)
    end_s, at = clock.duration_s, clock.elapsed_s
    nights = [
        (max(at(t), 0), min(at(t + length_s), end_s + 1)) for t in np.arange(first_s, end_s, DAY_S)
    ]
    spans = joined([night for night in nights if night[1] > night[0]])
    source = f"assumed, by the clock ({evening:02}:00 to {morning:02}:00)"
    return Sleep(spans, source, stated=False) if spans else None


def redrawn(spans: Sequence[Span], new: Span) -> tuple[Span, ...]:
    """The spans with a new one, in place of any that it overlaps."""
    return joined([new, *(span for span in spans if span[1] <= new[0] or span[0] >= new[1])])
