"""The phases: on the timeline, in a table, and as each measure's mean in turn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from dash import html

from analysis.autonomic.spans import SPAN_MEASURES
from analysis.contour.output import COLUMNS as FLOW_COLUMNS
from analysis.core import Floats, Span
from analysis.core.wording import duration, listing
from analysis.pipeline.results import Results
from analysis.protocol.phases import BASELINE, Phases, last_before, same_name, usual_reference
from analysis.series.pressure import PRESSURES
from components.controls.widgets import go_to, number, swatch, table
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.panels import Panel, panels_figure
from components.plots.plotting import GREY, Figure, faded, text
from components.plots.ribbon import spans_ribbon
from components.plots.timeline import Gestures, Handle, Lane, timeline_figure
from components.review.lanes import lanes_named

MOST_LISTED = 200
MOST_PANELS = 6
PREVIOUS = "previous"
_COLOURS = ("#74c0fc", "#ffc078", "#8ce99a", "#e599f7", "#ffe066", "#66d9e8", "#ffa8a8", "#c0eb75")
_USUAL = ("map_mmhg", "sbp_mmhg", "hr_bpm", "pat_ms", "rmssd_ms", "brs_ms_mmhg")


def colours_of(phases: Phases) -> dict[str, str]:
    own = dict(zip(dict.fromkeys(map(same_name, phases.names)), cycle(_COLOURS)))
    return {name: own[same_name(name)] for name in phases.names}


def phase_lane(phases: Phases, span: Span, movable: bool = False) -> Lane:
    """A handle's id is its phase's row, and 0 for the start or 1 for the end."""
    if not phases.events:
        return Lane.missing("Phases", "None yet")
    lane = spans_ribbon("Phases", phases.spans, phases.names, span, colours_of(phases))
    handles = [
        Handle(f"{row}:{end}", at_s, 0.5, "x")
        for row, edges in enumerate(phases.spans[: MOST_LISTED * movable])
        for end, at_s in enumerate(edges)
    ]
    return replace(lane, handles=handles, weight=0.4)


def phases_timeline(
    results: Results,
    names: Sequence[str],
    span: Span,
    gestures: Gestures | None = None,
    marked: Sequence[Span] = (),
) -> Figure:
    lanes = [phase_lane(results.phases, span, bool(gestures)), *lanes_named(results, names, span)]
    return timeline_figure(lanes, span, results, gestures=gestures, marked=marked)


def measure_labels(results: Results) -> dict[str, str]:
    """Of those that some phase has. An estimate is called one."""
    figures, own = results.phases.figures, results.pressures.sensor
    marks = {c: t.source.suffix for c in FLOW_COLUMNS if (t := results.trends.of(c))}
    marks |= dict.fromkeys(PRESSURES if own and not own.measured else (), ", estimated")
    return {c: figures.measures[c].label + marks.get(c, "") for c in figures.known}


def chosen_measures(results: Results, listed: str) -> list[str]:
    """Those of a URL's list that some phase has, or else the usual ones."""
    known, prefix = results.phases.figures.known, results.pressures.best_prefix
    usual = [prefix * (name in PRESSURES) + name for name in _USUAL]
    usual = [name for name in usual if name in known] or known[:4]
    return [name for name in listed.split(",") if name in known] or usual


def references(results: Results) -> dict[str, str]:
    """What a change can be from. A name is given by the row of its first phase."""
    phases, clock = results.phases, Clock.of(results)
    names = [same_name(name) for name in phases.names[:MOST_LISTED]]
    repeated = {
        f"last-{names.index(name)}": f"The last ‘{phases.names[names.index(name)]}’ before it"
        for name in names
        if names.count(name) > 1
    }
    listed = zip(range(MOST_LISTED), phases.events, strict=False)
    single = {str(row): f"‘{event.text}’ at {clock.label(event.time_s)}" for row, event in listed}
    quiet = {BASELINE: "The case’s baseline"} if phases.baseline else {}
    return {**repeated, **quiet, PREVIOUS: "The phase before it", **single}


def chosen_reference(results: Results, asked: str | None) -> str:
    offered, names = references(results), results.phases.names[:MOST_LISTED]
    if asked and asked in offered:
        return asked
    if (usual := usual_reference(names)) not in names:
        return BASELINE if BASELINE in offered else PREVIOUS
    row = names.index(usual)
    return f"last-{row}" if f"last-{row}" in offered else str(row)


def _changes(phases: Phases, reference: str, column: str) -> Floats:
    values = phases.figures.values[column]
    if reference == BASELINE and phases.baseline:
        return values - phases.baseline.values[column]
    rows = np.arange(len(values))
    if reference == PREVIOUS:
        against = rows - 1
    elif reference.isdecimal():
        against = np.where(rows == int(reference), -1, int(reference))
    else:
        against = np.array(last_before(phases.names, phases.names[int(reference.split("-")[1])]))
    return values - np.append(values, np.nan)[against]


def phases_table(
    results: Results,
    columns: Sequence[str],
    reference: str,
    controls: Callable[[int], Any] | None = None,
) -> html.Table:
    phases, clock, labels = results.phases, Clock.of(results), measure_labels(results)
    figures, colours = phases.figures, colours_of(phases)
    changes = {column: _changes(phases, reference, column) for column in columns}

    def cell(row: int, column: str) -> Any:
        value, change = figures.values[column][row], changes[column][row]
        decimals = figures.measures[column].decimals
        if np.isnan(value):
            return html.Abbr("–", title=figures.reasons[row].get(column, "No good beat has it."))
        moved = f" ({number(change, decimals, signed=True)})" if np.isfinite(change) else ""
        return html.Span([number(value, decimals), html.B(moved)])

    rows = [
        [
            html.Span([swatch(colours[name]), go_to(name, *span) if controls else name]),
            clock.label(span[0]),
            duration(span[1] - span[0]),
            number(figures.good_pct[row], 0, unit="%"),
            *(cell(row, column) for column in columns),
            *([controls(row)] if controls else []),
        ]
        for row, name, span in zip(range(MOST_LISTED), phases.names, phases.spans, strict=False)
    ]
    heads = [
        html.Span(
            [labels[c], html.Br(), html.Small(figures.measures[c].unit)],
            title=f"{figures.measures[c].help} {_source(results, c)}",
        )
        for c in columns
    ]
    head = ["Phase", "Start", "Length", "Good beats", *heads, *([""] if controls else [])]
    return table(head, rows, "figures phases")


def _source(results: Results, column: str) -> str:
    source = results.autonomic.source if column in SPAN_MEASURES else results.sources.get(column)
    return f"Here: {source}." if source else ""


def blank_reasons(results: Results, columns: Sequence[str]) -> list[str]:
    """Why some of the autonomic figures among these columns are blank."""
    said: dict[str, dict[str, None]] = {}
    for reasons in results.phases.figures.reasons[:MOST_LISTED]:
        for column in filter(reasons.__contains__, columns):
            said.setdefault(reasons[column], {})[SPAN_MEASURES[column].label] = None
    lines = [f"Blank {listing(list(labels))}: {why}" for why, labels in said.items()]
    return lines if len(lines) < 3 else [lines[0], "Point at any other dash for its reason."]


def means_figure(results: Results, columns: Sequence[str]) -> Figure:
    phases, labels = results.phases, measure_labels(results)
    if not (phases.events and columns):
        return plotting.blank("No phase has a value to draw.")
    names, colours, panels = phases.names[:MOST_LISTED], colours_of(phases), []
    places = np.arange(len(names), dtype=float)
    for column in columns[:MOST_PANELS]:
        measure = phases.figures.measures[column]
        values = phases.figures.values[column][: len(names)]
        dots = traces.dots(places, values, GREY, size=10, line={"color": GREY, "width": 1})
        dots["marker"]["color"] = [colours[name] for name in names]
        tip = {"hovertext": list(map(text, names))}
        shown = f"%{{hovertext}}: %{{y:.{measure.decimals}f}}<extra></extra>"
        line = traces.curve(places, values, faded(GREY, 0.5)) | {"hoverinfo": "skip"}
        y_range = traces.fitted_range([values], measure.least_span / 2, trim_pct=0)
        y_range = tuple(y_range + np.ptp(y_range) * np.array([-0.08, 0.08]))
        drawn = [line, dots | tip | {"hovertemplate": shown}]
        hidden = {"visible": False, "range": [-0.5, len(names) - 0.5]}
        panels.append(
            Panel(labels[column], measure.unit, drawn, hidden, {"range": y_range, "nticks": 5})
        )
    return panels_figure(panels, 2)
