"""Which trained model of a kind a case uses, if any."""

from typing import Any

from dash import Input, Output, State, callback, html

from analysis.core.errors import InputError
from components.controls.widgets import attributes, choices, link, row, select
from components.model_card import menu_label
from pages.shared.context import CASE, CaseRef, action, current_workspace, open_case, require_editor
from workspace.models.case_models import FIELDS, copy_into_case, models_for

NONE = "none"


class ModelChoice:
    """Make one for each field of Edits, when its page is imported."""

    def __init__(self, field: str, title: str) -> None:
        self._field, self._title, self._kind = field, title, FIELDS[field]
        self._id, self._link = f"{self._kind}-model", f"{self._kind}-model-link"
        outputs = [Output(self._id, "data"), Output(self._id, "value")]
        callback(*outputs, Output(self._link, "children"), Input(CASE, "data"))(self._show)
        action(Input(self._id, "value"), State(CASE, "data"))(self._choose)

    def control(self) -> html.Div:
        chooser = select(self._id, {}, None, w=220, **attributes(aria_label=self._title))
        return row(html.Span(self._title, className="dim"), chooser, html.Span(id=self._link))

    def _models(self, case_id: str) -> dict[str, Any]:
        workspace = current_workspace()
        return models_for(workspace.root, workspace.folder(case_id), self._kind)

    def _show(self, ref: CaseRef) -> tuple[Any, str, Any]:
        opened = open_case(ref)
        labels = {NONE: "None"} | {
            id: menu_label(m.card) for id, m in self._models(opened.id).items()
        }
        chosen = getattr(opened.case.edits, self._field) or NONE
        labels.setdefault(chosen, "A model that is missing")
        more = link("About this model", f"/cohort?tab=models&model={chosen}&case={opened.id}")
        if chosen == NONE:
            more = link("Train one", f"/cohort?tab=train&kind={self._kind}")
        return choices(labels), chosen, more

    def _choose(self, id: str, ref: CaseRef) -> None:
        opened, workspace = open_case(ref), current_workspace()
        if id == (getattr(opened.case.edits, self._field) or NONE):
            return
        if id == NONE:
            opened.edit(f"Stopped using a {self._kind} model", **{self._field: ""})
            return
        model = self._models(opened.id).get(id)
        if model is None:
            raise InputError("That model has been removed. Choose another.")
        require_editor()
        copy_into_case(workspace.root, workspace.folder(opened.id), id)
        opened.edit(f"Chose the {self._kind} model ‘{model.card.name}’", **{self._field: id})
