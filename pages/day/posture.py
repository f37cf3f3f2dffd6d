"""The Day page's posture: the trunk's tilt, the time in each posture, and what upright is."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, html

from components.controls.widgets import alert, button, card, hint, row
from components.day.posture import postures_table, tilt_figure
from components.plots.plotting import Figure, graph
from pages.day.marking import edit_day, set_upright
from pages.shared.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, action, open_case

PLOT, HERE, FIND = "posture-plot", "posture-here", "posture-find"


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    day = opened.results.day
    if not day.movement:
        return [card("Posture", hint(day.why_no("movement")))]
    buttons = row(
        button("Upright at the cursor", HERE),
        button("Find upright automatically", FIND, disabled=day.edits.upright_s is None),
    )
    if not day.posture:
        return [card("Posture", alert(day.why_no("posture")), actions=buttons)]
    at = "" if day.edits.upright_s is None else f", at {opened.clock.label(day.edits.upright_s)}"
    words = (
        f"Upright is {day.posture.upright_from}{at}. Tilt can’t tell sitting from standing, so "
        "‘Stood up’ marks a rise from lying, leaning or squatting."
    )
    parts = [
        card("Tilt of the trunk", graph(PLOT, height=260), actions=buttons),
        card("In each posture", postures_table(opened.results), hint(words)),
    ]
    return [html.Div(parts, className="with-side")]


@callback(Output(PLOT, "figure"), Input(SPAN, "data"), State(CASE, "data"))
def draw(span: list[float] | None, ref: CaseRef) -> Figure:
    opened = open_case(ref)
    return tilt_figure(opened.results, opened.span(span))


@action(Input(HERE, "n_clicks"), State(CURSOR, "data"), State(CASE, "data"))
def upright_here(_: int, at_s: float, ref: CaseRef) -> None:
    set_upright(open_case(ref), float(at_s))


@action(Input(FIND, "n_clicks"), State(CASE, "data"))
def find_upright(_: int, ref: CaseRef) -> None:
    edit_day(open_case(ref), "Had upright found automatically", upright_s=None)
