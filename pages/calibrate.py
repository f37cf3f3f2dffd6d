"""The Calibrate page: the points, the fit and its error."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props

from analysis.core import Role
from analysis.pipeline.results import Results
from analysis.pressure.causal import TIMING
from analysis.pressure.from_reference import rule_words
from analysis.pressure.methods import METHOD_LABELS, check_method
from components.calibration import plots as calibration_plots
from components.calibration import tables as calibration
from components.controls import widgets as ui
from components.controls.grid import grid
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from pages.shared.context import CASE, SPAN, CaseRef, OpenCase, Page, case_action, open_case
from pages.shared.point_edits import ADVICE, POINTS, RULE, SUGGEST, rule_select
from pages.shared.view_controls import toolbar

PLOT, TOOL, METHOD = "calibration-plot", "calibration-tool", "bp-method"
WHY, ERRORS, FIT, COMPARED = "method-why", "calibration-errors", "fit-plot", "methods"
DRAWN = "calibration-drawn"  # the revision in the plot, which the rest follows, as under Review
CAUSAL, OWN_RULE = "causal", {"type": RULE, "of": "case"}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    chooser = ui.tools(
        TOOL,
        zoom=("Zoom", "Drag a point to move it; drag elsewhere to zoom."),
        add=("Add point", "Click at the systolic pressure to add a point."),
    )
    plot = [toolbar(chooser), graph(PLOT, height="max(330px, 48vh)")]
    empty = "No points yet. Click on the plot with Add point, or use the buttons above."
    columns = calibration.point_columns()
    points = grid(POINTS.table, columns, "max(240px, 32vh)", empty, singleClickEdit=True)
    found = opened.results.pressures.calibration
    method = ui.select(METHOD, METHOD_LABELS, opened.case.edits.bp_method, w=140, named="Method")
    known = opened.results.pressures.known is not None
    rule = rule_select(
        "case", _rule(opened), "", named="Rule", placeholder="By a rule…", disabled=not known
    )
    causal = dmc.Checkbox(id=CAUSAL, label="Only earlier points", checked=found.causal, size="xs")
    buttons = POINTS.buttons(known, rule, ui.button("Suggest points", SUGGEST))
    left = [
        ui.panel(*plot),
        ui.card("Points", html.Div(id=ADVICE), points, actions=buttons),
        ui.card("Methods side by side", html.Div(id=COMPARED)),
    ]
    right = [
        ui.card("Method", causal, html.Div(id=WHY), html.Div(id=ERRORS), actions=method),
        ui.card("The fit", graph(FIT, height="max(280px, 38vh)")),
    ]
    return ui.with_side(
        ui.stack(*left), ui.stack(*right), dcc.Store(id=DRAWN, data=opened.ref), *POINTS.unseen()
    )


def _rule(opened: OpenCase) -> str:
    return opened.case.edits.point_rule if opened.case.edits.calibration_points is None else ""


def _needs(results: Results) -> str:
    senses = results.sensor.recording.signals_of(Role.PPG, Role.NIRS, Role.TONOMETRY)
    has = senses or "pat_ms" in results.sources or results.pressures.calibration.points
    needs = "a PPG or tonometry to estimate pressure from"
    return "" if has or not results.day.has_pressure else needs


PAGE = Page("calibrate", "Calibrate", layout, group="Set up", needs=_needs)


def _before(opened: OpenCase) -> Results | None:
    """The results before the last edit, if that edit could have changed the fit."""
    earlier = opened.previous
    if earlier and earlier.case.files == opened.case.files:
        return earlier.results if earlier.case.edits != opened.case.edits else None
    return None


@callback(Output(PLOT, "figure"), Input(CASE, "data"), Input(SPAN, "data"), State(DRAWN, "data"))
def draw_plot(ref: CaseRef, span: list[float] | None, drawn: CaseRef) -> Figure:
    if ref != drawn:
        set_props(DRAWN, {"data": ref})
    opened, gestures = open_case(ref), Gestures(POINTS.gesture, TOOL)
    return calibration_plots.calibration_figure(
        opened.results, _before(opened), opened.span(span), gestures
    )


@callback(
    Output(METHOD, "data"),
    Output(METHOD, "value"),
    Output(OWN_RULE, "value"),
    Output(CAUSAL, "checked"),
    Output(WHY, "children"),
    Output(ERRORS, "children"),
    Output(POINTS.table, "rowData"),
    Output(FIT, "figure"),
    Output(COMPARED, "children"),
    Input(DRAWN, "data"),
)
def draw_figures(ref: CaseRef) -> tuple[Any, ...]:
    opened = open_case(ref)
    results = opened.results
    found = results.pressures.calibration
    why = [ui.sentence(found.chosen.description), ui.hint(found.why)]
    if results.pressures.sensor and results.pressures.sensor.measured:
        why.append(
            ui.hint(
                "The sensor measures pressure itself, so the other pages show that and not this "
                "estimate. To hide it from them, mark the channel as the reference under Files."
            )
        )
    lacking = {each.method.name for each in found.attempts if found.used_points and not each.fit}
    offered = {n: w for n, w in METHOD_LABELS.items() if n not in lacking - {found.requested}}
    return (
        ui.choices(offered),
        found.requested,
        _rule(opened) or None,
        found.causal,
        why,
        calibration.error_table(results, _before(opened)),
        POINTS.rows(opened),
        calibration_plots.fit_figure(results),
        calibration.methods_table(results),
    )


@case_action(Input(METHOD, "value"))
def choose_method(opened: OpenCase, name: str) -> None:
    opened.edit(f"Chose the pressure method: {METHOD_LABELS[check_method(name)]}", bp_method=name)


@case_action(Input(OWN_RULE, "value"))
def choose_rule(opened: OpenCase, rule: str) -> None:
    summary = f"Took points from the reference: {rule_words(rule).lower()}"
    opened.edit(summary, point_rule=rule, calibration_points=None)


# No action, since those don't run for False.
@callback(Input(CAUSAL, "checked"), State(CASE, "data"), prevent_initial_call=True)
def choose_timing(causal: bool, ref: CaseRef) -> None:
    open_case(ref).edit(f"Made the estimate {TIMING[causal]}", causal=causal)
