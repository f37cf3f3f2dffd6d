"""The Review page: linked lanes with one cursor, the raw strip, and what holds at the cursor."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props

from analysis.core.measures import MEASURES
from components.controls.notes import notes_list
from components.controls.widgets import alert, button, hint, row
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.review import cursor_panel, raw_strip
from components.review.lanes import LANE_LABELS, default_lanes, overview_figure, review_figure
from components.review.quadrant_map import quadrant_figure
from pages.review import cleaning
from pages.shared.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, Page, open_case
from pages.shared.view_controls import keep_in_url, view_controls

OVERVIEW, LANES, STRIP, CHOSEN = "overview", "lanes", "strip", "chosen-lanes"
MOMENT, VALUES, STATE, MAP, WHY, FINDINGS = "moment", "values", "state", "map", "why", "findings"
# The revision in the lanes. All else follows it, so that after an edit the lanes are drawn first.
DRAWN = "drawn"
SOURCE = "state-source"


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    chosen = [name for name in query.get("lanes", "").split(",") if name in LANE_LABELS]
    boxes = [
        html.Div(
            dmc.Checkbox(label=label, value=name, size="xs"),
            title=MEASURES[name].help if name in MEASURES else None,
        )
        for name, label in LANE_LABELS.items()
    ]
    picker = dmc.Popover(
        [
            dmc.PopoverTarget(button("Lanes", "pick-lanes")),
            dmc.PopoverDropdown(
                dmc.CheckboxGroup(
                    dmc.SimpleGrid(boxes, cols=2, spacing="xs"),
                    id=CHOSEN,
                    value=chosen or list(default_lanes(opened.results)),
                )
            ),
        ],
        keepMounted=True,
        trapFocus=True,
        returnFocus=True,
        shadow="md",
    )
    plots = [
        row(cleaning.span_tools(), row(picker, *view_controls()), className="spread toolbar"),
        graph(OVERVIEW, height=58),
        html.Div(graph(LANES), className="grow"),
        row(cleaning.beat_tools(), hint(raw_strip.LEGEND), className="spread toolbar"),
        html.Div(graph(STRIP), className="strip"),
    ]
    at_cursor = [
        row(html.H2(id=MOMENT), html.Span("Δ baseline", className="hint"), className="spread"),
        html.Div(id=VALUES),
        row(html.H2(id=STATE), html.Span(id=SOURCE, className="hint"), className="ruled"),
        html.Div(graph(MAP), className="map"),
        html.Div(id=WHY),
        html.H2("Findings", className="ruled"),
        html.Div(id=FINDINGS, className="findings"),
    ]
    return html.Div(
        [
            html.Section(plots, className="card plots"),
            html.Aside(at_cursor, className="card"),
            dcc.Store(id=DRAWN, data=opened.ref),
            dcc.Store(id=cleaning.GESTURE),
            cleaning.reason_dialog(),
        ],
        className="review",
    )


PAGE = Page("review", "Review", layout)


keep_in_url(CHOSEN, "lanes")


@callback(Output(OVERVIEW, "figure"), Input(DRAWN, "data"))
def draw_overview(ref: CaseRef) -> Figure:
    return overview_figure(open_case(ref).results)


@callback(
    Output(LANES, "figure"),
    Input(CASE, "data"),
    Input(SPAN, "data"),
    Input(CHOSEN, "value"),
    State(DRAWN, "data"),
)
def draw_lanes(ref: CaseRef, span: list[float] | None, chosen: list[str], drawn: CaseRef) -> Figure:
    opened = open_case(ref)
    if ref != drawn:
        set_props(DRAWN, {"data": ref})
    gestures = Gestures(cleaning.GESTURE, cleaning.SPAN_TOOL)
    return review_figure(opened.results, chosen, opened.span(span), gestures)


@callback(Output(STRIP, "figure"), Input(DRAWN, "data"), Input(CURSOR, "data"))
def draw_strip(ref: CaseRef, at_s: float) -> Figure:
    gestures = Gestures(cleaning.GESTURE, cleaning.BEAT_TOOL)
    return raw_strip.strip_figure(open_case(ref).results, at_s, gestures)


@callback(
    Output(MOMENT, "children"),
    Output(VALUES, "children"),
    Output(STATE, "children"),
    Output(SOURCE, "children"),
    Output(MAP, "figure"),
    Output(WHY, "children"),
    Input(DRAWN, "data"),
    Input(CURSOR, "data"),
    Input(CHOSEN, "value"),
)
def draw_cursor_panel(ref: CaseRef, at_s: float, chosen: list[str]) -> tuple[Any, ...]:
    opened = open_case(ref)
    results = opened.results
    return (
        f"At {opened.clock.label(at_s)}",
        cursor_panel.values_table(results, at_s, chosen),
        cursor_panel.state_heading(results, at_s),
        cursor_panel.state_source(results, at_s),
        quadrant_figure(results, at_s),
        cursor_panel.explanation_at(results, at_s),
    )


@callback(Output(FINDINGS, "children"), Input(DRAWN, "data"))
def draw_findings(ref: CaseRef) -> list[Any]:
    opened = open_case(ref)
    findings = cursor_panel.findings_list(opened.results, opened.clock)
    notes = html.Div(notes_list(opened.case.notes, opened.clock))
    return [notes, html.Div(findings), *map(alert, opened.results.warnings)]
