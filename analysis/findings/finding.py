"""A finding, and the evidence that findings are read from."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from analysis.contour.stage import Contours
from analysis.core import Memo
from analysis.core.clock import CaseClock
from analysis.core.recording import Subject
from analysis.day.overview import Day
from analysis.limits.burden import Burdens
from analysis.limits.rules import USUAL
from analysis.protocol.marks import StandardTest
from analysis.series.choice import Trends
from analysis.series.levels import Levels
from analysis.state.stage import States
from analysis.table.beat_table import BeatTable

NOTABLE = 30.0  # the weight from which a case is not called quiet
ADULT_YEARS = 18
ADULT_LIMITS = "The limits are an adult’s, and this is a child: set limits for the age."
AFTER_EVENT_S = 600.0
LONGEST_EVENT = 40


@dataclass(frozen=True)
class Finding:
    """A sentence, and the span to look at."""

    kind: str  # such as "collapse", "limit", "change", "state", "rhythm" or "signal"
    text: str
    start_s: float
    end_s: float
    at_s: float | None = None  # its most telling moment, if not its middle
    topic: str = ""  # the story tells of each topic once
    weight: float = 0.0  # clinical, up to 100; with none, it has no part in the story
    value: float = math.inf  # of a collapse or a wide run, the MAP that it tells

    @property
    def moment_s(self) -> float:
        return (self.start_s + self.end_s) / 2 if self.at_s is None else self.at_s


@dataclass(frozen=True, eq=False)
class Evidence:
    table: BeatTable
    trends: Trends
    contours: Contours
    states: States
    day: Day
    memo: Memo
    limits: Burdens
    tests: Callable[[], tuple[StandardTest, ...]]  # slow, and seldom needed
    subject: Subject

    @property
    def adult_limits_on_a_child(self) -> bool:
        age, usual = self.subject.age, any(each.rule in USUAL for each in self.limits.found)
        return usual and age is not None and age < ADULT_YEARS

    @property
    def clock(self) -> CaseClock:
        recording = self.table.sensor.recording
        return CaseClock(recording.clock_start, self.table.duration_s, recording.clock_change)

    def good_share(self, levels: Levels) -> float:
        return min(levels.known_s / self.trends.end_s, 1.0)

    def moment(self, time_s: float) -> str:
        """Such as "at 10:42:05, after ‘Induction’"."""
        words = f"at {self.clock.label(time_s)}"
        begun = [event for event in self.day.all_events if event.time_s <= time_s]
        during = [event for event in begun if (event.end_s or 0) >= time_s]
        after = [e for e in begun if time_s - (e.end_s or e.time_s) <= AFTER_EVENT_S]
        if not after:
            return words
        text = " ".join(max(during or after, key=lambda event: event.time_s).text.split())
        text = text if len(text) <= LONGEST_EVENT else text[: LONGEST_EVENT - 1] + "…"
        return f"{words}, {'during' if during else 'after'} ‘{text}’"
