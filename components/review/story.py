"""The story, its few large figures, and the list of findings. Each is a link to its span."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core.wording import duration
from analysis.findings.episodes import episode_key
from analysis.findings.finding import Finding
from analysis.findings.story import floor_of
from analysis.pipeline.results import Results
from analysis.sharing.verdicts import Reviewed
from components.controls.widgets import finding_link, go_to, hint, mark, number
from components.plots.clock import Clock
from components.review.episode_card import call_badge


def story_list(story: Sequence[Finding]) -> html.Ol:
    told = (_link(each.text, each, f"told told-{each.kind}") for each in story)
    return html.Ol(list(map(html.Li, told)), className="story")


def key_figures(results: Results) -> dict[str, str]:
    """By name: the lowest pressure or else the range of HR, the time under its limit, good data."""
    pressure, floor = results.trends.levels_if_any("map_mmhg"), floor_of(results.evidence)
    if not (levels := pressure or results.trends.levels_if_any("hr_bpm")):
        return {}
    low, high = (number(float(end(levels.values)), 0) for end in (np.nanmin, np.nanmax))
    figures = {levels.label: f"{low}–{high}"}
    if pressure:
        collapse = next((each for each in results.story if each.kind == "collapse"), None)
        low = number(min(float(np.nanmin(levels.values)), collapse.value), 0) if collapse else low
        figures = {"Lowest MAP" if levels.source.measured else "Lowest MAP, est.": low}
    if floor:
        figures[f"Time {floor.beyond}"] = duration(floor.time_s) if floor.time_s else "none"
    return figures | {"Good data": f"{results.evidence.good_share(levels):.0%}"}


def figure_tiles(results: Results) -> list[html.Div]:
    """The last opens the sentence on how far to trust the case."""
    names: list[Any] = list(figures := key_figures(results))
    names[-1:] = [mark(name, results.story[-1].text) for name in names[-1:]]
    return [html.Div([html.B(v), name]) for name, v in zip(names, figures.values(), strict=True)]


def findings_list(results: Results, episodes: Sequence[Reviewed], clock: Clock) -> Any:
    """Each episode by its title, and then the findings that are no episode."""
    rows = []
    for each, verdict in ((each.episode, each.verdict) for each in episodes):
        words, when = [each.title, verdict and call_badge(verdict)], clock.label(each.start_s)
        rows.append(finding_link(when, words, each.start_s, each.end_s, each.key))
    return rows + other_findings(results, clock) or hint("Nothing was found.")


def other_findings(results: Results, clock: Clock) -> list[html.Button]:
    keys = {each.key for each in results.episodes}
    return [
        _link([html.Time(clock.label(each.start_s)), each.text], each, "finding")
        for each in results.findings
        if episode_key(each.topic, each.start_s) not in keys
    ]


def _link(label: Any, finding: Finding, className: str) -> html.Button:
    key = episode_key(finding.topic, finding.start_s) if finding.topic else ""
    return go_to(label, finding.start_s, finding.end_s, className=className, episode=key)
