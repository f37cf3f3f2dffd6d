"""The Cohort page: many cases at once. Each tab is a module, listed in TABS."""

from collections.abc import Mapping

from dash import Input, clientside_callback, html

from components.controls.widgets import panel, stack, switcher
from pages.cohort import agreement, compare, features, models, responses, table, train

TAB = "cohort-tab"
RESEARCH = ("features", "train", "models")
TABS = {
    "table": ("Table", table.layout),
    "compare": ("Compare phases", compare.layout),
    "responses": ("Response to an event", responses.layout),
    "agreement": ("Validation", agreement.layout),
    "features": ("Features by label", features.layout),
    "train": ("Train", train.layout),
    "models": ("Models", models.layout),
}


def layout(query: Mapping[str, str]) -> html.Div:
    shown = query["tab"] if query.get("tab") in TABS else "agreement"
    titles = {n: title for n, (title, _) in TABS.items() if (n in RESEARCH) == (shown in RESEARCH)}
    top = panel(html.Div(switcher(TAB, titles, shown)))
    return stack(top, html.Div(TABS[shown][1](query), className="stack"))


clientside_callback(
    "tab => hemo.go(`/cohort?tab=${tab}`)", Input(TAB, "value"), prevent_initial_call=True
)
