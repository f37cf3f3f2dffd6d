"""Everything that one analysis of a case found."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import Agreement
from analysis.autonomic.spans import Autonomic
from analysis.contour.coronary import CoronaryModel
from analysis.contour.stage import Contours
from analysis.core import MEASURES, Bools, Edits, Event, Floats, Measure, Memo, Span
from analysis.core.recording import Subject
from analysis.core.trends import nearest
from analysis.day.overview import Day
from analysis.findings import find_findings
from analysis.findings.episodes import Episode, find_episodes
from analysis.findings.finding import ADULT_LIMITS, Evidence, Finding
from analysis.findings.story import tell
from analysis.limits.burden import Burdens, time_beyond
from analysis.pressure.stage import Pressures
from analysis.protocol.marks import StandardTest
from analysis.protocol.phases import Phases, phases_of
from analysis.protocol.standard_tests import standard_tests
from analysis.series.choice import Trends
from analysis.series.coverage import Coverage, coverage
from analysis.state.stage import States
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream

# The cursor belongs to no beat when the closest is further off than this.
NEAREST_BEAT_S = 3.0
AT_BASELINE = ("map_mmhg", "sbp_mmhg", "dbp_mmhg", "hr_bpm", "pat_ms", "mw_delay_ms")


@dataclass(frozen=True)
class Caveat:
    """What must be said wherever the case is shown, and the page that can put it right."""

    title: str
    text: str
    page: str | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """Times are seconds from the start of the sensor's recording."""

    edits: Edits
    memo: Memo
    subject: Subject
    beat_table: BeatTable
    pressures: Pressures
    contours: Contours
    trends: Trends
    states: States
    coronary_model: CoronaryModel | None

    @property
    def streams(self) -> tuple[Stream, ...]:
        return self.beat_table.streams

    @property
    def sensor(self) -> Stream:
        return self.beat_table.sensor

    @property
    def references(self) -> tuple[Stream, ...]:
        return self.beat_table.references

    @property
    def time_s(self) -> Floats:
        return self.beat_table.time_s

    @property
    def duration_s(self) -> float:
        return self.beat_table.duration_s

    @property
    def baseline(self) -> Span | None:
        return self.beat_table.baseline

    @cached_property
    def baseline_values(self) -> dict[str, float]:
        """Return the medians in the baseline, by column, each from its best source."""
        found = {c: t.median(self.baseline) for c in AT_BASELINE if (t := self.trends.of(c))}
        return {column: value for column, value in found.items() if np.isfinite(value)}

    @property
    def baseline_words(self) -> str:
        """Return such as "MAP 82 mmHg, HR 64 bpm"."""
        words = (
            f"{trend.label} {value:.0f} {trend.unit}"
            for column, value in self.baseline_values.items()
            if (trend := self.trends.of(column))
        )
        return ", ".join(words) or "no values"

    @property
    def usable(self) -> Bools:
        return self.beat_table.usable

    @property
    def measures(self) -> dict[str, Measure]:
        """By column, the case's formulas last."""
        return self.beat_table.measures

    @property
    def formula_columns(self) -> list[str]:
        return [column for column in self.measures if column not in MEASURES]

    @cached_property
    def sources(self) -> dict[str, str]:
        """Of the beat table's columns, in words."""
        return {column: str(source) for column, source in self.beat_table.sources.items()}

    @property
    def unavailable(self) -> dict[str, str]:
        return self.beat_table.unavailable

    @property
    def simulated(self) -> bool:
        return self.beat_table.simulated

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.beat_table.frame()

    def column(self, name: str) -> Floats:
        return self.beat_table[name]

    @cached_property
    def coverage(self) -> Callable[[str], Coverage]:
        """Of a measure's best source."""
        return cache(lambda column: coverage(self.beat_table, column, self.trends.of(column)))

    def beat_at(self, time_s: float) -> int | None:
        if not len(self.time_s):
            return None
        beat = int(nearest(self.time_s, np.array([time_s]))[0])
        return beat if abs(self.time_s[beat] - time_s) <= NEAREST_BEAT_S else None

    @cached_property
    def day(self) -> Day:
        return Day(self.trends, self.edits.day, self.memo)

    @property
    def events(self) -> tuple[Event, ...]:
        return self.day.all_events

    @cached_property
    def autonomic(self) -> Autonomic:
        return Autonomic(self.beat_table, self.pressures.best)

    @cached_property
    def phases(self) -> Phases:
        return phases_of(self.day, self.autonomic)

    @property
    def tests(self) -> tuple[StandardTest, ...]:
        return self.evidence.tests()

    @cached_property
    def agreement(self) -> Agreement:
        return Agreement(self.beat_table, self.pressures, self.contours.flow, self.trends)

    @cached_property
    def limits(self) -> Burdens:
        return time_beyond(self.trends, self.edits.limits)

    @cached_property
    def evidence(self) -> Evidence:
        parts = self.beat_table, self.trends, self.contours, self.states, self.day
        tests = cache(partial(standard_tests, self.day, self.autonomic, self.subject.age))
        return Evidence(*parts, self.memo, self.limits, tests, self.subject)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return find_findings(self.evidence)

    @cached_property
    def episodes(self) -> tuple[Episode, ...]:
        """What a reviewer steps through. State runs are `states.runs`."""
        return find_episodes(self.evidence, self.findings)

    @cached_property
    def story(self) -> tuple[Finding, ...]:
        return tell(self.evidence, self.findings, self.episodes)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        warnings: list[str] = []
        for stream in self.streams:
            warnings += stream.recording.warnings + stream.detections.warnings
            if stream.alignment is None:
                warnings += stream.beats.warnings
            elif not stream.alignment.confident:
                warnings.append(
                    f"The {stream.name} is not confidently aligned. {stream.alignment.note}"
                )
        return tuple(dict.fromkeys([*warnings, *self.beat_table.warnings]))

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        caveats = []
        if self.simulated:
            caveats.append(Caveat("Simulated", "These data are simulated, not from a person."))
        if self.evidence.adult_limits_on_a_child:
            caveats.append(Caveat("Adult limits", ADULT_LIMITS))
        for burden, *_ in self.limits.sides():
            value = self.baseline_values.get(burden.rule.measure, np.nan)
            if burden.sign * (np.round(value, 1) - burden.limit) > 0:
                shown = f"{value:.1f}" if round(value) == burden.limit else f"{value:.0f}"
                text = (
                    f"{burden.levels.label} is {shown} {burden.measure.unit} in the baseline, "
                    f"{burden.beyond}. States are changes from it: “Baseline” is not normal."
                )
                caveats.append(Caveat(f"Baseline {burden.measure.label} {shown}", text))
        for stream in self.references:
            if stream.alignment and not stream.alignment.confident:
                text = (
                    f"The {stream.name} could not be confidently aligned with the sensor, so "
                    "whatever comes from it may be at the wrong time."
                )
                caveats.append(Caveat("Alignment uncertain", text, "align"))
        return tuple(caveats)
