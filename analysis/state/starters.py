"""The models that ship with the app."""

from collections.abc import Collection

from analysis.models.card import ModelCard
from analysis.pressure import population
from analysis.state.model import STARTER, starter_card
from analysis.state.trend_model import REAL_STARTER, real_starter_card


def starter_cards() -> dict[str, ModelCard]:
    return {REAL_STARTER: real_starter_card(population.shipped()), STARTER: starter_card()}


def starter_for(features: Collection[str]) -> str:
    """The paper's where there is MW delay, which no real recording of ours has beside pressure."""
    return STARTER if "mw_delay_ms" in features else REAL_STARTER
