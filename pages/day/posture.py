"""The Day page's posture: the trunk's tilt, the time in each posture, and what upright is."""

from collections.abc import Mapping
from typing import Any

from dash import Input, State

from components.controls.widgets import alert, button, card, hint, row, with_side
from components.day.posture import postures_table, tilt_figure
from components.plots.plotting import graph
from pages.day.marking import set_upright
from pages.shared.context import CURSOR, OpenCase, case_action, timeline_callback
from pages.shared.events import edit_day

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
    return [with_side(*parts)]


timeline_callback(PLOT)(tilt_figure)


@case_action(Input(HERE, "n_clicks"), State(CURSOR, "data"))
def upright_here(opened: OpenCase, _: int, at_s: float) -> None:
    set_upright(opened, float(at_s))


@case_action(Input(FIND, "n_clicks"))
def find_upright(opened: OpenCase, _: int) -> None:
    edit_day(opened, "Had upright found automatically", upright_s=None)
