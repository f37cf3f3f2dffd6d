"""Which model a case is classified with."""

from typing import Any

from dash import Input, Output, State, callback, html, set_props

from analysis.core.errors import InputError
from analysis.models.card import ModelCard
from analysis.state.classify import lacking_features
from analysis.state.model import KIND, STARTER, starter_card
from components.controls.widgets import alert, attributes, choices, hint, link, row, select
from components.model_card import menu_label
from pages.shared.context import (
    CASE,
    CaseRef,
    OpenCase,
    action,
    current_workspace,
    open_case,
    require_editor,
)
from workspace.models.case_models import copy_into_case, models_for

MODEL, CAVEAT = "state-model", "state-caveat"


def control() -> html.Div:
    chooser = select(MODEL, {}, None, w=300, **attributes(aria_label="Model"))
    return row(html.Span("Model", className="dim"), chooser)


def _cards(opened: OpenCase) -> dict[str, ModelCard]:
    workspace = current_workspace()
    models = models_for(workspace.root, workspace.folder(opened.id), KIND)
    return {STARTER: starter_card()} | {id: model.card for id, model in models.items()}


@callback(
    Output(MODEL, "data"), Output(MODEL, "value"), Output(CAVEAT, "children"), Input(CASE, "data")
)
def show_choice(ref: CaseRef) -> tuple[Any, str, Any]:
    opened = open_case(ref)
    labels = {id: menu_label(card) for id, card in _cards(opened).items()}
    chosen, found = opened.case.edits.state_model, opened.results.states.classification
    labels.setdefault(chosen, "A model that is missing")
    if found is None:
        return choices(labels), chosen, alert(opened.results.unavailable["state"])
    card = link("About this model", f"/cohort?tab=models&model={chosen}&case={opened.id}")
    return choices(labels), chosen, hint(f"{found.model.name}. {found.caveat} ", card)


@action(Input(MODEL, "value"), State(CASE, "data"))
def choose(id: str, ref: CaseRef) -> None:
    opened, workspace = open_case(ref), current_workspace()
    before = opened.case.edits.state_model
    if id == before:
        return
    try:
        card = _cards(opened).get(id)
        if card is None:
            raise InputError("That model has been removed. Choose another.")
        if id != STARTER:
            if problem := lacking_features(card, opened.results.states.changes):
                raise InputError(problem)
            require_editor()
            copy_into_case(workspace.root, workspace.folder(opened.id), id)
        opened.edit(f"Chose the state model ‘{card.name}’", state_model=id)
    except InputError:
        set_props(MODEL, {"value": before})
        raise
