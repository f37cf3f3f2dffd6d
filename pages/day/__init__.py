"""The Day page: the 24 h overview, what happened in it, and a tab for each part of the analysis."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html

from analysis.core import Role, Span
from analysis.pipeline.results import Results
from components.controls.widgets import go_to, hint, panel, row, stack, with_side
from components.day import spells
from components.day.overview import EVENTS_KEY, overview_figure
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from pages.day import ambulatory, autoregulation, events, marking, nirs, posture
from pages.shared.context import (
    CASE,
    CURSOR,
    CaseRef,
    OpenCase,
    Page,
    case_callback,
    open_case,
    timeline_callback,
)
from pages.shared.context import SPAN as SPAN
from pages.shared.events import event_dialog
from pages.shared.tabs import Tab, Tabs
from pages.shared.view_controls import toolbar
from pages.shared.view_controls import view_controls as view_controls

OVERVIEW, HAPPENED, TO_REVIEW = "day-overview", "day-happened", "day-to-review"
REVIEW_REACH_S = 60.0
TABS = Tabs(
    "day",
    afresh=True,
    pressure=Tab(
        "24 h pressure",
        ambulatory.layout,
        "6 h of pressure, NIRS or an accelerometer",
        lambda r: r.day.ambulatory or (r.day.cuff and not len(r.time_s)),
    ),
    nirs=Tab("NIRS", nirs.layout, "NIRS", lambda r: r.day.has(Role.NIRS)),
    posture=Tab("Posture", posture.layout, "an accelerometer", lambda r: r.day.has(Role.ACCEL)),
    events=Tab("Events", events.layout),
    autoregulation=Tab(
        "Autoregulation",
        autoregulation.layout,
        "NIRS or cerebral flow velocity",
        lambda r: r.day.has(Role.NIRS, Role.FLOW_VELOCITY),
    ),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    switch, body = TABS.layout(opened, query, _opening_tab(opened.results))
    plots = [
        toolbar(marking.tool_switch()),
        html.Div(graph(OVERVIEW), className="fill"),
        row(
            hint(EVENTS_KEY if opened.results.events else ""),
            html.Div(id=TO_REVIEW),
            className="spread",
        ),
    ]
    side = html.Aside(id=HAPPENED, className="card scroll")
    top = with_side(panel(*plots), side, className="day-top")
    is_diary = opened.results.day.ambulatory and not len(opened.results.time_s)
    parts = (switch, body, top) if is_diary else (top, switch, body)
    return stack(*parts, dcc.Store(id=marking.GESTURE), event_dialog())


PAGE = Page("day", "Day", layout, needs=TABS.needs)


def _opening_tab(results: Results) -> str:
    day = results.day
    if day.ambulatory:
        return "pressure"
    if day.brain:
        return "nirs"
    if day.flows:
        return "autoregulation"
    return "pressure" if day.cuff and not results.events else "events"


# On a small screen the tabs are at its foot, and what they hold would open out of sight.
clientside_callback(
    f"""() => {{
        const page = document.querySelector("main");
        const top = document.getElementById("{TABS.id}").getBoundingClientRect().top;
        const by = top - page.clientHeight * 0.45;
        if (top > page.clientHeight * 0.7) page.scrollBy({{ top: by, behavior: "smooth" }});
    }}""",
    Input(TABS.id, "value"),
    prevent_initial_call=True,
)


@timeline_callback(OVERVIEW, Input(TABS.id, "value"))
def draw_overview(results: Results, span: Span, tab: str) -> Figure:
    marked = autoregulation.analysed_spans(results) if tab == "autoregulation" else []
    return overview_figure(results, span, Gestures(marking.GESTURE, marking.TOOL), marked)


@case_callback(Output(HAPPENED, "children"))
def draw_happenings(opened: OpenCase) -> list[Any]:
    results = opened.results
    return [
        html.H2("Symptoms and faints"),
        *spells.spells_list(results),
        html.H2("On standing up", className="ruled"),
        *spells.standing_list(results),
    ]


@callback(Output(TO_REVIEW, "children"), Input(CURSOR, "data"), State(CASE, "data"))
def draw_review_link(at_s: float, ref: CaseRef) -> html.Button:
    label = f"Open {open_case(ref).clock.label(at_s)} in Review →"
    return go_to(label, at_s - REVIEW_REACH_S, at_s + REVIEW_REACH_S, "review", "to-review")
