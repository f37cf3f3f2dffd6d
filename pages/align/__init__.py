"""The Align page: each reference's clock against the sensor's."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, dcc, html

from analysis.alignment import align
from analysis.core import Span
from analysis.pipeline.results import Results
from analysis.table.streams import SAME_CLOCK
from components import alignment as figures
from components.controls import widgets as ui
from components.controls.widgets import attributes as attributes
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from pages.align import edits
from pages.align.edits import GESTURE, METHOD, WHICH, reference_of
from pages.shared.context import CURSOR, OpenCase, Page, case_callback, timeline_callback
from pages.shared.context import SPAN as SPAN
from pages.shared.view_controls import keep_in_url, toolbar
from pages.shared.view_controls import view_controls as view_controls

RATES, CLOSE_UP, SCORES, VERDICT, RUNNERS = "rates", "close-up", "scores", "verdict", "runners-up"
TOOL = "align-tool"
NUDGES = {-1.0: "{", -0.1: "[", -0.01: ",", 0.01: ".", 0.1: "]", 1.0: "}"}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    names = {r.name: r.name.capitalize() for r in opened.results.references if r.name != SAME_CLOCK}
    if not names:
        files = ui.link("Files", opened.url("files"))
        return ui.empty_state(
            "Nothing to align",
            "Everything here is on one clock. Add a second device’s recording under ",
            files,
            ", and mark it as the reference.",
        )
    which = query["reference"] if query.get("reference") in names else next(iter(names))
    chooser = ui.tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom; click to move the close-up."),
        shift=("Drag reference", "Drag the reference, here or in the close-up, until it lines up."),
        landmark=(
            "Landmarks",
            "Click one moment in the sensor’s trace, then the same one in the reference’s.",
        ),
    )
    plots = [
        toolbar(chooser),
        graph(RATES, height="max(300px, calc(58vh - 60px))"),
        html.H2("Close-up at the cursor"),
        graph(CLOSE_UP, height="max(200px, calc(42vh - 106px))"),
    ]
    nudges = []
    for by, key in NUDGES.items():
        label = ui.number(by, 2, signed=True).rstrip("0").rstrip(".")
        data = {"data_press": key, "data_nudge": by, "data_store": GESTURE}
        nudges.append(ui.key_button(label, f"Nudge by {by:+g} s (key: {key})", **data))
    named = html.Div(
        ui.select(WHICH, names, which, w=120, named="Reference"), hidden=len(names) == 1
    )
    method = opened.case.edits.alignment_of(which).method
    controls = ui.card(
        "Alignment",
        html.Div(id=VERDICT, className="stack"),
        ui.row(
            ui.number_box(edits.OFFSET, 100, label="Offset (s)", decimalScale=3),
            ui.number_box(edits.DRIFT, 90, label="Drift (ppm)", decimalScale=1),
            ui.button("Set by hand", edits.SET),
            className="fields",
        ),
        ui.row(*nudges),
        ui.hint("Nudge the offset, in seconds, or press ", *map(html.Kbd, NUDGES.values())),
        actions=ui.row(named, ui.select(METHOD, edits.METHODS, method, w=130, named="Method")),
    )
    match = ui.card(
        "Match against offset", graph(SCORES, height="max(190px, 26vh)"), html.Div(id=RUNNERS)
    )
    stores = [dcc.Store(id=id) for id in (GESTURE, edits.CLOSE_GESTURE, edits.LANDMARK)]
    return ui.with_side(ui.panel(*plots), ui.stack(controls, match), *stores)


def _needs(results: Results) -> str:
    apart = any(each.name != SAME_CLOCK for each in results.references)
    return "" if apart else "a reference with a clock of its own"


PAGE = Page("align", "Align", layout, group="Set up", needs=_needs)
keep_in_url(WHICH, "reference")


@timeline_callback(RATES, Input(WHICH, "value"))
def draw_rates(results: Results, span: Span, name: str) -> Figure:
    stream = reference_of(results, name)[0]
    return figures.heart_rate_figure(results, stream, span, Gestures(GESTURE, TOOL))


@case_callback(Output(CLOSE_UP, "figure"), Input(WHICH, "value"), Input(CURSOR, "data"))
def draw_close_up(opened: OpenCase, name: str, at_s: float) -> Figure:
    stream, gestures = reference_of(opened.results, name)[0], Gestures(edits.CLOSE_GESTURE, TOOL)
    return figures.close_up_figure(opened.results, stream, at_s, gestures)


@case_callback(
    Output(METHOD, "value"),
    Output(edits.OFFSET, "value"),
    Output(edits.DRIFT, "value"),
    Output(VERDICT, "children"),
    Output(SCORES, "figure"),
    Output(RUNNERS, "children"),
    Input(WHICH, "value"),
)
def draw_controls(opened: OpenCase, name: str) -> tuple[Any, ...]:
    results, (stream, in_use) = opened.results, reference_of(opened.results, name)
    by_hand = in_use.method == "manual"
    found = results.memo(align, results.sensor.rhythm, stream.rhythm, "auto") if by_hand else in_use
    status = (
        ui.badge("Confident", "good") if in_use.confident else ui.badge("Not confident", "warning")
    )
    words = in_use.note
    if by_hand and found.confident:
        words += f" The automatic offset is {ui.number(found.offset_s, 3)} s."
    verdict = [
        ui.row(None if by_hand else status, html.B(figures.METHOD_LABELS[in_use.method])),
        ui.hint(words),
    ]
    rows = [
        [
            "Best" if rank == 0 else "Runner-up",
            ui.number(each.offset_s, 2),
            ui.number(each.score),
            ui.button("Use", {"type": edits.USE, "ms": round(1000 * each.offset_s), "rank": rank}),
        ]
        for rank, each in enumerate(found.candidates[:4])
    ]
    return (
        opened.case.edits.alignment_of(name).method,
        round(in_use.offset_s, 3),
        round(in_use.drift_ppm, 1),
        verdict,
        figures.score_figure(found, in_use.offset_s),
        ui.table(["", "Offset (s)", "Score", ""], rows, "figures") if rows else None,
    )
