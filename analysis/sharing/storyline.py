"""A case's automatic sequence of views, built from its findings."""

from collections.abc import Iterator

import numpy as np

from analysis.core import Span
from analysis.core.trends import median
from analysis.core.wording import duration
from analysis.findings.episodes import DIPS, Episode
from analysis.findings.finding import NOTABLE, Finding
from analysis.findings.story import floor_of
from analysis.pipeline.results import Results
from analysis.series.levels import STEP_S
from analysis.sharing.remarks import View, query_of
from analysis.state.quadrants import UNCERTAIN

AUTOMATIC = "auto-"  # how the ids of these views start
MOST_EPISODES, NEAR_S, NEAR_COLLAPSE_S, LONGEST_RAW_S = 6, 30.0, 120.0, 180.0
LEAST_MARGIN_S, MOST_MARGIN_S = 20.0, 120.0
LEAST_DAY_S, MOST_ALIKE = 4 * 3600, 3


def storyline(results: Results) -> tuple[View, ...]:
    """The story, each weighty episode in time order, the state and why, and how far to trust it.

    Each view's title is its one message.
    """
    return tuple(View(f"{AUTOMATIC}{i}", *step) for i, step in enumerate(_steps(results)))


def _steps(results: Results) -> Iterator[tuple[str, str, str, str]]:
    """Each view's title, page, query and speaker's notes."""
    story, has_beats = results.story, bool(len(results.time_s))
    everything, of_a_day = "\n".join(each.text for each in story), tells_of_a_day(results)
    verdict = next((each.text for each in results.findings if each.kind == "ambulatory"), "")
    if of_a_day and (verdict or not has_beats):
        yield verdict or story[0].text, "day", "", everything
    if has_beats or not of_a_day:
        yield _in_brief(results), "review", query_of(lanes="bp,hr_bpm", story="1"), everything
    for episode in _weighty(results):
        at_s, lanes = telling_moment(results, episode), _lanes(results, episode)
        query = query_of(around(episode), at_s, episode=episode.key, lanes=lanes)
        title = episode.text.partition(": ")[0] if episode.topic == "spell" else episode.text
        yield title, "review" if has_beats else "day", query, episode.text
    for row, test in enumerate(results.tests):
        if test.pattern:
            query = query_of(tab="tests", test=str(row))
            yield test.pattern, "protocol", query, " ".join(test.remarks)
    found = results.states.classification
    if found and (beat := _most_telling_beat(results, found.reading)) is not None:
        at_s = float(results.time_s[beat])
        when, reading = results.evidence.clock.label(at_s), found.answers.words(beat)
        said = "\n".join(each.text for each in results.findings if each.kind == "state")
        yield f"At {when} the classifier reads {reading}.", "state", query_of(None, at_s), said
    for column in ("sbp_mmhg", "co_l_min"):
        if compared := results.agreement.comparisons.get(column):
            title = results.agreement.headline(column)
            yield title, "agreement", query_of(measure=column), compared.verdict


def _in_brief(results: Results) -> str:
    """The whole case's message. A brief episode's own sentence is left for its own view."""
    first, floor = results.story[0], floor_of(results.evidence)
    if first.kind == "limit" or not is_part(first, results):
        return first.text
    what = next((e.title for e in results.episodes if e.topic == first.topic), "The main finding")
    low = f"; MAP was {floor.beyond} for {duration(floor.time_s)}" if floor and floor.time_s else ""
    when = results.evidence.clock.label(first.moment_s if first.topic in DIPS else first.start_s)
    when = f"{'from' if first.kind == 'change' else 'at'} {when}"
    return f"{what} {when} of a recording of {duration(results.duration_s)}{low}."


def _weighty(results: Results) -> list[Episode]:
    """Those of a notable finding's topic, less any that is a part of a weightier one."""
    weights = {f.topic: f.weight for f in sorted(results.findings, key=lambda f: f.weight)}
    chosen: list[Episode] = []

    def is_part_of(each: Episode, other: Episode) -> bool:
        near_s = NEAR_COLLAPSE_S if other.topic == "collapse" else NEAR_S
        is_near = other.start_s - near_s <= each.end_s and each.start_s <= other.end_s + near_s
        return is_near and each.topic != other.topic

    notable = (each for each in results.episodes if weights.get(each.topic, 0) >= NOTABLE)
    for each in sorted(notable, key=lambda e: (-weights[e.topic], e.start_s - e.end_s)):
        is_whole_case = each.end_s - each.start_s >= 0.9 * results.duration_s
        is_told = sum(other.topic == each.topic for other in chosen) >= MOST_ALIKE
        if not (is_whole_case or is_told or any(is_part_of(each, other) for other in chosen)):
            chosen.append(each)
    return sorted(chosen[:MOST_EPISODES], key=lambda each: each.start_s)


def _lanes(results: Results, episode: Episode) -> str:
    """At most three, which show it."""
    own, has = episode.topic.partition("-")[0], results.trends.of
    if own in results.measures:
        flow = (co := has("co_l_min")) and co.source.measured
        names = (
            ["bp", "hr_bpm", "co_l_min" if flow else ""]
            if episode.of_pressure
            else [own, "bp", "hr_bpm"]
        )
    elif episode.topic in DIPS:
        names = ["bp", "hr_bpm", "cerebral" if results.day.brain else ""]
    elif episode.end_s - episode.start_s < LONGEST_RAW_S:
        names = ["raw_pressure", "raw_ecg", "hr_bpm", "raw_ppg"]
    else:
        names = ["hr_bpm", "bp", "rhythm"]
    return ",".join(filter(None, dict.fromkeys(names)))


def _most_telling_beat(results: Results, reading: np.ndarray) -> int | None:
    """The answered beat nearest to the story's first moment."""
    beats = np.flatnonzero((reading != "") & (reading != UNCERTAIN))
    away_s = np.abs(results.time_s[beats] - opening_moment(results))
    return int(beats[away_s.argmin()]) if len(beats) else None


def tells_of_a_day(results: Results) -> bool:
    long_or_beatless = results.duration_s >= LEAST_DAY_S or not len(results.time_s)
    return long_or_beatless and results.day.has_content


def opening_moment(results: Results) -> float:
    """Where the cursor starts: on the story's first sentence."""
    first = results.story[0]
    return round(telling_moment(results, first), 2)


def is_part(finding: Finding, results: Results) -> bool:
    return finding.end_s - finding.start_s < 0.8 * results.duration_s


def telling_moment(results: Results, found: Finding | Episode) -> float:
    """The good beat nearest to its own moment."""
    at_s = found.moment_s if isinstance(found, Finding) else found.at_s
    inside = slice(*np.searchsorted(results.time_s, [found.start_s, found.end_s]))
    good = results.usable[inside]
    if results.pressures.best:
        good = good & np.isfinite(results.trends.on_beats("sbp_mmhg", inside))
    good_s = results.time_s[inside][good]
    if found.topic == "pause" or not len(good_s):
        return at_s
    away = np.abs(good_s - at_s)
    column, _, side = found.topic.partition("-")
    if side in ("under", "over"):  # of the beats that its worst level is from, the most like it
        values = results.trends.on_beats(column, inside)[good]
        near = (away <= STEP_S / 2) & np.isfinite(values)
        away = np.where(near, np.abs(values - median(values[near])), np.inf) if near.any() else away
    return float(good_s[away.argmin()])


def around(episode: Episode) -> Span:
    """With what it is compared against."""
    margin_s = min(max((episode.end_s - episode.start_s) / 2, LEAST_MARGIN_S), MOST_MARGIN_S)
    first_s = episode.start_s - margin_s
    if episode.topic in ("pause", "wide"):  # which show beat by beat
        return episode.start_s - min(margin_s, 8), episode.end_s + min(margin_s, 8)
    if episode.topic == "collapse":
        first_s -= LEAST_MARGIN_S
    elif episode.before and episode.topic not in DIPS:
        first_s = min(first_s, episode.before[0])
    return first_s, episode.end_s + margin_s
