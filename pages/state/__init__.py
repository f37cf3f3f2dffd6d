"""The State page: what the classifier says, why, and the labels that retrain it."""

from collections.abc import Mapping

from dash import dcc, html

from analysis.pipeline.results import Results
from analysis.state.quadrants import UNCERTAIN
from components.controls.widgets import panel, row, stack
from pages.shared.context import OpenCase, Page
from pages.shared.tabs import Tab, Tabs
from pages.shared.view_controls import view_controls
from pages.state import explain, features, labels, overview, signals
from pages.state.marks import MARKED
from pages.state.model_choice import MODEL

_INPUTS = "a PPG, or cuff readings"


def _answers(results: Results) -> bool:
    found = results.states.classification
    return found is not None and not set(found.reading) <= {"", UNCERTAIN}


TABS = Tabs(
    "state",
    overview=Tab(
        "Overview",
        overview.layout,
        "heartbeats",
        lambda r: r.states.classification or r.states.measured,
    ),
    explain=Tab("Why (SHAP)", explain.layout, _INPUTS, _answers),
    features=Tab("Features", features.layout, _INPUTS, _answers),
    signals=Tab(
        "Signals",
        signals.layout,
        "a PPG, breathing or chest motion",
        lambda r: r.sources.keys() & signals.LANES,
    ),
    labels=Tab("Labels", labels.layout, research=True),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    switch, body = TABS.layout(opened, query, "overview")
    model = MODEL.control(240), html.Div(id=MODEL.about)
    top = row(switch, *model, row(*view_controls()), className="spread")
    return stack(panel(top), body, dcc.Store(id=MARKED, data=[]))


PAGE = Page("state", "State", layout, needs=TABS.needs)
