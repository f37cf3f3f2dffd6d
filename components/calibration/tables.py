"""The Calibrate page's tables: the error, the methods side by side, and the points."""

from typing import Any

import numpy as np
from dash import html

from analysis.pipeline.results import Results
from analysis.pressure.calibration import PointReport
from analysis.pressure.causal import TIMING
from components.controls.widgets import badge, hint, number, table
from components.plots.clock import Clock


def _figures(results: Results | None) -> list[str]:
    if results is None:
        return [""] * 7
    chosen = results.pressures.calibration.chosen
    found = results.agreement.of_pressure(chosen.pressure)
    half_width = np.nan
    if chosen.band_mmhg:
        half_width = float(np.nanmedian(chosen.band_mmhg[1] - chosen.band_mmhg[0])) / 2
    return [
        chosen.method.label if chosen.fit else "–",
        str(len(results.pressures.calibration.used_points)),
        number(chosen.left_out_mae_mmhg),
        number(half_width),
        number(found.scores.mae if found else None),
        f"{number(found.scores.bias, signed=True)} ± {number(found.scores.sd)}" if found else "–",
        number(found.inside_band_pct if found else None, 0, unit="%"),
    ]


def error_table(results: Results, before: Results | None, compared: bool = True) -> html.Table:
    names = ["Method", "Points used", "Error at a point left out", "95% band, ±"]
    if results.pressures.known:
        names += ["Mean abs. error", "Bias ± SD", "Reference in the band"]
    rows = zip(names, map(html.B, _figures(results)), _figures(before), strict=False)
    title = f"SBP, mmHg, {TIMING[results.edits.causal]}"
    if not compared:
        return table([title, ""], [row[:2] for row in rows], "figures")
    return table([title, "Now", "Before"], rows, "figures")


def methods_table(results: Results) -> list[Any]:
    """Every method on the same points, and the two that need no sensor."""

    calibration, baselines = results.pressures.calibration, dict[str, Any]()
    rows: list[list[Any]] = []
    for attempt in sorted(calibration.attempts, key=lambda each: each.fit is None):
        found = results.agreement.of_pressure(attempt.pressure)
        chosen = attempt is calibration.chosen
        in_use = badge("in use", "good") if chosen and attempt.fit else None
        name: Any = [html.B(attempt.method.label), " ", in_use, hint(attempt.description)]
        rows.append([name, number(attempt.left_out_mae_mmhg), *_errors(found and found.scores)])
        baselines |= found.baseline_scores if found and chosen else {}
    rows += [[html.B(f"{name} (no sensor)"), "", *_errors(s)] for name, s in baselines.items()]
    head = [f"SBP, mmHg, {TIMING[calibration.causal]}", "Point left out", "Mean abs. error"]
    if results.pressures.known is None:
        said = "With a reference pressure, each would be judged against it too."
        return [table(head[:2], [each[:2] for each in rows], "figures"), hint(said)]
    said = "The last three columns are against the reference, which no method sees."
    return [table([*head, "Bias", "SD"], rows, "figures"), hint(said)]


def _errors(scores: Any) -> list[str]:
    return [
        number(scores and getattr(scores, n), signed=n == "bias") for n in ("mae", "bias", "sd")
    ]


def point_columns() -> list[dict[str, Any]]:
    source = {"field": "source", "headerName": "From", "minWidth": 84}
    return columns_for({"sbp_mmhg": "SBP", "dbp_mmhg": "DBP", "map_mmhg": "MAP"}, source)


def columns_for(readings: dict[str, str], *more: dict[str, Any]) -> list[dict[str, Any]]:
    """The columns of any table of points. `readings` are the titles of its numbers, by field."""

    def column(field: str, title: str, **style: Any) -> dict[str, Any]:
        return {"field": field, "headerName": title, **style}

    def typed(field: str, title: str) -> dict[str, Any]:
        rule = {"cell-problem": f"params.data.at_fault == '{field}'"}
        return column(field, title, editable=True, tooltipField="note", cellClassRules=rule)

    left_out = "The error when the other points predict this one"
    return [
        column("enabled", "On", editable=True, cellDataType="boolean", maxWidth=54, minWidth=54),
        typed("time_s", "Time") | {"minWidth": 92},
        *(typed(field, title) for field, title in readings.items()),
        *more,
        column("left_out", "Error if left out", minWidth=118, headerTooltip=left_out),
        column("note", "Note", flex=4, tooltipField="note"),
        column("remove", "", flex=0, width=76, cellClass="cell-action", sortable=False),
    ]


def point_cells(index: int, point: Any, clock: Clock, note: str) -> dict[str, Any]:
    shown = {"time_s": clock.label(point.time_s), "note": note, "remove": "Remove"}
    return vars(point) | shown | {"id": str(index)}


def point_row(index: int, report: PointReport, clock: Clock) -> dict[str, Any]:
    errors, problem = (report.left_out_sbp_mmhg, report.left_out_dbp_mmhg), report.problem
    note = f"Not used. {problem.text}" if problem else report.flag
    return point_cells(index, report.point, clock, note) | {
        "left_out": " / ".join(number(value, 0, signed=True) for value in errors),
        "at_fault": problem.field if problem else "",
    }
