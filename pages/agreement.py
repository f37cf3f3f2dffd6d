"""The Agreement page: the sensor against its reference, in statistics."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, html

from analysis.core import MEASURES, Span
from analysis.pipeline.results import Results
from components.agreement import case as agreement
from components.controls import widgets as ui
from components.plots.plotting import Figure, blank, graph
from pages.shared.context import OpenCase, Page, case_callback, timeline_callback
from pages.shared.view_controls import keep_in_url, view_controls

MEASURE, BODY, OVER_TIME = "agreement-measure", "agreement", "error-over-time"
VERDICT = "agreement-verdict"
PLOTS = {
    "Bland–Altman": agreement.bland_altman_figure,
    "Against the reference": agreement.scatter_figure,
    "Tracking of changes": agreement.four_quadrant_figure,
    "Error and time since calibration": agreement.since_calibration_figure,
}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    labels = {column: MEASURES[column].label for column in opened.results.agreement.comparisons}
    if not labels:
        return ui.empty_state(
            "Nothing to compare",
            "Agreement needs a measure that both the sensor and a reference have. Add a "
            "reference under ",
            ui.link("Files", opened.url("files")),
            "; for pressure, also add a point under ",
            ui.link("Calibrate", opened.url("calibrate")),
            ".",
        )
    chooser = ui.switcher(MEASURE, labels, query.get("measure"))
    top = ui.row(html.Div(id=VERDICT, className="verdict"), chooser, className="spread")
    over_time = ui.card("Over time", graph(OVER_TIME, height=260), actions=ui.row(*view_controls()))
    return ui.stack(ui.panel(top), html.Div(id=BODY, className="stack"), over_time)


def _needs(results: Results) -> str:
    return "" if results.agreement.comparisons else "a measure from both the sensor and a reference"


PAGE = Page("agreement", "Agreement", layout, needs=_needs)
keep_in_url(MEASURE, "measure")


@case_callback(Output(VERDICT, "children"), Output(BODY, "children"), Input(MEASURE, "value"))
def draw(opened: OpenCase, column: str) -> tuple[Any, Any]:
    found = opened.results.agreement.comparisons.get(column)
    if found is None:
        return "This measure can no longer be compared.", None
    figures = ui.card(
        "Figures",
        ui.sentence(found.verdict) if found.kind else None,
        agreement.scores_table(found),
        ui.hint(f"{found.tested}: {found.source}. Reference: {found.reference_source}."),
    )
    plots = [
        ui.card(title, graph(shown=draw_plot(found), height="max(230px, 30vh)"))
        for title, draw_plot in PLOTS.items()
    ]
    judged = opened.results.agreement
    limits = agreement.thresholds(found, judged.comparisons)
    return judged.headline(column), [
        ui.with_side(figures, ui.card("Thresholds", *limits), className="wide-side"),
        ui.columns(*plots, className="four"),
    ]


@timeline_callback(OVER_TIME, Input(MEASURE, "value"))
def draw_over_time(results: Results, span: Span, column: str) -> Figure:
    found = results.agreement.comparisons.get(column)
    return agreement.over_time_figure(results, found, span) if found else blank()
