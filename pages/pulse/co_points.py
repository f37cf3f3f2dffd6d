"""Edits to the CO calibration points."""

from typing import Any

from dash import Input

from analysis.contour.points import evenly_spaced_s, points_from_trend, problem_with
from analysis.core import InputError
from analysis.core.edits import CoPoint
from analysis.table.monitor import monitor_trend
from components.calibration.typed_points import by_line, typed_co_point
from components.pulse.flow import point_rows
from pages.shared.context import OpenCase, case_action, notify
from pages.shared.point_table import PointTable


class _CoPoints(PointTable[CoPoint]):
    field, noun, quantity, origin = "co_points", "CO point", "CO", "the files"
    title, columns, example = "Add CO points", "time, and CO in L/min", "0:04:30 5.2"

    def points(self, opened: OpenCase) -> list[CoPoint]:
        return list(opened.results.contours.co_points)

    def rows(self, opened: OpenCase) -> list[dict[str, Any]]:
        return point_rows(opened.results)

    def reading(self, point: CoPoint) -> str:
        return f"{point.co_l_min:g} L/min"

    def checked(self, opened: OpenCase, point: CoPoint) -> CoPoint:
        if problem := problem_with(point, opened.results.duration_s):
            raise InputError(problem)
        return point

    def pasted(self, opened: OpenCase, text: str) -> list[CoPoint]:
        def point(line: str) -> CoPoint:
            return self.checked(opened, typed_co_point(line, opened.clock))

        return by_line(text, r"time|co\b", point)

    def from_reference(self, opened: OpenCase, moments_s: list[float] | None) -> list[CoPoint]:
        time_s = opened.results.time_s
        if trend := monitor_trend(opened.results.beat_table, "co_l_min"):
            monitored = trend.nearest(time_s)
            at_s = moments_s or evenly_spaced_s(time_s, monitored)
            if points := points_from_trend(time_s, monitored, at_s):
                return points
        raise InputError("The reference has no CO there. Choose another moment.")


POINTS = _CoPoints("co-{}")


@case_action(Input(POINTS.gesture, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["kind"] not in ("move", "click"):
        return
    time_s, co_l_min = round(gesture["x"], 1), round(gesture["y"], 1)
    if gesture["kind"] == "move":
        index = int(gesture["id"].partition(":")[2])
        notify(POINTS.change(opened, index, time_s=time_s, co_l_min=co_l_min), seconds=2)
    elif gesture["lane"] == 0 and "co_l_min" in opened.results.sources:
        POINTS.add(opened, [POINTS.checked(opened, CoPoint(time_s, co_l_min))])
