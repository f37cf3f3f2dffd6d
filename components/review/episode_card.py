"""One episode: before against during, the pulse shapes overlaid, its cause, and events nearby."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from dash import html

from analysis.contour.beat_shapes import superimpose, waves_of
from analysis.core import Unavailable
from analysis.core.wording import percent_change
from analysis.findings.episodes import Episode, cause_of, changes_in, events_near
from analysis.pipeline.results import Results
from analysis.sharing.dossier import byline
from analysis.sharing.remarks import CALLS, Verdict
from analysis.sharing.verdicts import Reviewed
from components.controls import widgets as ui
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, Figure, axis
from components.review.limits import BEYOND

MOST_EVENTS = 4
_LEVELS = {"": "info", "confirmed": "good", "artefact": "warning"}


def nearest_episode(episodes: Sequence[Reviewed], key: str) -> Reviewed | None:
    """An edit may have moved the one that the key names, or left only its verdict."""
    topic, _, start = key.rpartition("-")
    start_s, topic = int(start[:12]) if start.isdecimal() else 0, topic.removesuffix("-was")

    def distance(each: Reviewed) -> tuple[bool, bool, float]:
        own = each.episode
        return own.key != key, not own.topic.startswith(topic), abs(own.start_s - start_s)

    return min(episodes, key=distance, default=None)


def sentences(results: Results, episode: Episode) -> list[str]:
    cause = cause_of(results.evidence, episode)
    return [episode.text, *([f"It came {cause}."] if cause else [])]


def changes_table(results: Results, episode: Episode, units: bool = True) -> html.Table | None:
    rows = []
    for change in changes_in(results.evidence, episode):
        measure = results.measures[change.column]
        name = ui.measure_name(measure, change.source, change.label, units)
        moved = ui.number(change.during - change.before, measure.decimals, signed=True)
        if measure.unit != "%" and change.before > 0 and np.isfinite(change.during):
            moved = percent_change(change.before, change.during)
        values = (ui.number(each, measure.decimals) for each in (change.before, change.during))
        rows.append([name, *values, html.B(moved)])
    return ui.table(["", "Before", "During", "Change"], rows, "figures changes") if rows else None


def shapes_figure(results: Results, episode: Episode) -> Figure | None:
    """The median beat of each span, from the pressure if there is one."""
    flow, drawn, unit = results.contours.flow, [], ""
    wave = next(iter(waves_of(results.beat_table, flow).values()), None)
    spans = {"Before": (episode.before, GREY), "During": (episode.during, BEYOND)}
    for name, (span, colour) in spans.items():
        with suppress(Unavailable):
            if wave and span:
                shape = superimpose(results.beat_table, flow, wave, span)
                own = shape.time_s <= shape.points.get("End", (np.inf,))[0]
                line = traces.curve(1000 * shape.time_s[own], shape.median[own], colour, width=2.2)
                drawn.append(line | {"name": name, "hoverinfo": "skip"})
                unit = shape.unit
    if not (wave and drawn):
        return None
    return plotting.figure(
        drawn,
        xaxis=axis(f"The median beat of ‘{plotting.text(wave.signal.name)}’ (ms)", zeroline=False),
        yaxis=axis(unit or "Of its height", zeroline=False, nticks=5),
        showlegend=True,
        dragmode=False,
    )


def spans_words(episode: Episode, clock: Clock) -> str:
    before = clock.span_label(*episode.before) if episode.before else "not recorded"
    return f"Medians. Before: {before}. During, at its worst: {clock.span_label(*episode.during)}."


def events_list(results: Results, episode: Episode, clock: Clock) -> Any:
    near = events_near(results.events, episode)
    shown = sorted(near, key=lambda event: abs(event.time_s - episode.start_s))[:MOST_EVENTS]
    links = [
        ui.finding_link(
            clock.label(each.time_s), [each.text], each.time_s, each.end_s or each.time_s
        )
        for each in sorted(shown, key=lambda event: event.time_s)
    ]
    more = ui.hint(f"And {len(near) - len(shown)} more.") if len(near) > len(shown) else None
    return html.Div([*links, more]) if links else ui.hint("No event was noted within 5 min of it.")


def call_badge(verdict: Verdict | None) -> html.Span:
    call = verdict.call if verdict else ""
    who = byline(verdict.author, verdict.written) if verdict else ""
    return ui.badge(CALLS[call], _LEVELS[call], who)


def episodes_table(episodes: Sequence[Reviewed], clock: Clock) -> html.Table:
    rows = [
        [
            ui.go_to(clock.label(each.episode.start_s), each.episode.start_s, each.episode.end_s),
            clock.label(each.episode.end_s),
            [html.B(each.episode.title), ui.hint(each.episode.text)],
            [call_badge(each.verdict), *said_of(each.verdict)],
        ]
        for each in episodes
    ]
    return ui.table(["From", "To", "Episode", "Reviewer"], rows, "episodes")


def said_of(verdict: Verdict | None) -> list[Any]:
    if verdict is None:
        return []
    comment = html.P(verdict.comment, className="typed") if verdict.comment else None
    return [comment, ui.hint(byline(verdict.author, verdict.written))]
