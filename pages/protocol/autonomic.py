"""The Protocol page's HRV and baroreflex, of a phase or of the span on screen."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, html

from analysis.core import Span
from analysis.core.wording import duration
from analysis.pipeline.results import Results
from components.controls.widgets import card, columns, hint, panel, row, select, with_side
from components.plots.plotting import Figure, graph
from components.protocol import autonomic as shown
from components.protocol.phases import phases_timeline
from pages.shared.context import SPAN, OpenCase, case_callback, timeline_callback
from pages.shared.view_controls import keep_in_url, view_controls

TIMELINE, OVER, FIGURES = "autonomic-timeline", "autonomic-over", "autonomic-figures"
PLOTS = [f"autonomic-plot-{number}" for number in range(len(shown.TITLES))]


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    spans = shown.span_choices(opened.results)
    over = query["over"] if query.get("over") in spans else shown.ON_SCREEN
    choice = row("Figures of", select(OVER, spans, over, named="Figures of", w=240))
    toolbar = row(choice, hint("Drag to choose a span."), row(*view_controls()), className="spread")
    timeline = html.Div(graph(TIMELINE), className="protocol-plot tall")
    plots = (
        card(t, graph(id, height="max(220px, 30vh)"))
        for t, id in zip(shown.TITLES, PLOTS, strict=True)
    )
    return [
        with_side(
            panel(toolbar, timeline), html.Aside(id=FIGURES, className="card"), className="even"
        ),
        columns(*plots, className="four"),
    ]


keep_in_url(OVER, "over")


@timeline_callback(TIMELINE, Input(OVER, "value"))
def draw_timeline(results: Results, span: Span, over: str) -> Figure:
    chosen = shown.chosen_span(results, over, span)
    return phases_timeline(results, shown.LANES, span, marked=[] if chosen == span else [chosen])


@case_callback(
    Output(FIGURES, "children"),
    *(Output(id, "figure") for id in PLOTS),
    Input(SPAN, "data"),
    Input(OVER, "value"),
)
def draw_figures(opened: OpenCase, stored: list[float] | None, over: str) -> list[Any]:
    span = shown.chosen_span(opened.results, over, opened.span(stored))
    found = opened.results.autonomic.of(*span)
    title = html.H2(f"{opened.clock.span_label(*span)}, {duration(found.length_s)}")
    words = map(hint, shown.figures_words(found))
    return [[title, shown.figures_table(found), *words], *shown.plots(found)]
