"""Edits to the CO calibration points."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, ctx, html, set_props

from analysis.contour.points import evenly_spaced_s, points_from_trend, problem_with
from analysis.core.edits import CoPoint
from analysis.core.errors import InputError
from analysis.core.wording import count
from analysis.table.monitor import reference_trend
from components.calibration.point_controls import reference_menu, refused, typing_dialog
from components.calibration.typed_points import typed_number
from components.controls.widgets import button, row
from components.pulse.flow import pasted_points, point_rows
from pages.shared.context import CASE, CURSOR, CaseRef, OpenCase, action, notify, open_case

GESTURE, TABLE = "co-gesture", "co-points"
TYPE, DIALOG, TYPED, ADD = "co-type", "co-dialog", "co-typed", "co-add"
AT_CURSOR, EVENLY, RESET = "co-at-cursor", "co-evenly", "co-reset"


def buttons(opened: OpenCase) -> html.Div:
    unknown = reference_trend(opened.results.beat_table, "co_l_min") is None
    return row(
        button("Type or paste…", TYPE),
        reference_menu("co-from-reference", AT_CURSOR, EVENLY, unknown),
        button("Reset to the files", RESET),
    )


def dialog() -> dmc.Modal:
    columns = "time, and CO in L/min"
    return typing_dialog(DIALOG, TYPED, ADD, "Add CO points", columns, "0:04:30 5.2")


def _save(opened: OpenCase, summary: str, points: Iterable[CoPoint]) -> None:
    opened.edit(summary, co_points=tuple(sorted(points, key=lambda point: point.time_s)))


def _describe(opened: OpenCase, point: CoPoint) -> str:
    return f"{point.co_l_min:g} L/min at {opened.clock.label(point.time_s)}"


def _checked(opened: OpenCase, point: CoPoint) -> CoPoint:
    if problem := problem_with(point, opened.results.duration_s):
        raise InputError(problem)
    return point


def _add(opened: OpenCase, added: list[CoPoint]) -> None:
    what = count(len(added), "CO point")
    if len(added) == 1:
        what = f"the CO point {_describe(opened, added[0])}"
    _save(opened, f"Added {what}", [*opened.results.contours.co_points, *added])


def _change(opened: OpenCase, index: int, **changes: Any) -> str:
    """Returns the edit's summary."""
    points = list(opened.results.contours.co_points)
    before, points[index] = _describe(opened, points[index]), replace(points[index], **changes)
    if "enabled" in changes:
        summary = f"Switched {'on' if changes['enabled'] else 'off'} the CO point {before}"
    else:
        after = _describe(opened, _checked(opened, points[index]))
        summary = f"Changed the CO point {before} to {after}"
    _save(opened, summary, points)
    return summary


@action(Input(GESTURE, "data"), State(CASE, "data"))
def act(gesture: dict[str, Any], ref: CaseRef) -> None:
    opened = open_case(ref)
    if gesture["kind"] not in ("move", "click"):
        return
    time_s, co_l_min = round(gesture["x"], 1), round(gesture["y"], 1)
    if gesture["kind"] == "move":
        index = int(gesture["id"].partition(":")[2])
        notify(_change(opened, index, time_s=time_s, co_l_min=co_l_min), seconds=2)
    elif gesture["lane"] == 0 and "co_l_min" in opened.results.sources:
        _add(opened, [_checked(opened, CoPoint(time_s, co_l_min))])


@action(Input(TABLE, "cellValueChanged"), State(CASE, "data"))
def edit_cell(changes: list[dict[str, Any]], ref: CaseRef) -> None:
    opened, change = open_case(ref), changes[-1]
    index, field, typed = int(change["rowId"]), change["colId"], change["data"].get(change["colId"])
    point = opened.results.contours.co_points[index]
    value: Any = bool(typed)
    try:
        if field == "time_s":
            value = opened.clock.parse(str(typed or ""), point.time_s)
            _checked(opened, replace(point, time_s=value))
        elif field == "co_l_min":
            value = _checked(opened, replace(point, co_l_min=typed_number(typed, "CO"))).co_l_min
    except InputError as error:
        set_props(TABLE, refused(point_rows(opened.results), index, field, str(error)))
    else:
        _change(opened, index, **{field: value})


@action(Input(TABLE, "cellClicked"), State(CASE, "data"))
def remove(cell: dict[str, Any], ref: CaseRef) -> None:
    if cell["colId"] == "remove":
        opened = open_case(ref)
        points = list(opened.results.contours.co_points)
        removed = points.pop(int(cell["rowId"]))
        _save(opened, f"Removed the CO point {_describe(opened, removed)}", points)


@action(Input(TYPE, "n_clicks"))
def ask(_: int) -> None:
    set_props(TYPED, {"value": "", "error": None})
    set_props(DIALOG, {"opened": True})


@action(Input(ADD, "n_clicks"), State(TYPED, "value"), State(CASE, "data"))
def add_typed(_: int, text: str | None, ref: CaseRef) -> None:
    opened = open_case(ref)
    try:
        added = pasted_points(text or "", opened.clock, opened.results.duration_s)
    except InputError as error:
        set_props(TYPED, {"error": str(error)})
    else:
        _add(opened, added)
        set_props(DIALOG, {"opened": False})


@action(
    Input(AT_CURSOR, "n_clicks"),
    Input(EVENLY, "n_clicks"),
    State(CURSOR, "data"),
    State(CASE, "data"),
)
def take_from_reference(_one: int, _five: int, at_s: float, ref: CaseRef) -> None:
    opened, one = open_case(ref), ctx.triggered_id == AT_CURSOR
    time_s, trend = opened.results.time_s, reference_trend(opened.results.beat_table, "co_l_min")
    points = trend and points_from_trend(
        time_s, trend[0], [at_s] if one else evenly_spaced_s(time_s, trend[0])
    )
    if not points:
        raise InputError("The reference has no CO there. Choose another moment.")
    if one:
        _add(opened, points)
    else:
        _save(opened, "Took evenly spaced CO points from the reference", points)


@action(Input(RESET, "n_clicks"), State(CASE, "data"))
def reset(_: int, ref: CaseRef) -> None:
    open_case(ref).edit("Reset the CO points to those in the files", co_points=None)
