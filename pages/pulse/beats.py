"""The Pulse page's first tab: the beats of one or two spans, superimposed."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, clientside_callback, dcc, html, set_props

from analysis.contour.beat_shapes import event_pairs, waves_of
from analysis.core import Span
from analysis.pipeline.results import Results
from components.controls import widgets as ui
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.pulse import shapes
from pages.shared.context import OpenCase, action, case_callback, timeline_callback
from pages.shared.view_controls import keep_in_url

TIMELINE, TOOL, GESTURE, CHOSEN = "pulse-time", "pulse-tool", "pulse-gesture", "pulse-spans"
EVENT, RESET, CHANNEL = "pulse-event", "pulse-reset", "pulse-channel"
SHAPES, WHEN, CHANGES = "pulse-shapes", "pulse-when", "pulse-changes"
CLICKED_S = 20.0


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    results = opened.results
    waves = waves_of(results.beat_table, results.contours.flow)
    channels = {label: f"{label[4].upper()}{label[5:]}" for label in waves}
    if not channels:
        return ui.empty_state(
            "No pulse to draw",
            "This takes a pressure waveform, tonometry or a PPG. An ECG alone still gives SVA.",
        )
    pairs = {
        ",".join(f"{edge:.1f}" for edge in (*pair.first, *pair.second)): (
            f"{pair.words}, {opened.clock.label(pair.time_s)}"
        )
        for pair in event_pairs(results.events, results.duration_s)
    }
    chooser = ui.tools(
        TOOL,
        B=("Set B", "Drag over a span to compare it with A."),
        A=("Set A", "Drag over a span. Until then, A is the baseline."),
        zoom=("Zoom", "Drag to zoom."),
    )
    named = "Compare around an event"
    words = named if pairs else "No events to compare around"
    events = ui.select(
        EVENT, pairs, None, w=340, placeholder=words, disabled=not pairs, named=named
    )
    asked = query["channel"] if query.get("channel") in channels else next(iter(channels))
    channel = ui.select(CHANNEL, channels, asked, w=240, named="Channel")
    top = [
        ui.row(chooser, ui.row(events, ui.button("Reset", RESET)), className="spread toolbar"),
        graph(TIMELINE, height="max(140px, 19vh)"),
    ]
    drawn = ui.card(
        "Beats, superimposed",
        html.Div(id=WHEN),
        graph(SHAPES, height="max(300px, 81vh - 272px)"),
        actions=channel,
    )
    return [
        ui.panel(*top),
        ui.with_side(drawn, html.Section(id=CHANGES, className="card"), className="pulse-side"),
        dcc.Store(id=GESTURE),
        dcc.Store(id=CHOSEN, data=shapes.spans_in(query)),
    ]


keep_in_url(CHANNEL, "channel")
clientside_callback(
    "spans => hemo.keepInUrl({ span_a: spans.A, span_b: spans.B })",
    Input(CHOSEN, "data"),
    prevent_initial_call=True,
)


@timeline_callback(TIMELINE, Input(CHOSEN, "data"))
def draw_timeline(results: Results, span: Span, chosen: dict[str, Any]) -> Figure:
    spans = shapes.chosen_spans(results, chosen)
    return shapes.spans_figure(results, span, spans, Gestures(GESTURE, TOOL))


@case_callback(
    Output(SHAPES, "figure"),
    Output(WHEN, "children"),
    Output(CHANGES, "children"),
    Input(CHOSEN, "data"),
    Input(CHANNEL, "value"),
)
def draw_shapes(opened: OpenCase, chosen: dict[str, Any], channel: str) -> tuple[Figure, Any, Any]:
    results = opened.results
    spans = shapes.chosen_spans(results, chosen)
    wave = waves_of(results.beat_table, results.contours.flow).get(channel)
    figure, words = shapes.compared(results, wave, spans)
    return figure, ui.hint(" ".join(words)), shapes.changes_table(results, spans)


@action(Input(GESTURE, "data"), State(CHOSEN, "data"))
def choose_span(gesture: dict[str, Any], chosen: dict[str, Any]) -> None:
    if gesture["kind"] == "span":
        span = [gesture["from"], gesture["to"]]
    else:
        span = [gesture["x"] - CLICKED_S / 2, gesture["x"] + CLICKED_S / 2]
    set_props(CHOSEN, {"data": chosen | {gesture["tool"]: [round(edge, 1) for edge in span]}})
    set_props(EVENT, {"value": None})


@action(Input(EVENT, "value"))
def choose_event(edges: str) -> None:
    values = [float(edge) for edge in edges.split(",")]
    set_props(CHOSEN, {"data": {"A": values[:2], "B": values[2:]}})


@action(Input(RESET, "n_clicks"))
def reset(_: int) -> None:
    set_props(CHOSEN, {"data": {"A": None, "B": None}})
    set_props(EVENT, {"value": None})
