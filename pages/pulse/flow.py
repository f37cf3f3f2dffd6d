"""The Pulse page's Flow tab: cardiac output by each method, and what follows from it."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props

from analysis.contour.methods import METHOD_LABELS
from analysis.core.errors import InputError
from analysis.core.measures import MEASURES
from components.controls.grid import grid
from components.controls.widgets import (
    attributes,
    button,
    card,
    choices,
    hint,
    link,
    row,
    select,
    tools,
)
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.pulse import flow
from pages.pulse import co_points
from pages.pulse.model_choice import ModelChoice
from pages.shared.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, action, open_case
from pages.shared.view_controls import keep_in_url

TIMELINE, TOOL, LANES, METHOD, WHY = "flow-time", "flow-tool", "flow-lanes", "co-method", "co-why"
METHODS, VALUES, WHEN = "co-methods", "flow-values", "flow-when"
RAP, SET_RAP, RAP_NOTE = "rap", "rap-set", "rap-note"
MODEL = ModelChoice("flow_model", "Regression model")


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    chooser = tools(
        TOOL,
        zoom=("Zoom", "Drag a point to move it."),
        add=("Add point", "Click in the CO lane at the known value."),
    )
    offered = {name: MEASURES[name].label for name in flow.MEASURED[1:]}
    lanes = dmc.MultiSelect(
        id=LANES,
        data=choices(offered),
        value=[name for name in query.get("flow", flow.USUAL_LANES).split(",") if name in offered],
        placeholder="Lanes",
        size="xs",
        miw=260,
        **attributes(aria_label="Lanes"),
    )
    method = select(METHOD, METHOD_LABELS, None, w=170, **attributes(aria_label="CO method"))
    empty = "No points yet, so CO is uncalibrated. Use Add point, or the buttons above."
    points = grid(co_points.TABLE, flow.point_columns(), 190, empty, singleClickEdit=True)
    left = [
        html.Section(
            [row(chooser, lanes, className="spread toolbar"), graph(TIMELINE)], className="card"
        ),
        card(
            "Methods side by side",
            html.Div(id=METHODS),
            row(
                MODEL.control(),
                link("Agreement plots", opened.url("agreement?measure=co_l_min")),
                className="spread",
            ),
            actions=row(html.Span(id=WHY, className="hint"), method),
        ),
        card("CO points", points, actions=co_points.buttons(opened)),
    ]
    rap = dmc.NumberInput(
        id=RAP,
        placeholder="Automatic",
        size="xs",
        w=100,
        hideControls=True,
        **attributes(aria_label="Right atrial pressure, mmHg"),
    )
    right = [
        card("At the cursor", html.Div(id=VALUES, className="stack"), actions=html.Span(id=WHEN)),
        card("RAP, mmHg", html.Div(id=RAP_NOTE), actions=row(rap, button("Set", SET_RAP))),
    ]
    columns = [html.Div(side, className="stack") for side in (left, right)]
    return html.Div(
        [*columns, dcc.Store(id=co_points.GESTURE), co_points.dialog()], className="with-side"
    )


keep_in_url(LANES, "flow")


@callback(
    Output(TIMELINE, "figure"),
    Output(TIMELINE, "style"),
    Input(CASE, "data"),
    Input(SPAN, "data"),
    Input(LANES, "value"),
)
def draw_timeline(ref: CaseRef, span: list[float] | None, lanes: list[str]) -> tuple[Figure, Any]:
    opened = open_case(ref)
    gestures = Gestures(co_points.GESTURE, TOOL)
    figure = flow.flow_figure(opened.results, opened.span(span), lanes, gestures)
    return figure, {"height": f"max({190 + 65 * len(lanes)}px, 42vh)"}


@callback(
    Output(METHODS, "children"),
    Output(METHOD, "value"),
    Output(WHY, "children"),
    Output(co_points.TABLE, "rowData"),
    Output(RAP, "value"),
    Output(RAP_NOTE, "children"),
    Input(CASE, "data"),
)
def draw_tables(ref: CaseRef) -> tuple[Any, ...]:
    results = open_case(ref).results
    edits = results.edits
    rap = results.sources.get("svr_dyn_s_cm5", "").rpartition("; RAP ")[2]
    words = f"Right atrial pressure, for SVR, is {rap}. " * bool(rap)
    words += "If you leave the box empty, it comes from any CVP channel."
    return (
        flow.methods_table(results),
        edits.co_method,
        results.contours.flow.why if results.contours.flow else "",
        flow.point_rows(results),
        "" if edits.rap_mmhg is None else edits.rap_mmhg,
        hint(words),
    )


@callback(
    Output(VALUES, "children"), Output(WHEN, "children"), Input(CASE, "data"), Input(CURSOR, "data")
)
def draw_values(ref: CaseRef, at_s: float) -> tuple[Any, Any]:
    opened = open_case(ref)
    when = hint(f"Medians of the 10 s around {opened.clock.label(at_s)}")
    return flow.values_table(opened.results, at_s), when


@action(Input(METHOD, "value"), State(CASE, "data"))
def choose_method(name: str, ref: CaseRef) -> None:
    opened = open_case(ref)
    before, found = opened.case.edits.co_method, opened.results.contours.flow
    if name == before or name not in METHOD_LABELS:
        return
    for attempt in found.attempts if found else ():
        if attempt.method.name == name and attempt.co_l_min is None:
            set_props(METHOD, {"value": before})
            raise InputError(attempt.source)
    opened.edit(f"Set the CO method to {METHOD_LABELS[name]}", co_method=name)


@action(Input(SET_RAP, "n_clicks"), State(RAP, "value"), State(CASE, "data"))
def set_rap(_: int, value: Any, ref: CaseRef) -> None:
    low, high = MEASURES["rap_mmhg"].plausible
    if value in (None, ""):
        open_case(ref).edit("Left RAP to the files", rap_mmhg=None)
    elif isinstance(value, int | float) and low <= value <= high:
        open_case(ref).edit(f"Set RAP to {value:g} mmHg", rap_mmhg=float(value))
    else:
        raise InputError(f"Type RAP between {low:g} and {high:g} mmHg, or leave it empty.")
