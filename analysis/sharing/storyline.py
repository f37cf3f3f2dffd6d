"""A sequence of views for a case that has none saved, built from its findings."""

import numpy as np

from analysis.core.edits import Span
from analysis.findings.finding import Finding
from analysis.pipeline.results import Results
from analysis.sharing.remarks import LONGEST_TITLE, View, query_of
from analysis.state.quadrants import BASELINE, UNCERTAIN

MOST_FINDINGS = 5
MOST_SUMMED_UP = 3
LEAST_MARGIN_S = 20.0
LEAST_DAY_S = 4 * 3600


def storyline(results: Results) -> tuple[View, ...]:
    """The whole case, its main findings in time order, the states, and how far to trust it."""
    findings, steps = results.findings, []
    has_beats = bool(len(results.time_s))
    chief = [each for each in findings if each.kind not in ("signal", "state")] or list(findings)
    everything = "\n".join(each.text for each in chief[:MOST_SUMMED_UP])
    if tells_of_a_day(results):
        steps.append(("The whole recording, by the clock", "day", "", everything))
    if has_beats or not steps:
        steps.append(("The whole case", "review", "", everything))
    main = [f for f in findings if f.kind not in ("signal", "state") and _is_part(f, results)]
    for finding in sorted(main[:MOST_FINDINGS], key=lambda finding: finding.start_s):
        query = query_of(_around(finding), _telling_moment(results, finding))
        steps.append((_title(finding), "review" if has_beats else "day", query, finding.text))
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
    """Where the cursor starts: in the longest departure from baseline, else mid-case."""
    episodes = results.states.episodes
    if not len(episodes):
        return round(results.duration_s / 2, 2)
    longest = (
        episodes.duration_s * (1 + 100 * ~np.isin(episodes.state, (BASELINE, UNCERTAIN)))
    ).argmax()
    return round(float(episodes.start_s[longest] + episodes.end_s[longest]) / 2, 2)


def _is_part(finding: Finding, results: Results) -> bool:
    return finding.end_s - finding.start_s < 0.8 * results.duration_s


def _telling_moment(results: Results, finding: Finding) -> float:
    """The good beat nearest to where a change has arrived, or to the middle of anything else."""
    at_s = finding.end_s if finding.kind == "change" else (finding.start_s + finding.end_s) / 2
    good = results.usable & (results.time_s > finding.start_s) & (results.time_s < finding.end_s)
    if results.pressures.best:
        good &= np.isfinite(results.pressures.best.map_mmhg)
    good_s = results.time_s[good]
    return float(good_s[np.abs(good_s - at_s).argmin()]) if len(good_s) else at_s


def _around(finding: Finding) -> Span:
    margin_s = max((finding.end_s - finding.start_s) / 2, LEAST_MARGIN_S)
    return finding.start_s - margin_s, finding.end_s + margin_s


def _title(finding: Finding) -> str:
    words = finding.text.split(". ")[0].split(" (")[0].split(", ")[0].rstrip(".")
    return words if len(words) <= LONGEST_TITLE else words[: LONGEST_TITLE - 1] + "…"
