"""The Day page: the 24 h overview, what happened in it, and a tab for each part of the analysis."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl

from dash import Input, Output, State, callback, clientside_callback, dcc, html, remount

from analysis.pipeline.results import Results
from components.controls.widgets import go_to, hint, row, switcher
from components.day import spells
from components.day.overview import EVENTS_KEY, overview_figure
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from pages.day import ambulatory, autoregulation, events, marking, nirs, posture
from pages.shared.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, Page, open_case
from pages.shared.view_controls import view_controls

OVERVIEW, HAPPENED, TO_REVIEW = "day-overview", "day-happened", "day-to-review"
TAB, BODY, QUERY = "day-tab", "day-body", "day-query"
REVIEW_REACH_S = 60.0
TABS = {
    "pressure": ("24 h pressure", ambulatory.layout),
    "nirs": ("NIRS", nirs.layout),
    "posture": ("Posture", posture.layout),
    "events": ("Events", events.layout),
    "autoregulation": ("Autoregulation", autoregulation.layout),
}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    tab = query["tab"] if query.get("tab") in TABS else _opening_tab(opened.results)
    plots = [
        row(marking.tool_switch(), row(*view_controls()), className="spread toolbar"),
        html.Div(graph(OVERVIEW), className="fill"),
        row(
            hint(EVENTS_KEY if opened.results.events else ""),
            html.Div(id=TO_REVIEW),
            className="spread",
        ),
    ]
    return html.Div(
        [
            html.Div(
                [
                    html.Section(plots, className="card"),
                    html.Aside(id=HAPPENED, className="card scroll"),
                ],
                className="with-side day-top",
            ),
            row(switcher(TAB, {name: title for name, (title, _) in TABS.items()}, tab)),
            html.Div(id=BODY, className="day-body"),
            dcc.Store(id=QUERY),
            marking.event_dialog(),
        ],
        className="stack",
    )


PAGE = Page("day", "Day", layout)


def _opening_tab(results: Results) -> str:
    day = results.day
    if day.ambulatory:
        return "pressure"
    if day.brain:
        return "nirs"
    return "autoregulation" if day.flows else "events" if results.events else "pressure"


# A tab is laid out afresh after each edit, and reads its choices from the URL as it is then.
clientside_callback(
    "(tab, ref) => { hemo.keepInUrl({ tab }); return [location.search.slice(1), ref.revision]; }",
    Output(QUERY, "data"),
    Input(TAB, "value"),
    Input(CASE, "data"),
)
# On a small screen the tabs are at its foot, and what they hold would open out of sight.
clientside_callback(
    f"""() => {{
        const page = document.querySelector("main");
        const top = document.getElementById("{TAB}").getBoundingClientRect().top;
        const by = top - page.clientHeight * 0.45;
        if (top > page.clientHeight * 0.7) page.scrollBy({{ top: by, behavior: "smooth" }});
    }}""",
    Input(TAB, "value"),
    prevent_initial_call=True,
)


@callback(Output(BODY, "children"), Input(QUERY, "data"), State(CASE, "data"))
def show_tab(asked: list[Any] | None, ref: CaseRef) -> Any:
    query = dict(parse_qsl(asked[0])) if asked else {}
    if query.get("tab") not in TABS:
        return None
    return remount(html.Div(TABS[query["tab"]][1](open_case(ref), query), className="stack"))


@callback(Output(OVERVIEW, "figure"), Input(CASE, "data"), Input(SPAN, "data"), Input(TAB, "value"))
def draw_overview(ref: CaseRef, span: list[float] | None, tab: str) -> Figure:
    opened = open_case(ref)
    marked = autoregulation.analysed_spans(opened.results) if tab == "autoregulation" else []
    gestures = Gestures(marking.GESTURE, marking.TOOL)
    return overview_figure(opened.results, opened.span(span), gestures, marked)


@callback(Output(HAPPENED, "children"), Input(CASE, "data"))
def draw_happenings(ref: CaseRef) -> list[Any]:
    results = open_case(ref).results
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
