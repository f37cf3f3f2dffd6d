"""The Align page: each reference's clock against the sensor's."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from analysis.alignment import Alignment, align
from analysis.edits import AlignmentChoice, AlignmentMethod
from analysis.errors import InputError
from analysis.streams import SAME_CLOCK, Stream
from components import alignment as figures
from components.plotting import Figure, graph
from components.timeline import Gestures
from components.typed_points import typed_number
from components.widgets import (
    attributes,
    badge,
    button,
    card,
    empty_state,
    hint,
    link,
    number,
    row,
    select,
    table,
    tools,
)
from pages.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, Page, action, notify, open_case
from pages.view_controls import view_controls
from workspace.case import Case

WHICH, METHOD, OFFSET, DRIFT, SET = "reference", "align-method", "offset", "drift", "set-alignment"
TOOL, GESTURE, CLOSE_GESTURE, LANDMARK = "align-tool", "align-gesture", "close-gesture", "landmark"
RATES, CLOSE_UP, SCORES, VERDICT, RUNNERS = "rates", "close-up", "scores", "verdict", "runners-up"
USE = "use-offset"
METHODS = {"auto": "Automatic"} | {
    name: figures.METHOD_LABELS[name] for name in ("beat_intervals", "taps", "wall_clock", "manual")
}
NUDGES = {-1.0: "{", -0.1: "[", -0.01: ",", 0.01: ".", 0.1: "]", 1.0: "}"}
LARGEST_DRIFT_PPM = 50_000
LARGEST_OFFSET_S = 366 * 86_400
ON_SHOW = (State(WHICH, "value"), State(CASE, "data"))


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    names = {r.name: r.name.capitalize() for r in opened.results.references if r.name != SAME_CLOCK}
    if not names:
        files = link("Files", opened.url("files"))
        return empty_state(
            "Nothing to align",
            "Everything here is on one clock. Add a second device’s recording under ",
            files,
            ", and mark it as the reference.",
        )
    chooser = tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom; click to move the close-up."),
        shift=("Drag reference", "Drag the reference, here or in the close-up, until it lines up."),
        landmark=(
            "Landmarks",
            "Click one moment in the sensor’s trace, then the same one in the reference’s.",
        ),
    )
    plots = [
        row(chooser, row(*view_controls()), className="spread toolbar"),
        graph(RATES, height="max(300px, calc(58vh - 60px))"),
        html.H2("Close-up at the cursor"),
        graph(CLOSE_UP, height="max(200px, calc(42vh - 106px))"),
    ]
    nudges = [
        html.Button(
            number(by, 2, signed=True).rstrip("0").rstrip("."),
            title=f"Key: {key}",
            className="key-button",
            **attributes(data_press=key, data_nudge=by, data_store=GESTURE),
        )
        for by, key in NUDGES.items()
    ]
    controls = card(
        "Alignment",
        html.Div(id=VERDICT, className="stack"),
        row(
            dmc.NumberInput(
                id=OFFSET, label="Offset (s)", size="xs", w=100, decimalScale=3, hideControls=True
            ),
            dmc.NumberInput(
                id=DRIFT, label="Drift (ppm)", size="xs", w=90, decimalScale=1, hideControls=True
            ),
            button("Set by hand", SET),
            className="fields",
        ),
        row(*nudges),
        hint("Nudge the offset, in seconds. The keys are { [ , and . ] }"),
        actions=row(
            html.Div(select(WHICH, names, next(iter(names)), w=120), hidden=len(names) == 1),
            select(
                METHOD, METHODS, opened.case.edits.alignment_of(next(iter(names))).method, w=130
            ),
        ),
    )
    match = card(
        "Match against offset", graph(SCORES, height="max(190px, 26vh)"), html.Div(id=RUNNERS)
    )
    stores = [dcc.Store(id=id) for id in (GESTURE, CLOSE_GESTURE, LANDMARK)]
    return html.Div(
        [
            html.Section(plots, className="card"),
            html.Div([controls, match], className="stack"),
            *stores,
        ],
        className="with-side",
    )


PAGE = Page("align", "Align", layout)


def _reference(opened: OpenCase, name: str) -> tuple[Stream, Alignment]:
    for stream in opened.results.references:
        if stream.name == name and stream.alignment:
            return stream, stream.alignment
    raise InputError("That reference is no longer in the case. Reload the page.")


@callback(Output(RATES, "figure"), Input(CASE, "data"), Input(WHICH, "value"), Input(SPAN, "data"))
def draw_rates(ref: CaseRef, name: str, span: list[float] | None) -> Figure:
    opened = open_case(ref)
    return figures.heart_rate_figure(
        opened.results, _reference(opened, name)[0], opened.span(span), Gestures(GESTURE, TOOL)
    )


@callback(
    Output(CLOSE_UP, "figure"), Input(CASE, "data"), Input(WHICH, "value"), Input(CURSOR, "data")
)
def draw_close_up(ref: CaseRef, name: str, at_s: float) -> Figure:
    opened = open_case(ref)
    return figures.close_up_figure(
        opened.results, _reference(opened, name)[0], at_s, Gestures(CLOSE_GESTURE, TOOL)
    )


@callback(
    Output(METHOD, "value"),
    Output(OFFSET, "value"),
    Output(DRIFT, "value"),
    Output(VERDICT, "children"),
    Output(SCORES, "figure"),
    Output(RUNNERS, "children"),
    Input(CASE, "data"),
    Input(WHICH, "value"),
)
def draw_controls(ref: CaseRef, name: str) -> tuple[Any, ...]:
    opened = open_case(ref)
    results, (stream, in_use) = opened.results, _reference(opened, name)
    by_hand = in_use.method == "manual"
    found = results.memo(align, results.sensor.rhythm, stream.rhythm, "auto") if by_hand else in_use
    status = badge("Confident", "good") if in_use.confident else badge("Not confident", "warning")
    words = in_use.note
    if by_hand and found.confident:
        words += f" The automatic offset is {number(found.offset_s, 3)} s."
    verdict = [
        row(None if by_hand else status, html.B(figures.METHOD_LABELS[in_use.method])),
        hint(words),
    ]
    rows = [
        [
            "Best" if rank == 0 else "Runner-up",
            number(each.offset_s, 2),
            number(each.score),
            button("Use", {"type": USE, "ms": round(1000 * each.offset_s), "rank": rank}),
        ]
        for rank, each in enumerate(found.candidates[:4])
    ]
    return (
        opened.case.edits.alignment_of(name).method,
        round(in_use.offset_s, 3),
        round(in_use.drift_ppm, 1),
        verdict,
        figures.score_figure(found, in_use.offset_s),
        table(["", "Offset (s)", "Score", ""], rows, "figures") if rows else None,
    )


def _with(case: Case, choice: AlignmentChoice) -> Case:
    if abs(choice.drift_ppm) > LARGEST_DRIFT_PPM or abs(choice.offset_s) > LARGEST_OFFSET_S:
        raise InputError(
            f"No clock is that far out. Give a drift within ±{LARGEST_DRIFT_PPM:,} ppm, and an "
            "offset within a year."
        )
    others = tuple(each for each in case.edits.alignments if each.reference != choice.reference)
    automatic = choice == AlignmentChoice(choice.reference)
    return case.edited(alignments=others if automatic else (*others, choice))


def _save(opened: OpenCase, summary: str, choice: AlignmentChoice) -> None:
    opened.change(summary, lambda case: _with(case, choice))


def _by_hand(opened: OpenCase, name: str, offset_s: float, drift_ppm: float) -> None:
    summary = f"Set the {name}’s offset to {offset_s:.3f} s and drift to {drift_ppm:.0f} ppm"
    _save(opened, summary, AlignmentChoice(name, "manual", offset_s, drift_ppm))


def _shift(opened: OpenCase, name: str, by_s: float) -> None:
    _, shown = _reference(opened, name)

    def change(case: Case) -> Case:
        # From the latest offset, so that quick nudges add up before the page has caught up.
        latest = case.edits.alignment_of(name)
        start = latest if latest.method == "manual" else shown
        offset_s, drift_ppm = round(start.offset_s + by_s, 4), round(start.drift_ppm, 2)
        return _with(case, AlignmentChoice(name, "manual", offset_s, drift_ppm))

    opened.change(f"Moved the {name} by hand, by {by_s:+.3f} s", change)


@action(Input(METHOD, "value"), *ON_SHOW)
def choose_method(method: AlignmentMethod, name: str, ref: CaseRef) -> None:
    opened = open_case(ref)
    if method == opened.case.edits.alignment_of(name).method:
        return
    if method == "manual":
        _shift(opened, name, 0.0)
    else:
        _save(
            opened, f"Aligned the {name}: {METHODS[method].lower()}", AlignmentChoice(name, method)
        )


@action(
    Input(SET, "n_clicks"),
    Input(OFFSET, "n_submit"),
    Input(DRIFT, "n_submit"),
    State(OFFSET, "value"),
    State(DRIFT, "value"),
    *ON_SHOW,
)
def set_by_hand(
    _set: int, _offset: int, _drift: int, offset: Any, drift: Any, name: str, ref: CaseRef
) -> None:
    _by_hand(
        open_case(ref),
        name,
        typed_number(offset, "the offset"),
        typed_number(drift or 0, "the drift"),
    )


@action(Input({"type": USE, "ms": ALL, "rank": ALL}, "n_clicks"), *ON_SHOW)
def use_candidate(_: list[int], name: str, ref: CaseRef) -> None:
    _by_hand(open_case(ref), name, ctx.triggered_id["ms"] / 1000, 0.0)


@action(Input(GESTURE, "data"), Input(CLOSE_GESTURE, "data"), State(LANDMARK, "data"), *ON_SHOW)
def act(on_rates: Any, on_close_up: Any, landmark_s: float | None, name: str, ref: CaseRef) -> None:
    opened, gesture = open_case(ref), ctx.triggered[0]["value"]
    if gesture["kind"] == "shift":
        _shift(opened, name, gesture["by"])
    elif gesture["kind"] == "click" and landmark_s is None:
        set_props(LANDMARK, {"data": gesture["x"]})
        notify(
            f"The sensor’s landmark is at {opened.clock.label(gesture['x'], 2)}. Now click the "
            "same moment in the reference.",
            seconds=8,
        )
    elif gesture["kind"] == "click" and landmark_s is not None:
        unmoved = ctx.triggered_id == GESTURE and gesture["lane"] == 0
        shown_s = _reference(opened, name)[1].to_sensor(gesture["x"]) if unmoved else gesture["x"]
        set_props(LANDMARK, {"data": None})
        _shift(opened, name, landmark_s - shown_s)
