"""Which trained model of a kind a case uses, if any."""

from typing import Any

from dash import Input, Output, html, set_props

from analysis.core import InputError
from analysis.models.card import ModelCard
from components.controls.widgets import choices, link, row, select
from components.model_card import menu_label
from pages.shared import context
from pages.shared.context import OpenCase, case_action, case_callback
from workspace.models.case_models import FIELDS, copy_into_case, models_for


class ModelChoice:
    """Make one for each field of Edits, when its page is imported."""

    default = "none"
    shipped: tuple[str, ...] = ()  # the choices that need no file

    def __init__(self, field: str, title: str) -> None:
        self._field, self._title, self._kind = field, title, FIELDS[field]
        self._id, self.about = f"{self._kind}-model", f"{self._kind}-caveat"
        outputs = [Output(self._id, "data"), Output(self._id, "value")]
        case_callback(*outputs, Output(self.about, "children"))(self._show)
        case_action(Input(self._id, "value"))(self._choose)

    def control(self, width: int = 220) -> html.Div:
        """Lay out an element with the id `about` too."""
        chooser = select(self._id, {}, None, w=width, named=self._title)
        return row(html.Span(self._title, className="dim"), chooser)

    def cards(self, opened: OpenCase) -> dict[str, ModelCard]:
        workspace = context.current_workspace()
        models = models_for(workspace.root, workspace.folder(opened.id), self._kind)
        return {id: model.card for id, model in models.items()}

    def chosen(self, opened: OpenCase) -> str:
        return getattr(opened.case.edits, self._field) or self.default

    def describe(self, opened: OpenCase, chosen: str) -> Any:
        if chosen == self.default:
            return link("Train one", f"/cohort?tab=train&kind={self._kind}")
        return link("About this model", f"/cohort?tab=models&model={chosen}&case={opened.id}")

    def objection(self, opened: OpenCase, card: ModelCard) -> str | None:
        """Why this case can't use a model."""
        return None

    def _show(self, opened: OpenCase) -> tuple[Any, str, Any]:
        labels = {} if self.shipped else {self.default: "None"}
        labels |= {id: menu_label(card) for id, card in self.cards(opened).items()}
        chosen = self.chosen(opened)
        labels.setdefault(chosen, "A model that is missing")
        return choices(labels), chosen, self.describe(opened, chosen)

    def _choose(self, opened: OpenCase, id: str) -> None:
        workspace = context.current_workspace()
        if id == (before := self.chosen(opened)):
            return
        if id == self.default and not self.shipped:
            opened.edit(f"Stopped using a {self._kind} model", **{self._field: ""})
            return
        try:
            if (card := self.cards(opened).get(id)) is None:
                raise InputError("That model has been removed. Choose another.")
            if id not in self.shipped:
                if problem := self.objection(opened, card):
                    raise InputError(problem)
                context.require_editor()
                copy_into_case(workspace.root, workspace.folder(opened.id), id)
            opened.edit(f"Chose the {self._kind} model ‘{card.name}’", **{self._field: id})
        except InputError:
            set_props(self._id, {"value": before})
            raise
