"""The Day page's NIRS: haemoglobin with and without the scalp, and the settings behind it."""

from collections.abc import Mapping
from typing import Any

from dash import Input, State

from analysis.core import InputError, Role
from analysis.core.wording import count, duration
from analysis.day.brain import Brain
from components.calibration.typed_points import typed_number
from components.controls.widgets import alert, button, card, hint, number_box, row, select
from components.day.lanes import HAEMOGLOBIN_KEY
from components.day.overview import nirs_figure
from components.plots.plotting import graph
from pages.shared.context import OpenCase, case_action, timeline_callback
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


timeline_callback(PLOT)(nirs_figure)


@case_action(
    Input(APPLY, "n_clicks"), State(PAIR, "value"), State(FACTOR, "value"), State(DARK, "value")
)
def apply(opened: OpenCase, _: int, pair: str | None, factor: Any, dark: Any) -> None:
    factor = typed_number(factor, "the path-length factor")
    dark = typed_number(dark or 0, "the dark offset")
    if not FACTOR_RANGE[0] <= factor <= FACTOR_RANGE[1]:
        raise InputError(
            f"The path-length factor must be from {FACTOR_RANGE[0]:g} to {FACTOR_RANGE[1]:g}. "
            "An adult’s head has about 6."
        )
    summary = f"Set NIRS to {pair or 'its widest pair'}, path-length factor {factor:g}"
    summary += f", dark offset {dark:g}"
    edit_day(opened, summary, nirs_pair=pair, path_length_factor=factor, dark_offset=dark)
