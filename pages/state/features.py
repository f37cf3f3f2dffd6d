"""The State page's Features tab: where the beats lie, and when they were there."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, html, no_update, set_props

from analysis.pipeline.results import Results
from analysis.state.features import INPUTS
from analysis.state.state_runs import StateRuns
from components.controls.widgets import card, columns, hint, row, switcher
from components.plots.plotting import Figure, graph
from components.state import feature_space, letter_values
from components.state.over_time import ribbons_figure
from components.state.selection import selected_spans
from pages.shared.context import CURSOR, OpenCase, action, case_callback, timeline_callback
from pages.shared.view_controls import keep_in_url
from pages.state.marks import MARKED, clear_button, marks_from

TIMELINE, MATRIX, SPACE, FOLD = "feature-time", "feature-matrix", "feature-space", "fold-change"
LETTERS, LETTER_NOTE, FEATURE = "letter-values", "letter-note", "letter-feature"
BY, VIEW = "feature-by", "feature-view"
MATRIX_BOX, SPACE_BOX = "feature-matrix-box", "feature-space-box"
VIEWS = {"matrix": "Scatter matrix", "3d": "3D"}
HEIGHT = "max(420px, 100vh - 345px)"


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    results = opened.results
    ways = {key: title for key, (title, _) in feature_space.groupings(results).items()}
    features = {name: INPUTS[name].label for name in reversed(results.states.changes)}

    tools = row(
        row(html.Span("Colour by", className="dim"), switcher(BY, ways, query.get("by"))),
        row(hint("Drag around dots, or click one in 3D, to mark their times."), clear_button()),
        className="spread",
    )
    space = card(
        "Feature space",
        html.Div(graph(MATRIX, height=HEIGHT), id=MATRIX_BOX),
        html.Div(graph(SPACE, height=HEIGHT), id=SPACE_BOX, hidden=True),
        actions=switcher(VIEW, VIEWS, query.get("view")),
    )
    letters = card(
        "By label",
        graph(LETTERS, height=300),
        html.P(id=LETTER_NOTE, className="hint"),
        actions=switcher(FEATURE, features or {"hr_bpm": "HR"}, query.get("feature")),
    )
    return [
        html.Section([tools, graph(TIMELINE, height=92)], className="card pinned"),
        columns(space, card("MW fold change against SBP", graph(FOLD, height=HEIGHT))),
        letters,
    ]


for control, name in ((BY, "by"), (VIEW, "view"), (FEATURE, "feature")):
    keep_in_url(control, name)
for plot in (MATRIX, FOLD, LETTERS):
    marks_from(plot)


def _runs(results: Results, by: str) -> StateRuns:
    return feature_space.groupings(results).get(by, ("", results.states.runs))[1]


timeline_callback(TIMELINE, Input(MARKED, "data"))(ribbons_figure)


@case_callback(
    Output(MATRIX, "figure"),
    Output(SPACE, "figure"),
    Output(MATRIX_BOX, "hidden"),
    Output(SPACE_BOX, "hidden"),
    Input(BY, "value"),
    Input(VIEW, "value"),
)
def draw_space(opened: OpenCase, by: str, view: str) -> tuple[Any, Any, bool, bool]:
    results = opened.results
    if view == "3d":
        return no_update, feature_space.space_figure(results, _runs(results, by)), True, False
    return feature_space.matrix_figure(results, _runs(results, by)), no_update, False, True


@case_callback(Output(FOLD, "figure"), Input(BY, "value"))
def draw_fold_change(opened: OpenCase, by: str) -> Figure:
    results = opened.results
    return feature_space.fold_change_figure(results, _runs(results, by))


@case_callback(
    Output(LETTERS, "figure"),
    Output(LETTER_NOTE, "children"),
    Input(BY, "value"),
    Input(FEATURE, "value"),
)
def draw_letters(opened: OpenCase, by: str, feature: str) -> tuple[Figure, str]:
    results = opened.results
    runs = _runs(results, by)
    groups = feature_space.run_groups(results, runs, feature)
    tested = runs is not results.states.runs
    words = letter_values.caption("state run") + " Research has the same across subjects."
    if not tested:
        words = (
            "The classifier’s states come from these very features, so a test would be circular. "
            "Add labels, or a pressure reference, to have one."
        )
    return letter_values.letter_value_figure(groups, feature, "state run", tested), words


@action(Input(SPACE, "clickData"))
def mark_clicked(click: dict[str, Any]) -> None:
    if spans := selected_spans(click["points"]):
        set_props(MARKED, {"data": spans})
        set_props(CURSOR, {"data": spans[0][0]})
