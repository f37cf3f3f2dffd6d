"""Which model a case is classified with."""

from typing import Any

from analysis.models.card import ModelCard
from analysis.state.classify import lacking_features
from analysis.state.model import STARTER, starter_card
from components.controls.widgets import alert, hint
from pages.shared.context import OpenCase
from pages.shared.model_choice import ModelChoice


class _StateModelChoice(ModelChoice):
    default = STARTER

    def cards(self, opened: OpenCase) -> dict[str, ModelCard]:
        return {STARTER: starter_card()} | super().cards(opened)

    def describe(self, opened: OpenCase, chosen: str) -> Any:
        if (found := opened.results.states.classification) is None:
            return alert(opened.results.unavailable["state"])
        return hint(f"{found.model.name}. {found.caveat} ", super().describe(opened, chosen))

    def objection(self, opened: OpenCase, card: ModelCard) -> str | None:
        return lacking_features(card, opened.results.states.changes)


MODEL = _StateModelChoice("state_model", "Model")
