"""Which model a case is classified with."""

from typing import Any

from analysis.core.edits import STARTERS
from analysis.models.card import ModelCard
from analysis.state.classify import lacking_features
from analysis.state.starters import SHIPPED, model_named, starter_cards
from components.controls.widgets import alert, badge, mark, row
from pages.shared.context import OpenCase
from pages.shared.model_choice import ModelChoice

OFFER = "This case keeps the model that it was reviewed with. {} does better on real patients."


def _resolved(opened: OpenCase, name: str) -> str:
    return model_named(name, opened.results.states.changes, opened.results.simulated)


class _StateModelChoice(ModelChoice):
    shipped = SHIPPED

    def cards(self, opened: OpenCase) -> dict[str, ModelCard]:
        return starter_cards() | super().cards(opened)

    def chosen(self, opened: OpenCase) -> str:
        return _resolved(opened, opened.case.edits.state_model)

    def describe(self, opened: OpenCase, chosen: str) -> Any:
        if (found := opened.results.states.classification) is None:
            return alert(opened.results.unavailable["state"])
        label = "Trained on simulation" if found.model.simulated else "How reliable?"
        shown = [mark(label, f"{found.caveat} {found.model.held_out}")]
        if chosen in SHIPPED[1:] and _resolved(opened, STARTERS) == SHIPPED[0]:
            shown.append(badge("Newer model", title=OFFER.format(starter_cards()[SHIPPED[0]].name)))
        return row(*shown, super().describe(opened, chosen), className="hint")

    def objection(self, opened: OpenCase, card: ModelCard) -> str | None:
        return lacking_features(card, opened.results.states.changes)


MODEL = _StateModelChoice("state_model", "Model")
