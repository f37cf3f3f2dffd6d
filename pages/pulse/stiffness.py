"""The Pulse page's SVA tab: its routes side by side, and stiffness at rest."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, html

from analysis.contour.coronary import DIAGNOSES
from components.controls.widgets import card, hint, panel, row, select, stack, with_side
from components.plots.plotting import graph
from components.pulse import stiffness
from pages.shared.context import OpenCase, case_action, case_callback, timeline_callback
from pages.shared.model_choice import ModelChoice

TIMELINE, ROUTES, REST, GROUPS = "sva-time", "sva-routes", "sva-rest", "sva-groups"
DIAGNOSIS, LIKENESS, UNKNOWN = "diagnosis", "coronary-likeness", "unknown"
LABELS = {UNKNOWN: "Not known"} | DIAGNOSES
MODEL = ModelChoice("coronary_model", "Model")


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    left = [
        panel(graph(TIMELINE, height="max(280px, 44vh)")),
        card("Routes side by side", html.Div(id=ROUTES)),
    ]
    right = [
        card("At rest", html.Div(id=REST, className="stack")),
        card("Against published groups", graph(GROUPS, height=140), hint(stiffness.GROUP_LIMITS)),
    ]
    return with_side(stack(*left), stack(*right), className="pulse-side")


def research_layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    diagnosis = select(DIAGNOSIS, LABELS, None, w=180, named="Known diagnosis")
    return card(
        "Coronary model",
        row(html.Span("Known diagnosis, to train on", className="dim"), diagnosis),
        row(MODEL.control(), html.Span(id=MODEL.about)),
        html.Div(id=LIKENESS),
    )


timeline_callback(TIMELINE)(stiffness.routes_figure)


@case_callback(Output(ROUTES, "children"), Output(REST, "children"), Output(GROUPS, "figure"))
def draw(opened: OpenCase) -> tuple[Any, ...]:
    results = opened.results
    return (
        stiffness.routes_table(results),
        stiffness.at_rest(results),
        stiffness.groups_figure(results),
    )


@case_callback(Output(DIAGNOSIS, "value"), Output(LIKENESS, "children"))
def draw_coronary(opened: OpenCase) -> tuple[Any, ...]:
    results = opened.results
    return (
        results.edits.diagnosis or UNKNOWN,
        stiffness.coronary_words(results)
        or hint("No such model is published. Train one on cases with a known diagnosis."),
    )


@case_action(Input(DIAGNOSIS, "value"))
def set_diagnosis(opened: OpenCase, name: str) -> None:
    if name in LABELS and name != (opened.case.edits.diagnosis or UNKNOWN):
        stored = "" if name == UNKNOWN else name
        opened.edit(f"Set the diagnosis to ‘{LABELS[name]}’", diagnosis=stored)
