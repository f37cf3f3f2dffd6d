"""The Cohort page: many cases at once. Each tab is a module, listed in TABS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dash import Input, clientside_callback, html

from components.controls.widgets import switcher
from pages.cohort import agreement, features, models, train

TAB = "cohort-tab"


@dataclass(frozen=True)
class Tab:
    slug: str
    title: str
    layout: Callable[[Mapping[str, str]], Any]  # given the URL's query


TABS = (
    Tab("agreement", "Pooled agreement", agreement.layout),
    Tab("features", "Features by label", features.layout),
    Tab("train", "Train", train.layout),
    Tab("models", "Models", models.layout),
)


def layout(query: Mapping[str, str]) -> html.Div:
    shown = next((tab for tab in TABS if tab.slug == query.get("tab")), TABS[0])
    tabs = switcher(TAB, {tab.slug: tab.title for tab in TABS}, shown.slug)
    top = html.Section(html.Div(tabs), className="card")
    return html.Div([top, html.Div(shown.layout(query), className="stack")], className="stack")


clientside_callback(
    "tab => hemo.go(`/cohort?tab=${tab}`)", Input(TAB, "value"), prevent_initial_call=True
)
