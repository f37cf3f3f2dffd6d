"""Undo, redo and the list of a case's revisions."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, ctx, html, set_props
from dash.exceptions import PreventUpdate

from analysis.core import InputError
from analysis.sharing.dossier import local_time
from components.controls.widgets import button, hint, icon_button, table
from pages.shared.context import OpenCase, action, case_action, case_callback, notify

UNDO, REDO, SHOW, DRAWER, LIST = "undo", "redo", "show-history", "history", "history-list"
GO_BACK, PAGER = "go-back", "history-page"
PER_PAGE = 30


def controls(opened: OpenCase) -> list[Any]:
    listing = [
        html.Div(id=LIST),
        dmc.Pagination(id=PAGER, total=1, value=1, size="sm", hideWithOnePage=True),
    ]
    return [
        icon_button("undo", "Undo (Ctrl+Z)", UNDO, disabled=opened.revision.undo_to is None),
        icon_button("redo", "Redo (Ctrl+Shift+Z)", REDO, disabled=opened.revision.redo_to is None),
        icon_button("history", "History", SHOW),
        dmc.Drawer(
            listing, id=DRAWER, title="History", position="right", size="lg", keepMounted=True
        ),
    ]


@case_callback(Output(UNDO, "disabled"), Output(REDO, "disabled"), laid_out=True)
def enable(opened: OpenCase) -> tuple[bool, bool]:
    revision = opened.revision
    return revision.undo_to is None, revision.redo_to is None


@case_action(Input(UNDO, "n_clicks"), Input(REDO, "n_clicks"))
def step(opened: OpenCase, _undo: int, _redo: int) -> None:
    history = opened.history
    move = history.undo if ctx.triggered_id == UNDO else history.redo
    opened.commit(lambda author: move(opened.revision.number, author))
    notify(history.get().summary, seconds=2)


@action(Input(SHOW, "n_clicks"))
def show(_: int) -> None:
    set_props(DRAWER, {"opened": True})


@case_callback(
    Output(LIST, "children"),
    Output(PAGER, "total"),
    Input(DRAWER, "opened"),
    Input(PAGER, "value"),
    laid_out=True,
)
def draw_list(opened: OpenCase, shown: bool, page: int) -> tuple[Any, int]:
    if not shown:
        raise PreventUpdate
    numbers = opened.history.numbers()[::-1]
    rows = [_row(opened, number) for number in numbers[(page - 1) * PER_PAGE : page * PER_PAGE]]
    intro = hint("Every edit is saved at once. Going back adds a revision, so nothing is lost.")
    return [intro, table(["", "Edit", "By", "When", ""], rows)], -(-len(numbers) // PER_PAGE)


def _row(opened: OpenCase, number: int) -> list[Any]:
    try:
        revision = opened.history.get(number)
    except InputError as error:
        return [number, str(error), "", "", ""]
    back = (
        "Shown"
        if number == opened.revision.number
        else button("Go back", {"type": GO_BACK, "number": number})
    )
    return [number, revision.summary, revision.author.name, local_time(revision.time), back]


@case_action(Input({"type": GO_BACK, "number": ALL}, "n_clicks"))
def go_back(opened: OpenCase, _: list[int]) -> None:
    number = int(ctx.triggered_id["number"])
    opened.commit(lambda author: opened.history.go_back(opened.revision.number, number, author))
