"""The State page: what the classifier says, why, and the labels that retrain it."""

from collections.abc import Mapping

from dash import dcc, html

from components.controls.widgets import row, stack
from pages.shared.context import OpenCase, Page
from pages.shared.tabs import Tabs
from pages.shared.view_controls import view_controls
from pages.state import explain, features, labels, overview, signals
from pages.state.marks import MARKED
from pages.state.model_choice import MODEL

TABS = Tabs(
    "state",
    overview=("Overview", overview.layout),
    explain=("Why (SHAP)", explain.layout),
    features=("Features", features.layout),
    signals=("Signals", signals.layout),
    labels=("Labels", labels.layout),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    switch, body = TABS.layout(opened, query, "overview")
    top = row(switch, MODEL.control(300), row(*view_controls()), className="spread")
    head = html.Section([top, html.Div(id=MODEL.about)], className="card")
    return stack(head, body, dcc.Store(id=MARKED, data=[]))


PAGE = Page("state", "State", layout)
