"""Setting a case's limits, and those that the workspace's new cases start with."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx, html, set_props

from analysis.core import InputError, Measure
from analysis.core.edits import Limit
from analysis.limits.rules import MOST, USUAL, checked, limit_words, limitable
from components.calibration.typed_points import typed_number
from components.controls.widgets import button, dialog, hint, number_box, row, select
from components.review.limits import limits_table
from pages.shared.context import OpenCase, case_action, current_workspace, note, require_editor
from workspace.cases.defaults import read_defaults, write_defaults

OPEN, DIALOG, ROWS, AS_DEFAULT = "set-limits", "limits-dialog", "limit-rows", "limits-default"
SAVE, RESET = "save-limits", "usual-limits"
BEYOND = "limits"
SPARE_ROWS = 2
_FIELDS = ("limit-measure", "limit-side", "limit-value", "limit-unit")


def limits_dialog() -> dmc.Modal:
    return dialog(
        DIALOG,
        html.Div(id=BEYOND),
        html.Div(id=ROWS, className="stack"),
        hint("Clear a value to remove its limit."),
        dmc.Checkbox(id=AS_DEFAULT, label="Use these for new cases too", size="xs"),
        row(button("Save the limits", SAVE, primary=True), button("Fill in the usual", RESET)),
        title="Time beyond limits",
        size="lg",
    )


def _row(number: int, limit: Limit | None, measures: dict[str, Measure]) -> html.Div:
    measure, side, value, unit = ({"type": name, "row": number} for name in _FIELDS)
    labels = {name: m.label + (f" ({m.unit})" if m.unit else "") for name, m in measures.items()}
    units = {"own": "in its own unit", "share": "% of baseline"}
    shown, named = limit or USUAL[0], f"of limit {number + 1}"
    return row(
        select(measure, labels, shown.measure, w=180, named=f"Measure {named}"),
        select(side, {"under": "under", "over": "over"}, shown.side, w=90, named=f"Side {named}"),
        number_box(value, 80, value=limit.value if limit else "", named=f"Value {named}"),
        select(unit, units, "share" if shown.of_baseline else "own", w=140, named=f"Unit {named}"),
    )


@case_action(Input(OPEN, "n_clicks"), Input(RESET, "n_clicks"))
def fill_in(opened: OpenCase, *_: int) -> None:
    limits = USUAL if ctx.triggered_id == RESET else opened.results.limits.rules
    measures = limitable(opened.results.measures)
    rows = [_row(*each, measures) for each in enumerate([*limits, *[None] * SPARE_ROWS][:MOST])]
    set_props(BEYOND, {"children": limits_table(opened.results.limits)})
    set_props(ROWS, {"children": rows})
    set_props(DIALOG, {"opened": True})


@case_action(
    Input(SAVE, "n_clicks"),
    State(AS_DEFAULT, "checked"),
    *(State({"type": name, "row": ALL}, "value") for name in _FIELDS),
)
def save(opened: OpenCase, _: int, as_default: bool, *fields: list[Any]) -> None:
    require_editor()
    measures = limitable(opened.results.measures)
    given = (
        _limit(measures, *each) for each in zip(*fields, strict=True) if each[2] not in ("", None)
    )
    limits = tuple(dict.fromkeys(given))[:MOST]
    words = ", ".join(map(limit_words, limits)) or "none"
    if limits != opened.results.limits.rules:
        opened.edit(f"Set the limits: {words}", limits=limits)
    if as_default:
        root = current_workspace().root
        write_defaults(root, replace(read_defaults(root), limits=limits))
        note("changed", detail=f"Set the limits of new cases: {words}")
    set_props(AS_DEFAULT, {"checked": False})
    set_props(DIALOG, {"opened": False})


def _limit(measures: dict[str, Measure], measure: str, side: str, value: Any, unit: str) -> Limit:
    number = typed_number(value, "the limit’s value")
    if measure not in measures:
        raise InputError("Choose a measure for each limit.")
    return checked(
        Limit(measure, "under" if side == "under" else "over", number, unit == "share"), measures
    )
