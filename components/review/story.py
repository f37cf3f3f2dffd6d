"""The story and the findings, each sentence a link to its span."""

from typing import Any

from dash import html

from analysis.findings.episodes import episode_key
from analysis.findings.finding import Finding
from analysis.pipeline.results import Results
from components.controls.widgets import go_to, hint
from components.plots.clock import Clock


def story_list(results: Results) -> html.Ol:
    return html.Ol([html.Li(_sentence(each)) for each in results.story], className="story")


def _sentence(finding: Finding) -> html.Button:
    over = finding.topic.endswith("-over")
    return _link(finding.text, finding, f"told told-{finding.kind}" + " told-over" * over)


def findings_list(results: Results, clock: Clock) -> Any:
    if not results.findings:
        return hint("There is nothing more than the story tells.")
    return [
        _link(
            [html.Time(clock.label(each.start_s)), each.text], each, f"finding finding-{each.kind}"
        )
        for each in results.findings
    ]


def _link(label: Any, finding: Finding, className: str) -> html.Button:
    key = episode_key(finding.topic, finding.start_s) if finding.topic else ""
    return go_to(label, finding.start_s, finding.end_s, className=className, episode=key)
