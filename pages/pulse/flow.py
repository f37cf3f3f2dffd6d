"""The Pulse page's Flow tab: cardiac output by each method, and what follows from it."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, html, set_props

from analysis.contour.methods import METHOD_LABELS
from analysis.core import MEASURES, InputError
from analysis.table.monitor import monitor_trend
from components.controls import widgets as ui
from components.controls.grid import grid
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.pulse import flow
from pages.pulse.co_points import POINTS
from pages.shared.context import CURSOR, SPAN, OpenCase, case_action, case_callback
from pages.shared.model_choice import ModelChoice
from pages.shared.view_controls import keep_in_url

TIMELINE, TOOL, LANES, METHOD, WHY = "flow-time", "flow-tool", "flow-lanes", "co-method", "co-why"
METHODS, VALUES, WHEN = "co-methods", "flow-values", "flow-when"
RAP, SET_RAP, RAP_NOTE = "rap", "rap-set", "rap-note"
MODEL = ModelChoice("flow_model", "Regression model")


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    chooser = ui.tools(
        TOOL,
        zoom=("Zoom", "Drag a point to move it."),
        add=("Add point", "Click in the CO lane at the known value."),
    )
    offered = {name: MEASURES[name].label for name in flow.MEASURED[1:]}
    listed = query.get("flow", flow.USUAL_LANES)
    lanes = ui.select_many(LANES, offered, listed, placeholder="Lanes", miw=260, named="Lanes")
    method = ui.select(METHOD, METHOD_LABELS, None, w=170, named="CO method")
    empty = "No points yet, so CO is uncalibrated. Use Add point, or the buttons above."
    points = grid(POINTS.table, flow.point_columns(), 190, empty, singleClickEdit=True)
    known = monitor_trend(opened.results.beat_table, "co_l_min") is not None
    left = [
        ui.panel(ui.row(chooser, lanes, className="spread toolbar"), graph(TIMELINE)),
        ui.card(
            "Methods side by side",
            html.Div(id=METHODS),
            ui.row(
                ui.row(MODEL.control(), html.Span(id=MODEL.about)),
                ui.link("Agreement plots", opened.url("agreement?measure=co_l_min")),
                className="spread",
            ),
            actions=ui.row(html.Span(id=WHY, className="hint"), method),
        ),
        ui.card("CO points", points, actions=POINTS.buttons(known)),
    ]
    rap = ui.number_box(RAP, 100, placeholder="Automatic", named="Right atrial pressure, mmHg")
    right = [
        ui.card(
            "Our estimates", html.Div(id=VALUES, className="stack"), actions=html.Span(id=WHEN)
        ),
        ui.card("RAP, mmHg", html.Div(id=RAP_NOTE), actions=ui.row(rap, ui.button("Set", SET_RAP))),
    ]
    return ui.with_side(ui.stack(*left), ui.stack(*right), *POINTS.unseen())


keep_in_url(LANES, "flow")


@case_callback(
    Output(TIMELINE, "figure"),
    Output(TIMELINE, "style"),
    Input(SPAN, "data"),
    Input(LANES, "value"),
)
def draw_timeline(
    opened: OpenCase, span: list[float] | None, lanes: list[str]
) -> tuple[Figure, Any]:
    gestures = Gestures(POINTS.gesture, TOOL)
    figure = flow.flow_figure(opened.results, opened.span(span), lanes, gestures)
    return figure, {"height": f"max({190 + 65 * len(lanes)}px, 42vh)"}


@case_callback(
    Output(METHODS, "children"),
    Output(METHOD, "data"),
    Output(METHOD, "value"),
    Output(WHY, "children"),
    Output(POINTS.table, "rowData"),
    Output(RAP, "value"),
    Output(RAP_NOTE, "children"),
)
def draw_tables(opened: OpenCase) -> tuple[Any, ...]:
    results, edits, fitted = opened.results, opened.case.edits, opened.results.contours.flow
    attempts = fitted.attempts if fitted else ()
    lacking = {each.method.name for each in attempts if each.co_l_min is None} - {edits.co_method}
    words = f"Right atrial pressure, for SVR, is {results.contours.venous.source}. "
    words += "If you leave the box empty, it comes from any CVP channel."
    return (
        flow.methods_table(results),
        ui.choices({name: label for name, label in METHOD_LABELS.items() if name not in lacking}),
        edits.co_method,
        fitted.why if fitted else "",
        flow.point_rows(results),
        "" if edits.rap_mmhg is None else edits.rap_mmhg,
        ui.hint(words),
    )


@case_callback(Output(VALUES, "children"), Output(WHEN, "children"), Input(CURSOR, "data"))
def draw_values(opened: OpenCase, at_s: float) -> tuple[Any, Any]:
    when = ui.hint(f"In the 10 s around {opened.clock.label(at_s)}")
    return flow.values_table(opened.results, at_s), when


@case_action(Input(METHOD, "value"))
def choose_method(opened: OpenCase, name: str) -> None:
    before, found = opened.case.edits.co_method, opened.results.contours.flow
    if name == before or name not in METHOD_LABELS:
        return
    for attempt in found.attempts if found else ():
        if attempt.method.name == name and attempt.co_l_min is None:
            set_props(METHOD, {"value": before})
            raise InputError(f"{attempt.method.label}: {attempt.source}")
    opened.edit(f"Set the CO method to {METHOD_LABELS[name]}", co_method=name)


@case_action(Input(SET_RAP, "n_clicks"), State(RAP, "value"))
def set_rap(opened: OpenCase, _: int, value: Any) -> None:
    low, high = MEASURES["rap_mmhg"].plausible
    if value in (None, ""):
        opened.edit("Left RAP to the files", rap_mmhg=None)
    elif isinstance(value, int | float) and low <= value <= high:
        opened.edit(f"Set RAP to {value:g} mmHg", rap_mmhg=float(value))
    else:
        raise InputError(f"Type RAP between {low:g} and {high:g} mmHg, or leave it empty.")
