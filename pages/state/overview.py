"""The State page's first tab: the states over time, the quadrant map, and the runs."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, clientside_callback, html

from components.controls.grid import grid
from components.controls.widgets import card, columns, hint, panel, with_side
from components.plots.plotting import Figure, graph
from components.review import cursor_panel
from components.review.quadrant_map import quadrant_figure
from components.state import tables
from components.state.over_time import states_figure
from pages.shared.context import CURSOR, SPAN, OpenCase, case_callback, timeline_callback
from pages.state.marks import MARKED

TIMELINE, MAP, NOW, WHY = "state-timeline", "state-map", "state-now", "state-why"
MEANINGS, AGAINST, RUNS = "state-meanings", "state-against", "state-runs"


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    at_cursor = [html.H2(id=NOW), html.Div(graph(MAP), className="state-map"), html.Div(id=WHY)]
    runs = grid(RUNS, [], 260, "No beat has a state.")
    top = with_side(panel(graph(TIMELINE)), panel(*at_cursor), className="state-top")
    times = card("Time in each state", html.Div(id=MEANINGS))
    against = card("Against measured pressure", html.Div(id=AGAINST))
    how = hint("Click one to go there. Values are medians.")
    listed = card("State runs", runs, actions=how, className="rows-act")
    return [top, columns(times, against), listed]


timeline_callback(TIMELINE, Input(MARKED, "data"))(states_figure)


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
        [f"{opened.clock.label(at_s)} ", *cursor_panel.state_heading(results, at_s)],
        quadrant_figure(results, at_s, opened.span(span)),
        cursor_panel.explanation_at(results, at_s),
    )


@case_callback(
    Output(MEANINGS, "children"),
    Output(AGAINST, "children"),
    Output(RUNS, "columnDefs"),
    Output(RUNS, "rowData"),
)
def draw_tables(opened: OpenCase) -> tuple[Any, ...]:
    results = opened.results
    return (
        tables.time_in_states(results),
        tables.against_measured(results),
        tables.run_columns(results),
        tables.run_rows(results),
    )


clientside_callback(
    """(cell, rows) => {
        const run = cell && rows.find((each) => each.id === cell.rowId);
        if (!run) return;
        hemo.view.reveal(run.start + run.lasts / 2);
        document.querySelector("main").scrollTo({ top: 0, behavior: "smooth" });
    }""",
    Input(RUNS, "cellClicked"),
    State(RUNS, "rowData"),
    prevent_initial_call=True,
)
