"""The Calibrate page's tables: the error, the methods side by side, and the points."""

from typing import Any

import numpy as np
from dash import html

from analysis.agreement.comparisons import Comparison
from analysis.pipeline.results import Results
from analysis.pressure.calibration import Attempt, PointReport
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

    def cells(attempt: Attempt, found: Comparison | None) -> list[Any]:
        chosen = attempt is results.pressures.calibration.chosen and attempt.fit
        name = [html.B(attempt.method.label), " ", badge("in use", "good") if chosen else None]
        return [
            [*name, hint(attempt.description)],
            number(attempt.left_out_mae_mmhg),
            *_errors(found and found.scores),
        ]

    compared = [
        (a, results.agreement.of_pressure(a.pressure))
        for a in results.pressures.calibration.attempts
    ]
    rows = [cells(*pair) for pair in sorted(compared, key=lambda pair: pair[0].fit is None)]
    judged = next(
        (
            found
            for attempt, found in compared
            if found and attempt is results.pressures.calibration.chosen
        ),
        None,
    )
    for name, scores in judged.baseline_scores.items() if judged else ():
        rows.append([html.B(f"{name} (no sensor)"), "", *_errors(scores)])
    title = f"SBP, mmHg, {TIMING[results.edits.causal]}"
    head = [title, "Point left out", "Mean abs. error", "Bias", "SD"]
    said = (
        "The last three columns are against the reference, which the fit and the choice never see."
    )
    if results.pressures.known is None:
        head, rows, said = (
            head[:2],
            [each[:2] for each in rows],
            "With a reference pressure, each would be judged against it too.",
        )
    return [table(head, rows, "figures"), hint(said)]


def _errors(scores: Any) -> list[str]:
    return [
        number(scores and getattr(scores, name), signed=name == "bias")
        for name in ("mae", "bias", "sd")
    ]


def point_columns() -> list[dict[str, Any]]:
    def typed(field: str, title: str) -> dict[str, Any]:
        return {
            "field": field,
            "headerName": title,
            "editable": True,
            "tooltipField": "note",
            "cellClassRules": {"cell-problem": f"params.data.at_fault == '{field}'"},
        }

    return [
        {
            "field": "enabled",
            "headerName": "On",
            "editable": True,
            "cellDataType": "boolean",
            "flex": 0,
            "width": 54,
            "minWidth": 54,
        },
        typed("time_s", "Time") | {"minWidth": 92},
        typed("sbp_mmhg", "SBP"),
        typed("dbp_mmhg", "DBP"),
        typed("map_mmhg", "MAP"),
        {"field": "source", "headerName": "From", "minWidth": 84},
        {
            "field": "left_out",
            "headerName": "Error if left out",
            "minWidth": 118,
            "headerTooltip": "SBP / DBP error when the other points predict this one",
        },
        {"field": "note", "headerName": "Note", "flex": 4, "tooltipField": "note"},
        {
            "field": "remove",
            "headerName": "",
            "flex": 0,
            "width": 76,
            "cellClass": "cell-action",
            "sortable": False,
        },
    ]


def point_row(index: int, report: PointReport, clock: Clock) -> dict[str, Any]:
    point = report.point
    errors = (
        number(value, 0, signed=True)
        for value in (report.left_out_sbp_mmhg, report.left_out_dbp_mmhg)
    )
    return {
        "id": str(index),
        "enabled": point.enabled,
        "time_s": clock.label(point.time_s),
        "sbp_mmhg": point.sbp_mmhg,
        "dbp_mmhg": point.dbp_mmhg,
        "map_mmhg": point.map_mmhg,
        "source": point.source,
        "left_out": " / ".join(errors),
        "note": f"Not used. {report.problem.text}" if report.problem else report.flag,
        "at_fault": report.problem.field if report.problem else "",
        "remove": "Remove",
    }
