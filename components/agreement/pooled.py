"""A validation's plots and tables."""

from collections.abc import Callable
from itertools import starmap
from typing import Any

from dash import html

from analysis.agreement.comparisons import DEVICE, ZONES
from analysis.agreement.pooled import BASELINES
from analysis.cohort import validation_tables as tables
from analysis.cohort.validation import CHANGE_MMHG, MOST_SD_MMHG, Validation
from analysis.core.measures import BLUE, MEASURES
from components.agreement.case import changes_figure, differences_figure, level_line, met
from components.controls.widgets import hint, table
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis, text

PEOPLE = "Each person’s bias ± SD"
_ZONES = ZONES | CHANGE_MMHG
_LINES = {"sensor": (BLUE, "solid"), "points": (GREY, "dot"), "last_point": (GREY, "dash")}


def plots(found: Validation, column: str) -> dict[str, Figure]:
    judged, measure = found.measures[column], MEASURES[column]
    pairs, people = judged.pairs, judged.people.sort_values("bias")
    ours, theirs = pairs[["sensor", "reference"]].to_numpy().T
    moved, truly = pairs[["sensor_change", "reference_change"]].dropna().to_numpy().T
    at, bias, sd = list(range(len(people))), people["bias"], people["sd"]
    bars = {"type": "bar", "x": at, "y": list(2 * sd), "base": list(bias - sd), "width": 0.6}
    bars |= {"marker": {"color": plotting.faded(BLUE, 0.3)}, "customdata": list(people["id"])}
    bars |= {"hovertext": list(map(text, people["subject"])), "hoverinfo": "text"}
    each, zone = [bars, traces.dots(at, bias, BLUE) | {"hoverinfo": "skip"}], _ZONES[column]
    drawn = {
        "Bland–Altman": differences_figure(ours, theirs, judged.sensor, measure, "Sensor"),
        "Tracking of changes": changes_figure(moved, truly, zone, measure, "Sensor"),
        PEOPLE: plotting.figure(
            each, xaxis=axis("People", showticklabels=False), yaxis=axis(f"Error ({measure.unit})")
        ),
    }
    if column in found.pressures:
        since, in_time = "calibration", judged.mae_by_time
        if found.kind == DEVICE:  # which the points do not calibrate
            since, in_time = "the start", in_time[["sensor"]]
        drawn[f"Error and time since {since}"] = _lines(in_time, "Time", "Mean abs. error")
        by_interval = _lines(found.sd_by_interval(column), "Interval", "Corrected SD")
        by_interval["layout"]["shapes"] = [level_line(MOST_SD_MMHG)]
        drawn["Error and the interval between points"] = by_interval
    return drawn


def _lines(errors: Any, across: str, upward: str) -> Figure:
    drawn = [
        traces.dots(errors.index, errors[key], colour)
        | {"mode": "lines+markers", "name": BASELINES.get(key, "Sensor")}
        | {"line": {"color": colour, "dash": dash}}
        for key, (colour, dash) in _LINES.items()
        if key in errors
    ]
    if errors.empty:
        return plotting.blank("The cases are too short, or have no points.")
    yaxis = axis(f"{upward} (mmHg)", rangemode="tozero")
    return plotting.figure(drawn, xaxis=axis(f"{across} (min)"), yaxis=yaxis, showlegend=True)


def figures_table(found: Validation) -> html.Table:
    head = ["mmHg", *(MEASURES[column].label for column in found.pressures), "Limit"]
    rows = tables.figure_rows(found)
    return table(
        head, ([n, *starmap(met, cells), hint(why)] for n, cells, why in rows), "validation"
    )


def lists(found: Validation, named: Callable[[str, str], Any]) -> dict[str, html.Table]:
    """The tables that have any rows, by title. `named` makes a cell of a case's name and id."""
    left_out = [[named(each["case"], each["id"]), each["reason"]] for each in found.left_out]
    others = [[*cells, met(*last)] for *cells, last in tables.other_rows(found)]
    cases = [[named(name, id), *cells] for id, name, *cells in tables.case_rows(found)]
    labels = [MEASURES[column].label for column in found.pressures]
    parts = {
        "Left out": (["Case", "Why"], left_out),
        "Other measures": (["Measure", "People", "Error (bias ± SD)", "Percentage error"], others),
        "Each case’s error (bias ± SD)": (["Case", "Subject", "Method", *labels], cases),
    }
    return {title: table(head, rows) for title, (head, rows) in parts.items() if rows}
