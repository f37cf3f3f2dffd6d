"""Clinical episodes: each excursion beyond a limit, and each other finding about the patient."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import MEASURES, Event, Source, Span
from analysis.core.wording import duration
from analysis.findings.changes import ends_of
from analysis.findings.drivers import LEAST_CHANGE_MMHG, driver_between
from analysis.findings.finding import Evidence, Finding
from analysis.findings.limits import extreme_word, topic_of
from analysis.limits.burden import Burden
from analysis.series.pressure import PRESSURES

# A pressure slides for a while before it crosses a limit, so the last minute is left out.
BEFORE_S, SLIDE_S, SHORTEST_BEFORE_S = 300.0, 60.0, 20.0
NEARBY_S = 300.0
COMPARED = ("map_mmhg", "hr_bpm", "sv_ml", "co_l_min", "svr_dyn_s_cm5", "ppv_pct")
DIPS, DIP_S = ("spell", "orthostatic"), 5.0  # these are told by their lowest moment
_TITLES = {
    "collapse": "Collapse",
    "doubtful": "Doubtful low pressure",
    "wide": "Wide run",
    "pause": "Pause",
    "irregular": "Irregular rhythm",
    "ectopy": "Frequent ectopy",
    "slow": "Suddenly slow",
    "fast": "Suddenly fast",
    "spell": "Symptom or near-faint",
    "orthostatic": "Fall on standing",
}


@dataclass(frozen=True)
class Episode:
    topic: str  # episodes of one topic never overlap
    title: str
    text: str
    start_s: float
    end_s: float
    at_s: float  # its most telling moment
    before: Span | None
    during: Span

    @property
    def key(self) -> str:
        return episode_key(self.topic, self.start_s)

    @property
    def of_pressure(self) -> bool:
        return self.topic.partition("-")[0] in PRESSURES


@dataclass(frozen=True)
class Change:
    column: str
    label: str
    before: float
    during: float
    source: Source


def episode_key(topic: str, start_s: float) -> str:
    return f"{topic}-{start_s:.0f}"


def find_episodes(case: Evidence, findings: Sequence[Finding]) -> tuple[Episode, ...]:
    """Return the case's clinical episodes, in time order."""
    found = [each for burdens in case.limits.sides() for each in _excursions(burdens[0])]
    for finding in findings:
        start_s, end_s = finding.start_s, finding.end_s
        before, during = span_before(start_s), (start_s, end_s)
        if finding.kind == "change":
            column, _, way = finding.topic.partition("-")
            title = f"Largest {way} in {MEASURES[column].label}"
            before, during = ends_of(start_s, end_s)
        elif not (title := _TITLES.get(finding.topic, "")):
            continue
        at_s = finding.moment_s
        if finding.topic in DIPS:
            during = at_s - DIP_S, at_s + DIP_S
        found.append(
            Episode(finding.topic, title, finding.text, start_s, end_s, at_s, before, during)
        )
    return tuple(sorted(found, key=lambda each: each.start_s))


def span_before(start_s: float, clear_from_s: float = 0.0) -> Span | None:
    first_s = max(start_s - BEFORE_S, clear_from_s)
    if start_s - first_s < SHORTEST_BEFORE_S:
        return None
    return first_s, start_s - min(SLIDE_S, (start_s - first_s) / 3)


def _excursions(burden: Burden) -> Iterator[Episode]:
    """Yield a limit's episodes, and its worst excursion even if too brief to be one."""
    measure, episodes, clear_from_s = burden.measure, burden.episodes, 0.0
    numbers, worst = {stay: n for n, stay in enumerate(episodes, start=1)}, burden.worst
    for stay in burden.excursions:
        if stay in numbers or stay is worst:
            which = f"{numbers[stay]} of {len(episodes)}" if stay in numbers else "briefly"
            title = f"{measure.label} {burden.beyond}" + (f", {which}" if which != "1 of 1" else "")
            text = (
                f"{burden.levels.label} was {burden.beyond} for {duration(stay.time_s)}; "
                f"{extreme_word(burden)} {measure.format(stay.worst)} {measure.unit}."
            )
            span, before = (stay.start_s, stay.end_s), span_before(stay.start_s, clear_from_s)
            yield Episode(
                topic_of(burden), title, text, *span, stay.worst_s, before, burden.core_of(stay)
            )
        if stay in numbers:
            clear_from_s = stay.end_s


def changes_in(case: Evidence, episode: Episode) -> list[Change]:
    """Return the medians before and during an episode, of each measure that has either."""
    own = episode.topic.partition("-")[0]
    found = []
    for column in dict.fromkeys([*([own] if own in case.table.measures else []), *COMPARED]):
        if trend := case.trends.of(column):
            before, during = trend.median(episode.before), trend.median(episode.during)
            # What is worked out from the pulse's shape says nothing where there is hardly a pulse.
            from_shape = column not in ("map_mmhg", "hr_bpm") and episode.topic == "collapse"
            if np.isfinite([before, during]).any() and not from_shape:
                found.append(Change(column, trend.label, before, during, trend.source))
    return found


def cause_of(case: Evidence, episode: Episode) -> str:
    """What follows "It came", or nothing if the case can't tell or the episode's text does."""
    if not (episode.of_pressure and episode.before) or episode.topic.endswith("-fall"):
        return ""
    if driver := driver_between(case, episode.before, episode.during):
        return driver
    if not (pressure := case.trends.of("map_mmhg")):
        return ""
    before, during = pressure.median(episode.before), pressure.median(episode.during)
    if abs(during - before) < LEAST_CHANGE_MMHG:
        return f"as a drift, too slight to name a cause (MAP {before:.0f} to {during:.0f})"
    return ""


def events_near(events: Sequence[Event], episode: Episode) -> list[Event]:
    first_s, last_s = episode.start_s - NEARBY_S, episode.end_s + NEARBY_S
    return [e for e in events if e.time_s <= last_s and (e.end_s or e.time_s) >= first_s]
