"""The Cohort page's models tab: every model's card, with export, import and removal."""

import base64
import binascii
import re
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, dcc, html, set_props

from analysis.core import InputError
from analysis.models.card import ModelCard
from analysis.state.starters import starter_cards
from components.controls.widgets import alert, button, card, link, row, table
from components.model_card import feature_labels, model_card, origin_badge, score_words
from pages.shared import context
from workspace.jobs.training import KINDS
from workspace.models import model_file
from workspace.models.library import ModelStore

IMPORT, EXPORT, DOWNLOAD, SHOWN = "model-import", "model-export", "model-download", "model-shown"
REMOVE = "model-remove"


def _store(case_id: str | None = None) -> ModelStore:
    workspace = context.current_workspace()
    return ModelStore(workspace.folder(case_id) if case_id else workspace.root)


def _headline(model: ModelCard) -> str:
    if not model.evaluations:
        return "–"
    name, value = next(iter(model.evaluations[0].scores.items()))
    return f"{name} {score_words(name, value)} ({model.evaluations[0].name})"


def layout(query: Mapping[str, str]) -> list[Any]:
    cards = {model.id: model.card for model in _store().all()} | starter_cards()
    shown = query.get("model") or next(iter(cards))
    rows = []
    for id, each in cards.items():
        url = f"/cohort?tab=models&model={id}"
        name = html.B(each.name) if id == shown else link(each.name, url)
        about = KINDS[each.kind], origin_badge(each), feature_labels(each.features)
        rows.append([name, *about, each.created[:10], _headline(each)])
    listed = card(
        "Models",
        html.Div(
            table(["Name", "Kind", "Origin", "Features", "Made", "Score"], rows),
            className="scroll short-list",
        ),
        actions=dcc.Upload(button("Import a model", "model-choose"), id=IMPORT),
    )
    case_id = None if shown in cards else query.get("case")  # a case keeps one that was removed
    try:
        model = cards.get(shown) or _store(case_id).get(shown).card
    except InputError as error:
        return [listed, alert(str(error))]
    actions = None if shown in starter_cards() else _actions(shown, case_id)
    return [listed, *model_card(model, actions)]


def _actions(id: str, case_id: str | None) -> html.Div:
    sure = [
        html.P("Cases that use it keep their own copy.", className="hint"),
        button("Remove it from the list", REMOVE, primary=True, color="red", mt=6),
    ]
    remove = dmc.Popover(
        [dmc.PopoverTarget(button("Remove", "model-ask")), dmc.PopoverDropdown(sure)],
        keepMounted=True,
        shadow="md",
    )
    stores = [dcc.Store(id=SHOWN, data=[id, case_id]), dcc.Download(id=DOWNLOAD)]
    return row(button("Export", EXPORT), None if case_id else remove, *stores)


@context.action(Input(EXPORT, "n_clicks"), State(SHOWN, "data"))
def export(_: int, shown: list[Any]) -> None:
    store = _store(shown[1])
    name = store.get(shown[0]).card.name
    context.note_export(f"the model ‘{name}’")
    file_name = (re.sub(r"\W+", "-", name).strip("-") or "model") + model_file.SUFFIX
    set_props(DOWNLOAD, {"data": dcc.send_bytes(store.data(shown[0]), file_name)})


@context.action(Input(IMPORT, "contents"), State(IMPORT, "filename"))
def import_model(contents: str, file_name: str) -> None:
    context.require_editor()
    set_props(IMPORT, {"contents": None})  # so that the same file can be chosen again
    try:
        data = base64.b64decode(contents.partition(",")[2])
    except binascii.Error:
        data = b""
    model = _store().add(data, file_name)
    context.notify(f"Imported ‘{model.card.name}’.")
    context.navigate(f"/cohort?tab=models&model={model.id}")


@context.action(Input(REMOVE, "n_clicks"), State(SHOWN, "data"))
def remove(_: int, shown: list[Any]) -> None:
    context.require_editor()
    _store().remove(shown[0])
    context.navigate("/cohort?tab=models")
