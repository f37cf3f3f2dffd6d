"""The State page's Signals tab: the waves behind the values at the cursor, and SpO2's fit."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from dash import ALL, Input, Output, State, ctx, html

from analysis.core import MEASURES, InputError, Span, Unavailable
from analysis.core.edits import Spo2Point
from analysis.core.trends import median_between
from analysis.core.wording import count
from analysis.measures import spo2
from analysis.pipeline.results import Results
from analysis.table.monitor import monitor_trend
from components.controls import widgets as ui
from components.plots.plotting import Figure, blank, graph
from components.state import signals
from components.state.over_time import ribbons_figure
from pages.shared.context import CURSOR, OpenCase, case_action, case_callback, timeline_callback
from pages.state.marks import MARKED

TIMELINE, MW, TIMING, OXIMETRY = "signal-time", "mw-pulses", "beat-timing", "spo2-fit"
MW_NOTE, TIMING_NOTE, SPO2_NOTE = "mw-note", "timing-note", "spo2-note"
FIT, TYPED, ADD, REMOVE = "spo2-from-reference", "spo2-typed", "spo2-add", "spo2-remove"
LANES = ("mw_delay_ms", "mw_motion_pct", "pep_ms", "lvet_ms", "resp_per_min", "spo2_pct")
HEIGHT = "max(270px, 34vh)"


def _lanes(results: Results) -> list[str]:
    """The cards below say what the others need."""
    return [name for name in LANES if name in results.sources or name == "resp_per_min"]


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    results = opened.results
    lacking = "spo2_pct" in results.unavailable and not results.edits.spo2_points
    typed = ui.number_box(
        TYPED, 84, placeholder="SpO2, %", disabled=lacking, named="Known SpO2 at the cursor"
    )
    tools = ui.row(
        ui.button("Fit to the reference", FIT, disabled=lacking),
        typed,
        ui.button("Add at the cursor", ADD, disabled=lacking),
    )
    cards = [
        ui.card("Behind MW delay", html.Div(id=MW_NOTE), graph(MW, height=HEIGHT)),
        ui.card("Timing of the beat", html.Div(id=TIMING_NOTE), graph(TIMING, height=HEIGHT)),
        ui.card("SpO2 calibration", tools, html.Div(id=SPO2_NOTE), graph(OXIMETRY, height=HEIGHT)),
    ]
    return [ui.panel(graph(TIMELINE, height=96 + 50 * len(_lanes(results)))), ui.columns(*cards)]


def _drawn(draw: Callable[[], tuple[Figure, Any]]) -> tuple[Figure, Any]:
    try:
        return draw()
    except Unavailable as reason:
        return blank(), ui.hint(str(reason))


@timeline_callback(TIMELINE, Input(MARKED, "data"))
def draw_timeline(results: Results, span: Span, marked: list[Any]) -> Figure:
    return ribbons_figure(results, span, marked, _lanes(results))


def _mw_words(results: Results, at_s: float) -> Any:
    beat = results.beat_at(at_s)
    delay, motion = (
        np.nan if beat is None else results.column(name)[beat]
        for name in ("mw_delay_ms", "mw_motion_pct")
    )
    value = "No value here: the pulses are too poor, or too unlike each other"
    if np.isfinite(delay):
        value = f"MW delay {ui.number(delay, 0, unit='ms')}, by {results.sources['mw_delay_ms']}"
    return ui.hint(f"{value}. Motion index {ui.number(motion, 1, unit='%')}.")


@case_callback(
    Output(MW, "figure"),
    Output(MW_NOTE, "children"),
    Output(TIMING, "figure"),
    Output(TIMING_NOTE, "children"),
    Input(CURSOR, "data"),
)
def draw_waves(opened: OpenCase, at_s: float) -> tuple[Any, ...]:
    results = opened.results
    sounds = "One beat’s waves. S1 and S2 are found on the average of the beats around it."
    if "pep_ms" in results.unavailable:
        sounds = f"No PEP, LVET or PTT. {results.unavailable['pep_ms']}"
    return (
        *_drawn(lambda: (signals.mw_figure(results, at_s), _mw_words(results, at_s))),
        *_drawn(lambda: (signals.timing_figure(results, at_s), ui.hint(sounds))),
    )


@case_callback(Output(OXIMETRY, "figure"), Output(SPO2_NOTE, "children"))
def draw_spo2(opened: OpenCase) -> tuple[Figure, Any]:

    def described() -> tuple[Figure, Any]:
        found = signals.oximetry_of(opened.results)
        line = f"SpO2 = {found.intercept:.1f} − {-found.slope:.1f}·R"
        how = "Agreement leaves out the beats at the points" if found.points else "Uncalibrated"
        points = []
        for point in opened.case.edits.spo2_points:
            words = f"{point.spo2_pct:g}% at {opened.clock.label(point.time_s)}"
            words += "" if point in found.points else " (no good beats)"
            id = {"type": REMOVE, "at": round(1000 * point.time_s)}
            points.append(
                html.Span(
                    [words, ui.icon_button("close", "Remove this point", id)], className="chip"
                )
            )
        return signals.spo2_figure(opened.results), [ui.hint(f"{line}. {how}."), ui.row(*points)]

    return _drawn(described)


def _ratio(results: Results) -> np.ndarray:
    try:
        return signals.oximetry_of(results).ratio
    except Unavailable as reason:
        raise InputError(str(reason)) from reason


@case_action(Input(FIT, "n_clicks"))
def fit_to_reference(opened: OpenCase, _: int) -> None:
    results = opened.results
    reference = monitor_trend(results.beat_table, "spo2_pct")
    known = reference.nearest(results.time_s) if reference else None
    points = (
        () if known is None else spo2.points_from_reference(results.time_s, _ratio(results), known)
    )
    if not points:
        raise InputError(
            "No reference SpO2 covers these beats. Add a monitor’s trend under Files, or type a "
            "reading at the cursor."
        )
    summary = f"Fitted SpO2 to {count(len(points), 'point')} of the reference"
    opened.edit(summary, spo2_points=points)


@case_action(Input(ADD, "n_clicks"), State(TYPED, "value"), State(CURSOR, "data"))
def add_point(opened: OpenCase, _: int, value: Any, at_s: float) -> None:
    low, high = MEASURES["spo2_pct"].plausible
    if not (isinstance(value, int | float) and low <= value <= high):
        raise InputError(f"Type the known SpO2 first, between {low:g} and {high:g}%.")
    point, results = Spo2Point(float(at_s), float(value)), opened.results
    if np.isnan(median_between(results.time_s, _ratio(results), *spo2.window_of(point))):
        raise InputError("The red and infrared pulses are too poor here. Move the cursor.")
    others = [each for each in opened.case.edits.spo2_points if each.time_s != point.time_s]
    summary = f"Added SpO2 {value:g}% at {opened.clock.label(at_s)}"
    opened.edit(summary, spo2_points=(*others, point))


@case_action(Input({"type": REMOVE, "at": ALL}, "n_clicks"))
def remove_point(opened: OpenCase, _: list[int]) -> None:
    at_ms = ctx.triggered_id["at"]
    kept = tuple(p for p in opened.case.edits.spo2_points if round(1000 * p.time_s) != at_ms)
    opened.edit(f"Removed the SpO2 point at {opened.clock.label(at_ms / 1000)}", spo2_points=kept)
