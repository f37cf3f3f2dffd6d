"""Edits to the calibration points, from whichever page they are made on."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import MATCH, Input, Output, State, callback, set_props

from analysis.core import InputError
from analysis.core.edits import CalibrationPoint
from analysis.pressure.from_reference import (
    evenly_spaced,
    reference_points,
    rules_like,
    steady_moments,
)
from analysis.pressure.points import as_edited, problem_with
from components.calibration.tables import point_row
from components.calibration.typed_points import pasted_points
from components.controls.widgets import alert, choices, go_to, row, select
from pages.shared.context import OpenCase, case_action, notify
from pages.shared.point_table import PointTable

ADVICE, SUGGEST, RULE = "point-advice", "suggest", "point-rule"


class _PressurePoints(PointTable[CalibrationPoint]):
    field, noun, quantity, origin = "calibration_points", "point", "the pressure", "the cuff"
    title, example = "Add calibration points", "0:04:30 120/80"
    columns = "time, SBP, DBP and, if you have it, MAP; or a time alone, for the reference’s"

    def points(self, opened: OpenCase) -> list[CalibrationPoint]:
        return [report.point for report in opened.results.pressures.calibration.points]

    def rows(self, opened: OpenCase) -> list[dict[str, Any]]:
        reports = opened.results.pressures.calibration.points
        return [point_row(i, report, opened.clock) for i, report in enumerate(reports)]

    def reading(self, point: CalibrationPoint) -> str:
        return f"{point.sbp_mmhg:g}/{point.dbp_mmhg:g}"

    def pasted(self, opened: OpenCase, text: str) -> list[CalibrationPoint]:
        return pasted_points(
            text, opened.clock, lambda at_s: self.from_reference(opened, [at_s])[0]
        )

    def unedited(self) -> dict[str, Any]:
        return {"calibration_points": None, "point_rule": ""}

    def edited(self, point: CalibrationPoint) -> CalibrationPoint:
        return as_edited(point)

    def from_reference(self, opened: OpenCase, moments_s: list[float] | None) -> list[Any]:
        time_s, known = opened.results.time_s, opened.results.pressures.known
        found = known and reference_points(time_s, known, moments_s or evenly_spaced(time_s, known))
        if not found:
            raise InputError(
                "No reference has good beats there. Give the pressure, or another time."
            )
        return found


POINTS = _PressurePoints("{}")


def rule_select(of: str, rule: str, none: str, **more: Any) -> Any:
    """Typing a number offers the rules that have it. `none` names having no rule."""
    labels = ({"": none} if none else {}) | rules_like("", rule)
    return select(
        {"type": RULE, "of": of}, labels, rule if rule in labels else None, searchable=True, **more
    )


@callback(
    Output(_ANY_RULE := {"type": RULE, "of": MATCH}, "data"),
    Input(_ANY_RULE, "searchValue"),
    State(_ANY_RULE, "data"),
    prevent_initial_call=True,
)
def offer_rules(typed: str | None, offered: list[dict[str, str]]) -> list[Any]:
    return choices({each["value"]: each["label"] for each in offered} | rules_like(typed or ""))


def drag_point(opened: OpenCase, gesture: dict[str, Any]) -> None:
    column, index = gesture["id"].split(":")
    point = POINTS.points(opened)[int(index)]
    changes: dict[str, Any] = {"time_s": round(gesture["x"], 1)}
    if column in ("sbp_mmhg", "dbp_mmhg") and gesture["y"] != getattr(point, column):
        # The MAP that was read with the old pressure no longer belongs to the new one.
        changes |= {column: float(round(gesture["y"])), "map_mmhg": None}
    if problem := problem_with(replace(point, **changes), opened.results.duration_s):
        raise InputError(f"The point was not moved. {problem.text}")
    notify(POINTS.change(opened, int(index), **changes), seconds=2)


@case_action(Input(POINTS.gesture, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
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
            dbp_mmhg = float(round(sbp_mmhg - there.sbp_mmhg + there.dbp_mmhg))
            point = CalibrationPoint(time_s, sbp_mmhg, dbp_mmhg, source="borrowed")
            if problem := problem_with(point, results.duration_s):
                raise InputError(f"No point was added. {problem.text}")
            POINTS.add(opened, [point])
            origin = "measured" if pressure.measured else "estimated"
            notify(
                f"Added {POINTS.describe(opened, point)}. Its DBP keeps the pulse pressure "
                f"{origin} there: correct it if you have a reading.",
                seconds=8,
            )
            return
    POINTS.ask(f"{opened.clock.label(time_s)} {sbp_mmhg:g}/")


@case_action(Input(SUGGEST, "n_clicks"))
def suggest(opened: OpenCase, _: int) -> None:
    results = opened.results
    known, pat_ms = results.pressures.known, results.sensor.beats.steady_pat_ms
    clean = results.usable & (np.isfinite(pat_ms) | ("pat_ms" in results.unavailable))
    moments_s = steady_moments(results.time_s, known.sbp_mmhg if known else pat_ms, clean)
    if not moments_s:
        raise InputError(
            "There is no steady, clean stretch of pressure or PAT to suggest a point in."
        )
    if known:
        points = POINTS.from_reference(opened, moments_s)
        POINTS.save(opened, "Took suggested points from the reference", points)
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
