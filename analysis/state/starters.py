"""The models that ship with the app."""

from collections.abc import Collection

from analysis.core.edits import STARTERS
from analysis.models.card import ModelCard
from analysis.pressure.population import EARLIER, LATEST
from analysis.state.model import STARTER, starter_card
from analysis.state.quadrants import FEATURES
from analysis.state.trend_model import real_starter_card

SHIPPED = (LATEST, EARLIER, STARTER)


def starter_cards() -> dict[str, ModelCard]:
    return {name: real_starter_card(name) for name in (LATEST, EARLIER)} | {STARTER: starter_card()}


def model_named(name: str, features: Collection[str], simulated: bool) -> str:
    """Resolve a choice of starters. A real case gets the paper's only with all its features."""
    if name == "starters-2":
        return STARTER if "mw_delay_ms" in features else EARLIER
    if name == STARTERS:
        needed = {"mw_delay_ms"} if simulated else set(FEATURES)
        return STARTER if needed <= set(features) else LATEST
    return name
