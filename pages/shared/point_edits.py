"""Edits to the calibration points, from whichever page they are made on."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Input, State, ctx, html, set_props

from analysis.core.edits import CalibrationPoint
from analysis.core.errors import InputError
from analysis.core.wording import count
from analysis.pressure.from_reference import evenly_spaced, reference_points, steady_moments
from analysis.pressure.measured import Pressure
from analysis.pressure.points import problem_with
from components.calibration.point_controls import reference_menu, refused, typing_dialog
from components.calibration.tables import point_row
from components.calibration.typed_points import pasted_points, typed_number
from components.controls.widgets import alert, button, go_to, row
from pages.shared.context import CASE, CURSOR, CaseRef, OpenCase, action, notify, open_case

GESTURE, TABLE, ADVICE = "point-gesture", "points", "point-advice"
TYPE, DIALOG, TYPED, ADD = "type-points", "points-dialog", "typed-points", "add-typed"
SUGGEST, AT_CURSOR, EVENLY, RESET = (
    "suggest",
    "reference-at-cursor",
    "reference-evenly",
    "reset-points",
)


def buttons(opened: OpenCase) -> html.Div:
    unknown = opened.results.pressures.known is None
    return row(
        button("Type or paste…", TYPE),
        button("Suggest points", SUGGEST),
        reference_menu("from-reference", AT_CURSOR, EVENLY, unknown),
        button("Reset to the cuff", RESET),
    )


def dialog() -> dmc.Modal:
    columns = "time, SBP, DBP and, if you have it, MAP"
    return typing_dialog(DIALOG, TYPED, ADD, "Add calibration points", columns, "0:04:30 120/80")


def rows(opened: OpenCase) -> list[dict[str, Any]]:
    return [
        point_row(i, report, opened.clock)
        for i, report in enumerate(opened.results.pressures.calibration.points)
    ]


def points_of(opened: OpenCase) -> list[CalibrationPoint]:
    return [report.point for report in opened.results.pressures.calibration.points]


def save_points(opened: OpenCase, summary: str, points: Iterable[CalibrationPoint]) -> None:
    opened.edit(summary, calibration_points=tuple(sorted(points, key=lambda point: point.time_s)))


def describe(opened: OpenCase, point: CalibrationPoint) -> str:
    return f"{point.sbp_mmhg:g}/{point.dbp_mmhg:g} at {opened.clock.label(point.time_s)}"


def replace_point(opened: OpenCase, index: int, **changes: Any) -> str:
    """Returns the edit's summary."""
    points = points_of(opened)
    before, points[index] = points[index], replace(points[index], **changes)
    summary = f"Changed the point {describe(opened, before)} to {describe(opened, points[index])}"
    if "enabled" in changes:
        summary = (
            f"Switched {'on' if changes['enabled'] else 'off'} the point {describe(opened, before)}"
        )
    save_points(opened, summary, points)
    return summary


def drag_point(opened: OpenCase, gesture: dict[str, Any]) -> None:
    column, index = gesture["id"].split(":")
    point = points_of(opened)[int(index)]
    changes: dict[str, Any] = {"time_s": round(gesture["x"], 1)}
    if column in ("sbp_mmhg", "dbp_mmhg") and gesture["y"] != getattr(point, column):
        # The MAP that was read with the old pressure no longer belongs to the new one.
        changes |= {column: float(round(gesture["y"])), "map_mmhg": None}
    if problem := problem_with(replace(point, **changes), opened.results.duration_s):
        raise InputError(f"The point was not moved. {problem.text}")
    notify(replace_point(opened, int(index), **changes), seconds=2)


def _add(opened: OpenCase, added: list[CalibrationPoint]) -> None:
    what = (
        f"the point {describe(opened, added[0])}" if len(added) == 1 else count(len(added), "point")
    )
    save_points(opened, f"Added {what}", [*points_of(opened), *added])


def _ask(line: str) -> None:
    set_props(TYPED, {"value": line, "error": None})
    set_props(DIALOG, {"opened": True})


@action(Input(GESTURE, "data"), State(CASE, "data"))
def act(gesture: dict[str, Any], ref: CaseRef) -> None:
    opened = open_case(ref)
    if gesture["kind"] == "move":
        drag_point(opened, gesture)
    elif gesture["kind"] == "click" and gesture["lane"] == 0:
        _add_clicked(opened, round(gesture["x"], 1), float(round(gesture["y"])))


def _add_clicked(opened: OpenCase, time_s: float, sbp_mmhg: float) -> None:
    """A click gives SBP. DBP keeps the pulse pressure there, or else is asked for."""
    results = opened.results
    for pressure in filter(
        None, (results.pressures.known, results.pressures.calibration.chosen.pressure)
    ):
        for there in reference_points(results.time_s, pressure, [time_s]):
            point = CalibrationPoint(
                time_s, sbp_mmhg, float(round(sbp_mmhg - there.sbp_mmhg + there.dbp_mmhg))
            )
            if problem := problem_with(point, results.duration_s):
                raise InputError(f"No point was added. {problem.text}")
            _add(opened, [point])
            origin = "measured" if pressure.measured else "estimated"
            notify(
                f"Added {describe(opened, point)}. Its DBP keeps the pulse pressure {origin} "
                "there: correct it if you have a reading.",
                seconds=8,
            )
            return
    _ask(f"{opened.clock.label(time_s)} {sbp_mmhg:g}/")


@action(Input(TABLE, "cellValueChanged"), State(CASE, "data"))
def edit_cell(changes: list[dict[str, Any]], ref: CaseRef) -> None:
    opened, change = open_case(ref), changes[-1]
    index, field, typed = int(change["rowId"]), change["colId"], change["data"].get(change["colId"])
    value: Any
    try:
        if field == "time_s":
            value = opened.clock.parse(str(typed or ""), points_of(opened)[index].time_s)
        elif field == "enabled":
            value = bool(typed)
        else:
            value = (
                None if field == "map_mmhg" and not typed else typed_number(typed, "the pressure")
            )
    except InputError as error:
        set_props(TABLE, refused(rows(opened), index, field, str(error)))
    else:
        replace_point(opened, index, **{field: value})


@action(Input(TABLE, "cellClicked"), State(CASE, "data"))
def remove(cell: dict[str, Any], ref: CaseRef) -> None:
    if cell["colId"] == "remove":
        opened = open_case(ref)
        points = points_of(opened)
        removed = points.pop(int(cell["rowId"]))
        save_points(opened, f"Removed the point {describe(opened, removed)}", points)


@action(Input(TYPE, "n_clicks"))
def ask(_: int) -> None:
    _ask("")


@action(Input(ADD, "n_clicks"), State(TYPED, "value"), State(CASE, "data"))
def add_typed(_: int, text: str | None, ref: CaseRef) -> None:
    opened = open_case(ref)
    try:
        added = pasted_points(text or "", opened.clock)
    except InputError as error:
        set_props(TYPED, {"error": str(error)})
    else:
        _add(opened, added)
        set_props(DIALOG, {"opened": False})


def _taken(opened: OpenCase, pressure: Pressure, moments_s: list[float]) -> list[CalibrationPoint]:
    if points := reference_points(opened.results.time_s, pressure, moments_s):
        return points
    raise InputError("The reference has no good beats there. Choose another moment.")


@action(
    Input(AT_CURSOR, "n_clicks"),
    Input(EVENLY, "n_clicks"),
    State(CURSOR, "data"),
    State(CASE, "data"),
)
def take_from_reference(_one: int, _five: int, at_s: float, ref: CaseRef) -> None:
    opened = open_case(ref)
    if known := opened.results.pressures.known:
        if ctx.triggered_id == AT_CURSOR:
            _add(opened, _taken(opened, known, [at_s]))
        else:
            points = _taken(opened, known, evenly_spaced(opened.results.time_s, known))
            save_points(opened, "Took evenly spaced points from the reference", points)


@action(Input(SUGGEST, "n_clicks"), State(CASE, "data"))
def suggest(_: int, ref: CaseRef) -> None:
    opened = open_case(ref)
    results = opened.results
    known, pat_ms = results.pressures.known, results.sensor.beats.steady_pat_ms
    clean = results.usable & (np.isfinite(pat_ms) | ("pat_ms" in results.unavailable))
    moments_s = steady_moments(results.time_s, known.sbp_mmhg if known else pat_ms, clean)
    if not moments_s:
        raise InputError(
            "There is no steady, clean stretch of pressure or PAT to suggest a point in."
        )
    if known:
        save_points(
            opened, "Took suggested points from the reference", _taken(opened, known, moments_s)
        )
        notify(
            "The points now are steady, clean moments that span the reference’s range. Undo "
            "brings back the old ones.",
            seconds=8,
        )
    else:
        links = [go_to(opened.clock.label(at_s), at_s - 5, at_s + 5) for at_s in moments_s]
        words = (
            "These moments are steady and clean, and span the range of PAT. Add any reading that "
            "you have near them:"
        )
        set_props(ADVICE, {"children": alert(row(words, *links), level="info")})


@action(Input(RESET, "n_clicks"), State(CASE, "data"))
def reset(_: int, ref: CaseRef) -> None:
    open_case(ref).edit("Reset the points to the cuff readings", calibration_points=None)
