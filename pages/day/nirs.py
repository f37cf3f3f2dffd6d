"""The Day page's NIRS: haemoglobin with and without the scalp, and the settings behind it."""

import math
from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback

from analysis.core.errors import InputError
from analysis.core.roles import Role
from analysis.core.wording import count, duration
from analysis.day.brain import Brain
from components.controls.widgets import alert, button, card, hint, number_box, row, select
from components.day.lanes import HAEMOGLOBIN_KEY
from components.day.overview import nirs_figure
from components.plots.plotting import Figure, graph
from pages.shared.context import CASE, SPAN, CaseRef, OpenCase, case_action, open_case
from pages.shared.events import edit_day

PLOT, PAIR, FACTOR, DARK, APPLY = "nirs-plot", "nirs-pair", "nirs-factor", "nirs-dark", "nirs-apply"
FACTOR_RANGE = (1.0, 20.0)


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    day = opened.results.day
    if not day.has(Role.NIRS):
        return [card("NIRS", hint(day.why_no("brain")))]
    brain, edits = day.brain, day.edits
    pairs = {pair.name: pair.name for pair in brain.pairs if pair.is_lit} if brain else {}
    settings = row(
        select(PAIR, pairs, brain.deep.name if brain else None, label="Pair", w=170),
        number_box(FACTOR, 130, label="Path-length factor", value=edits.path_length_factor),
        number_box(DARK, 130, label="Dark offset", value=edits.dark_offset),
        button("Apply", APPLY),
        className="fields",
    )
    if not brain:
        return [card("NIRS", alert(day.why_no("brain")), actions=settings)]
    height = 430 if brain.scalp_removed else 280
    return [card("NIRS", graph(PLOT, height=height), hint(_account(brain)), actions=settings)]


def _account(brain: Brain) -> str:
    words = f"{HAEMOGLOBIN_KEY} Changes from the mean level. {brain.source}."
    if (share := brain.cerebral.scalp_share) is not None:
        words += f" About {share:.0%} of the scalp’s change showed in the deep pair."
    if not brain.motion:
        return f"{words} No motion was seen."
    total = duration(sum(end_s - start_s for start_s, end_s in brain.motion))
    stretches = count(len(brain.motion), "stretch", "stretches")
    return f"{words} Grey is motion, which is left out: {total} in {stretches}."


@callback(Output(PLOT, "figure"), Input(SPAN, "data"), State(CASE, "data"))
def draw(span: list[float] | None, ref: CaseRef) -> Figure:
    opened = open_case(ref)
    return nirs_figure(opened.results, opened.span(span))


@case_action(
    Input(APPLY, "n_clicks"), State(PAIR, "value"), State(FACTOR, "value"), State(DARK, "value")
)
def apply(opened: OpenCase, _: int, pair: str | None, factor: Any, dark: Any) -> None:
    factor, dark = _number(factor), _number(dark or 0)
    if not FACTOR_RANGE[0] <= factor <= FACTOR_RANGE[1]:
        raise InputError(
            f"The path-length factor must be from {FACTOR_RANGE[0]:g} to {FACTOR_RANGE[1]:g}. "
            "An adult’s head has about 6."
        )
    if not math.isfinite(dark):
        raise InputError("The dark offset must be a number, in the unit of the NIRS channels.")
    summary = f"Set NIRS to {pair or 'its widest pair'}, path-length factor {factor:g}"
    summary += f", dark offset {dark:g}"
    edit_day(opened, summary, nirs_pair=pair, path_length_factor=factor, dark_offset=dark)


def _number(typed: Any) -> float:
    try:
        return float(typed)
    except (TypeError, ValueError):
        return math.nan
