"""The State page: what the classifier says, why, and the labels that retrain it."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl

from dash import Input, Output, State, callback, clientside_callback, dcc, html, remount

from components.controls.widgets import row, switcher
from pages.shared.context import CASE, CaseRef, OpenCase, Page, open_case
from pages.shared.view_controls import view_controls
from pages.state import explain, features, labels, model_choice, overview, signals
from pages.state.marks import MARKED

TAB, BODY, QUERY = "state-tab", "state-body", "state-query"
TABS = {
    "overview": ("Overview", overview.layout),
    "explain": ("Why (SHAP)", explain.layout),
    "features": ("Features", features.layout),
    "signals": ("Signals", signals.layout),
    "labels": ("Labels", labels.layout),
}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    tab = query["tab"] if query.get("tab") in TABS else "overview"
    titles = {name: title for name, (title, _) in TABS.items()}
    top = row(
        switcher(TAB, titles, tab),
        model_choice.control(),
        row(*view_controls()),
        className="spread",
    )
    return html.Div(
        [
            html.Section([top, html.Div(id=model_choice.CAVEAT)], className="card"),
            html.Div(TABS[tab][1](opened, query), id=BODY, className="stack"),
            dcc.Store(id=MARKED, data=[]),
            dcc.Store(id=QUERY),
        ],
        className="stack",
    )


PAGE = Page("state", "State", layout)
# The tab that opens reads its choices from the URL as it is now.
clientside_callback(
    "tab => { hemo.keepInUrl({ tab }); return location.search.slice(1); }",
    Output(QUERY, "data"),
    Input(TAB, "value"),
    prevent_initial_call=True,
)


@callback(
    Output(BODY, "children"),
    Input(QUERY, "data"),
    State(CASE, "data"),
    prevent_initial_call=True,
)
def show_tab(search: str, ref: CaseRef) -> Any:
    query = dict(parse_qsl(search))
    return remount(html.Div(TABS[query["tab"]][1](open_case(ref), query), className="stack"))
