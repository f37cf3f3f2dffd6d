"""Times marked on the page's timelines by selecting points in its plots."""

from typing import Any

from dash import Input, set_props

from components.controls.widgets import button
from components.state.selection import selected_spans
from pages.shared.context import action

MARKED = "state-marked"  # a list of spans
CLEAR = "clear-marks"


def marks_from(graph: str) -> None:
    @action(Input(graph, "selectedData"))
    def mark(selection: dict[str, Any]) -> None:
        # Redrawing a figure reports an empty selection, which is not the user's.
        if spans := selected_spans(selection.get("points", ())):
            set_props(MARKED, {"data": spans})


def clear_button() -> Any:
    return button("Clear marks", CLEAR)


@action(Input(CLEAR, "n_clicks"))
def clear(_: int) -> None:
    set_props(MARKED, {"data": []})
