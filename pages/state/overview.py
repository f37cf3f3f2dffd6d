"""The State page's first tab: the states over time, the quadrant map, and the episodes."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, clientside_callback, html

from components.controls.grid import grid
from components.controls.widgets import card, columns, hint, row, with_side
from components.plots.plotting import Figure, graph
from components.review import cursor_panel
from components.review.quadrant_map import quadrant_figure
from components.state import tables
from components.state.over_time import states_figure
from pages.shared.context import CURSOR, SPAN, OpenCase, case_callback
from pages.state.marks import MARKED

TIMELINE, MAP, NOW, WHY = "state-timeline", "state-map", "state-now", "state-why"
MEANINGS, AGAINST, EPISODES = "state-meanings", "state-against", "state-episodes"


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    at_cursor = [
        row(html.H2(id=NOW), hint("The line is the path over the span shown"), className="spread"),
        html.Div(graph(MAP), className="state-map"),
        html.Div(id=WHY),
    ]
    episodes = grid(EPISODES, [], 260, "No beat has a state.")
    return [
        with_side(
            html.Section(graph(TIMELINE), className="card"),
            html.Section(at_cursor, className="card"),
            className="state-top",
        ),
        columns(
            card("Time in each state", html.Div(id=MEANINGS)),
            card("Classifier against the measured state", html.Div(id=AGAINST)),
        ),
        card(
            "Episodes",
            episodes,
            actions=hint("Click one to go there. Values are medians."),
            className="rows-act",
        ),
    ]


@case_callback(Output(TIMELINE, "figure"), Input(SPAN, "data"), Input(MARKED, "data"))
def draw_timeline(opened: OpenCase, span: list[float] | None, marked: list[Any]) -> Figure:
    return states_figure(opened.results, opened.span(span), marked)


@case_callback(
    Output(NOW, "children"),
    Output(MAP, "figure"),
    Output(WHY, "children"),
    Input(SPAN, "data"),
    Input(CURSOR, "data"),
)
def draw_map(opened: OpenCase, span: list[float] | None, at_s: float) -> tuple[Any, Figure, Any]:
    results = opened.results
    return (
        [
            f"{opened.clock.label(at_s)} ",
            *cursor_panel.state_heading(results, at_s),
        ],
        quadrant_figure(results, at_s, opened.span(span)),
        cursor_panel.explanation_at(results, at_s),
    )


@case_callback(
    Output(MEANINGS, "children"),
    Output(AGAINST, "children"),
    Output(EPISODES, "columnDefs"),
    Output(EPISODES, "rowData"),
)
def draw_tables(opened: OpenCase) -> tuple[Any, ...]:
    results = opened.results
    return (
        tables.time_in_states(results),
        tables.against_measured(results),
        tables.episode_columns(results),
        tables.episode_rows(results),
    )


clientside_callback(
    """(cell, rows) => {
        const episode = cell && rows.find((each) => each.id === cell.rowId);
        if (!episode) return;
        hemo.view.reveal(episode.start + episode.lasts / 2);
        document.querySelector("main").scrollTo({ top: 0, behavior: "smooth" });
    }""",
    Input(EPISODES, "cellClicked"),
    State(EPISODES, "rowData"),
    prevent_initial_call=True,
)
