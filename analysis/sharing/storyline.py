"""A sequence of views for a case that has none saved, built from its findings."""

import numpy as np

from analysis.core.edits import Span
from analysis.core.trends import median
from analysis.findings.episodes import Episode, episode_key
from analysis.findings.finding import Finding
from analysis.pipeline.results import Results
from analysis.series.levels import STEP_S
from analysis.sharing.remarks import View, query_of

MOST_FINDINGS = 5
LEAST_MARGIN_S = 20.0
LEAST_DAY_S = 4 * 3600


def storyline(results: Results) -> tuple[View, ...]:
    """The whole case, its main findings in time order, the states, and how far to trust it."""
    findings, steps = results.findings, []
    has_beats = bool(len(results.time_s))
    everything = "\n".join(each.text for each in results.story)
    if tells_of_a_day(results):
        steps.append(("The whole recording, by the clock", "day", "", everything))
    if has_beats or not steps:
        steps.append(("The whole case", "review", "", everything))
    weighty = sorted(findings, key=lambda finding: -finding.weight)
    main = [each for each in weighty if each.weight and is_part(each, results)]
    episodes = {episode.key: episode for episode in results.episodes}
    for finding in sorted(main[:MOST_FINDINGS], key=lambda finding: finding.start_s):
        episode = episodes[episode_key(finding.topic, finding.start_s)]
        query = query_of(around(episode), telling_moment(results, finding), episode=episode.key)
        steps.append((episode.title, "review" if has_beats else "day", query, finding.text))
    if results.states.classification:
        said = "\n".join(each.text for each in findings if each.kind == "state")
        steps.append(("Haemodynamic state", "state", "", said))
    compared = results.agreement.comparisons
    for column in filter(compared.__contains__, ("sbp_mmhg", "co_l_min")):
        title = f"{'Pressure' if column == 'sbp_mmhg' else 'Cardiac output'} against the reference"
        steps.append((title, "agreement", query_of(measure=column), compared[column].verdict))
    return tuple(View(f"auto-{i}", *step) for i, step in enumerate(steps))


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
        good = good & np.isfinite(results.trends.on_beats("sbp_mmhg")[inside])
    good_s = results.time_s[inside][good]
    if found.topic == "pause" or not len(good_s):
        return at_s
    away = np.abs(good_s - at_s)
    column, _, side = found.topic.partition("-")
    if side in ("under", "over"):  # of the beats that its worst level is from, the most like it
        values = results.trends.on_beats(column)[inside][good]
        near = (away <= STEP_S / 2) & np.isfinite(values)
        away = np.where(near, np.abs(values - median(values[near])), np.inf) if near.any() else away
    return float(good_s[away.argmin()])


def around(episode: Episode) -> Span:
    """With what it is compared against."""
    margin_s = max((episode.end_s - episode.start_s) / 2, LEAST_MARGIN_S)
    first_s = episode.start_s - margin_s
    if episode.before and episode.topic != "pause":
        first_s = min(first_s, episode.before[0])
    return first_s, episode.end_s + margin_s
