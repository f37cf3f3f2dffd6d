"""The Pulse page's SVA tab: its routes side by side, and stiffness at rest."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, html

from analysis.contour.coronary import DIAGNOSES
from components.controls.widgets import attributes, card, hint, row, select
from components.plots.plotting import Figure, graph
from components.pulse import stiffness
from pages.pulse.model_choice import ModelChoice
from pages.shared.context import CASE, SPAN, CaseRef, OpenCase, action, open_case

TIMELINE, ROUTES, REST, GROUPS = "sva-time", "sva-routes", "sva-rest", "sva-groups"
DIAGNOSIS, LIKENESS, UNKNOWN = "diagnosis", "coronary-likeness", "unknown"
LABELS = {UNKNOWN: "Not known"} | DIAGNOSES
MODEL = ModelChoice("coronary_model", "Model")


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    left = [
        html.Section(graph(TIMELINE, height="max(280px, 44vh)"), className="card"),
        card("Routes side by side", html.Div(id=ROUTES)),
    ]
    diagnosis = select(DIAGNOSIS, LABELS, None, w=180, **attributes(aria_label="Known diagnosis"))
    right = [
        card("At rest", html.Div(id=REST, className="stack")),
        card("Against published groups", graph(GROUPS, height=140), hint(stiffness.GROUP_LIMITS)),
        card(
            "Coronary model",
            row(html.Span("Known diagnosis, to train on", className="dim"), diagnosis),
            MODEL.control(),
            html.Div(id=LIKENESS),
        ),
    ]
    return html.Div(
        [html.Div(side, className="stack") for side in (left, right)],
        className="with-side pulse-side",
    )


@callback(Output(TIMELINE, "figure"), Input(CASE, "data"), Input(SPAN, "data"))
def draw_timeline(ref: CaseRef, span: list[float] | None) -> Figure:
    opened = open_case(ref)
    return stiffness.routes_figure(opened.results, opened.span(span))


@callback(
    Output(ROUTES, "children"),
    Output(REST, "children"),
    Output(GROUPS, "figure"),
    Output(DIAGNOSIS, "value"),
    Output(LIKENESS, "children"),
    Input(CASE, "data"),
)
def draw(ref: CaseRef) -> tuple[Any, ...]:
    results = open_case(ref).results
    return (
        stiffness.routes_table(results),
        stiffness.at_rest(results),
        stiffness.groups_figure(results),
        results.edits.diagnosis or UNKNOWN,
        stiffness.coronary_words(results)
        or hint("No such model is published. Train one on cases with a known diagnosis."),
    )


@action(Input(DIAGNOSIS, "value"), State(CASE, "data"))
def set_diagnosis(name: str, ref: CaseRef) -> None:
    opened = open_case(ref)
    if name in LABELS and name != (opened.case.edits.diagnosis or UNKNOWN):
        stored = "" if name == UNKNOWN else name
        opened.edit(f"Set the diagnosis to ‘{LABELS[name]}’", diagnosis=stored)
