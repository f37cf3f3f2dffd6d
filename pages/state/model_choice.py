"""Which model a case is classified with."""

from typing import Any

from analysis.core.edits import STARTERS
from analysis.models.card import ModelCard
from analysis.state.classify import lacking_features
from analysis.state.model import STARTER
from analysis.state.starters import starter_cards, starter_for
from analysis.state.trend_model import REAL_STARTER
from components.controls.widgets import alert, hint
from pages.shared.context import OpenCase
from pages.shared.model_choice import ModelChoice

OFFER = (
    "This case keeps the model that it was reviewed with. Without MW delay, Starter model 2 does "
    "much better on real patients: choose it under Model."
)


class _StateModelChoice(ModelChoice):
    shipped = (REAL_STARTER, STARTER)

    def cards(self, opened: OpenCase) -> dict[str, ModelCard]:
        return starter_cards() | super().cards(opened)

    def chosen(self, opened: OpenCase) -> str:
        named = opened.case.edits.state_model
        return starter_for(opened.results.states.changes) if named == STARTERS else named

    def describe(self, opened: OpenCase, chosen: str) -> Any:
        if (found := opened.results.states.classification) is None:
            return alert(opened.results.unavailable["state"])
        about = hint(f"{found.caveat} {found.model.held_out} ", super().describe(opened, chosen))
        outdone = chosen == STARTER != starter_for(opened.results.states.changes)
        return [about, alert(OFFER, level="info") if outdone else None]

    def objection(self, opened: OpenCase, card: ModelCard) -> str | None:
        return lacking_features(card, opened.results.states.changes)


MODEL = _StateModelChoice("state_model", "Model")
