"""The dialog in which an admin erases a case in the bin for good."""

from typing import Any

import dash_mantine_components as dmc
import flask
from dash import ALL, Input, State, ctx, dcc, html, set_props

from analysis.core import InputError
from components.controls.widgets import alert, button, dialog, text_box
from pages.shared import context
from workspace.cases import erasure

ASK, DIALOG, ABOUT, TARGET, TYPED, ERASE = (
    f"erase-{part}" for part in ("ask", "dialog", "about", "target", "typed", "go")
)
WORD = "erase"


def offer(case_id: str) -> dmc.Button | None:
    if not context.current_account().may("admin"):
        return None
    return button("Erase for good", {"type": ASK, "case": case_id}, c="red")


def layout() -> html.Div:
    form = dialog(
        DIALOG,
        html.Div(id=ABOUT, className="stack"),
        text_box(TYPED, label=f"Type ‘{WORD}’ to confirm"),
        button("Erase it", ERASE, primary=True, color="red"),
        title="Erase a case for good",
    )
    return html.Div([dcc.Store(id=TARGET), form])


@context.action(Input({"type": ASK, "case": ALL}, "n_clicks"))
def ask(_: list[int]) -> None:
    context.require("admin")
    workspace, case_id = context.current_workspace(), ctx.triggered_id["case"]
    name = workspace.history(case_id).get().case.name
    about: list[Any] = [
        html.P(
            f"The files, edits, history, results and exports of ‘{name}’ will be deleted. This "
            "can't be undone. The audit log keeps who did what and when, and nothing else of it."
        ),
        *map(alert, erasure.remains(workspace, case_id).words),
    ]
    set_props(ABOUT, {"children": about})
    set_props(TARGET, {"data": case_id})
    set_props(TYPED, {"value": ""})
    set_props(DIALOG, {"opened": True})


@context.action(Input(ERASE, "n_clicks"), State(TYPED, "value"), State(TARGET, "data"))
def erase(_: int, typed: str | None, case_id: str | None) -> None:
    context.require("admin")
    if (typed or "").strip().lower() != WORD:
        raise InputError(f"Type ‘{WORD}’ to confirm. Nothing was erased.")
    flask.current_app.config["DOSSIERS"].clear()
    left = erasure.erase(context.current_workspace(), case_id or "", context.current_account().name)
    context.notify(" ".join(["The case is erased.", *left.words]), seconds=30)
    context.navigate()
