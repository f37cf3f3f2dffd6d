"""A validation's plots and tables."""

from typing import Any

from dash import html

from analysis.agreement.comparisons import DEVICE
from analysis.agreement.pooled import BASELINES
from analysis.cohort import validation_tables as tables
from analysis.cohort.validation import CHANGE_MMHG, Validation
from analysis.core.measures import BLUE, MEASURES
from components.agreement.case import changes_figure, differences_figure, met
from components.controls.widgets import hint, link, table
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis, text

PEOPLE = "Each person’s bias ± SD"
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
    each = [bars, traces.dots(at, bias, BLUE) | {"hoverinfo": "skip"}]
    since, in_time = "calibration", judged.mae_by_time
    if found.kind == DEVICE:  # whose time is not that of the points
        since, in_time = "the start", in_time[["sensor"]]
    return {
        "Bland–Altman": differences_figure(ours, theirs, judged.sensor, measure, "Sensor"),
        "Tracking of changes": changes_figure(moved, truly, CHANGE_MMHG[column], measure, "Sensor"),
        PEOPLE: plotting.figure(
            each, xaxis=axis("People", showticklabels=False), yaxis=axis("Error (mmHg)")
        ),
        f"Error and time since {since}": _lines(in_time, f"Time since {since} (min)"),
        "Error and the interval between points": _lines(
            found.mae_by_interval(column), "Interval (min)"
        ),
    }


def _lines(errors: Any, across: str) -> Figure:
    drawn = [
        traces.dots(errors.index, errors[key], colour)
        | {"mode": "lines+markers", "name": BASELINES.get(key, "Sensor")}
        | {"line": {"color": colour, "dash": dash}}
        for key, (colour, dash) in _LINES.items()
        if key in errors and errors[key].notna().any()
    ]
    upward = axis("Mean abs. error (mmHg)", rangemode="tozero")
    return plotting.figure(drawn, xaxis=axis(across), yaxis=upward, showlegend=True)


def figures_table(found: Validation) -> html.Table:
    rows = [
        [name, *(met(*cell) for cell in cells), hint(limit)]
        for name, cells, limit in tables.figure_rows(found)
    ]
    return table(
        ["mmHg", *(MEASURES[c].label for c in found.pressures), "Limit"], rows, "validation"
    )


def lists(found: Validation, linked: bool) -> dict[str, html.Table]:
    """Those that have any rows, by title."""

    def name(each: Any) -> Any:
        return link(each["case"], f"/case/{each['id']}/agreement") if linked else each["case"]

    cases = [[name(c), c["subject"], c["method"]] for c in found.cases.to_dict("records")]
    other = ["Measure", "People", "Mean abs. error (bias ± SD)", "Percentage error"]
    parts = {
        "Left out": (["Case", "Why"], [[name(each), each["reason"]] for each in found.left_out]),
        "Other measures, as each case has them": (other, tables.other_rows(found)),
        "Cases that count": (["Case", "Subject", "Method"], cases),
    }
    return {title: table(head, rows) for title, (head, rows) in parts.items() if rows}
