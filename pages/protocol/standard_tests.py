"""The Protocol page's standard tests, with marks that can be moved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import Input, Output, State, dcc, html, set_props

from analysis.core import Event, InputError, Span
from analysis.core.edits import SAME_TEST_S, EventMeaning, MovedMark
from analysis.day.named_tests import END, NO_TEST, TESTS
from analysis.day.standing import STOOD_UP
from analysis.pipeline.results import Results
from analysis.protocol.marks import StandardTest
from components.controls import widgets as ui
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.protocol import standard_tests as shown
from pages.shared.context import SPAN, OpenCase, case_action, case_callback, timeline_callback
from pages.shared.events import change_events, edit_day
from pages.shared.view_controls import keep_in_url, toolbar

TIMELINE, GESTURE, TOOL = "test-timeline", "test-gesture", "test-tool"
WHICH, RESULTS = "test-which", "test-results"
RESET, KEEP, DROP = "test-reset", "test-keep", "test-drop"
EVENT, MEANING = "test-event", "test-meaning"
NAMES = TESTS | {"standing": STOOD_UP}
MEANINGS = TESTS | {END: "The end of the test before it", NO_TEST: "No test"}
MOST_EVENTS = 500
NONE_YET = (
    "No event is named as a tilt, a Valsalva, a stand-up or paced breathing. Say which test an "
    "event is, or choose the test’s tool and show it on the plot."
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    switch = ui.tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom."),
        tilt=("Add tilt", "Click as it begins, or drag it."),
        valsalva=("Add Valsalva", "Click near it, or drag the strain."),
        standing=("Add standing", "Click as it begins, or drag it."),
        breathing=("Add breathing", "Drag over the paced breaths."),
    )
    plots = [
        toolbar(switch),
        html.Div(graph(TIMELINE), className="protocol-plot whole"),
        ui.hint(shown.KEY),
    ]
    tests = shown.test_choices(opened.results)
    which = query["test"] if query.get("test") in tests else next(iter(tests), None)
    drop = ui.button("Delete", DROP)
    side = [
        ui.select(WHICH, tests, which, named="Test"),
        html.Div(id=RESULTS, className="stack"),
        ui.row(ui.button("Keep this test", KEEP, True), ui.button("Reset its marks", RESET), drop),
        ui.row(
            ui.select(EVENT, {}, None, named="Event", placeholder="An event…", w=150),
            ui.select(MEANING, MEANINGS, None, named="Its test", placeholder="is…", w=130),
        ),
    ]
    return [
        ui.with_side(ui.panel(*plots), html.Aside(side, className="card"), dcc.Store(id=GESTURE))
    ]


keep_in_url(WHICH, "test")


@timeline_callback(TIMELINE, Input(WHICH, "value"))
def draw_timeline(results: Results, span: Span, which: str | None) -> Figure:
    test = shown.chosen_test(results, which)
    return shown.test_figure(results, test, span, Gestures(GESTURE, TOOL))


@case_callback(
    Output(RESULTS, "children"),
    Output(WHICH, "data"),
    Output(WHICH, "value"),
    Input(WHICH, "value"),
    State(WHICH, "data"),
    State(SPAN, "data"),
)
def draw_results(
    opened: OpenCase, which: str | None, offered: list[Any], span: list[float] | None
) -> tuple[Any, ...]:
    tests, known = shown.test_choices(opened.results), {each["label"] for each in offered}
    which = next((key for key, label in tests.items() if label not in known), which)  # just added
    test = shown.chosen_test(opened.results, which)
    set_props(KEEP, {"display": "block" if test and test.guessed else "none"})
    set_props(RESET, {"disabled": not (test and any(mark.moved for mark in test.marks))})
    set_props(DROP, {"disabled": not test or test.guessed})
    events = opened.results.events[:MOST_EVENTS]
    labels = {str(e.time_s): f"{e.text}, {opened.clock.label(e.time_s)}" for e in events}
    set_props(EVENT, {"data": ui.choices(labels), "disabled": not events})
    if test is None:
        return ui.hint(NONE_YET), [], None
    start_s, end_s = opened.span(span)
    own = opened.span(list(test.span))
    if end_s < own[0] or start_s > own[1] or start_s < own[0] - 1 or end_s > own[1] + 1:
        set_props(SPAN, {"data": [round(each, 2) for each in own]})
    first = ui.alert(test.remarks[0], level="warning" if test.guessed else "info")
    parts = [first, shown.results_table(test), *map(ui.hint, test.remarks[1:])]
    return parts, ui.choices(tests), str(opened.results.tests.index(test))


def _test(opened: OpenCase, which: str | None) -> StandardTest:
    if test := shown.chosen_test(opened.results, which):
        return test
    raise InputError(NONE_YET)


def _other_marks(
    opened: OpenCase, test: StandardTest, name: str | None = None
) -> tuple[MovedMark, ...]:
    """All but this test's, or but its one of this name."""
    return tuple(
        each
        for each in opened.case.edits.day.moved_marks
        if each.test != test.kind
        or abs(each.test_s - test.time_s) >= SAME_TEST_S
        or name not in (None, each.mark)
    )


@case_action(Input(GESTURE, "data"), State(WHICH, "value"))
def act(opened: OpenCase, gesture: dict[str, Any], which: str | None) -> None:
    at_s = round(gesture["from" if gesture["kind"] == "span" else "x"], 2)
    if gesture["kind"] == "move":
        test, name = _test(opened, which), str(gesture["id"])
        marks = (*_other_marks(opened, test, name), MovedMark(test.kind, test.time_s, name, at_s))
        times_s = {mark.name: mark.time_s for mark in test.marks} | {name: at_s}
        if test.kind == "valsalva" and times_s["release"] <= times_s["strain"]:
            raise InputError("The release must come after the strain begins. Nothing was changed.")
        if test.kind == "tilt" and times_s["lowered"] <= times_s["tilt"]:
            raise InputError("The table must be lowered after it is tilted. Nothing was changed.")
        summary = f"Moved the mark ‘{name}’ of {test.title} to {opened.clock.label(at_s, 1)}"
        edit_day(opened, summary, moved_marks=marks)
    elif text := NAMES.get(gesture["tool"]):
        event = Event(at_s, text, round(gesture["to"], 2) if gesture["kind"] == "span" else None)
        change_events(opened, f"Added ‘{text}’ at {opened.clock.label(at_s)}", [event])
        set_props(TOOL, {"value": "zoom"})


@case_action(Input(RESET, "n_clicks"), State(WHICH, "value"))
def reset(opened: OpenCase, _: int, which: str | None) -> None:
    test = _test(opened, which)
    edit_day(opened, f"Reset the marks of {test.title}", moved_marks=_other_marks(opened, test))


@case_action(Input(KEEP, "n_clicks"), State(WHICH, "value"))
def keep(opened: OpenCase, _: int, which: str | None) -> None:
    event = replace(_test(opened, which).event, text=NAMES["valsalva"])
    change_events(opened, f"Kept the Valsalva at {opened.clock.label(event.time_s)}", [event])


@case_action(Input(DROP, "n_clicks"), State(WHICH, "value"))
def delete(opened: OpenCase, _: int, which: str | None) -> None:
    event = _test(opened, which).event
    summary = f"Deleted the event ‘{event.text}’ at {opened.clock.label(event.time_s)}"
    # Its end may be another event's.
    gone = [e for e in opened.results.events if replace(e, end_s=event.end_s) == event]
    change_events(opened, summary, gone=gone)


@case_action(Input(MEANING, "value"), State(EVENT, "value"))
def say_which(opened: OpenCase, meaning: str | None, chosen: str | None) -> None:
    if meaning not in MEANINGS:
        return
    set_props(MEANING, {"value": None})
    if not (event := next((e for e in opened.results.events if str(e.time_s) == chosen), None)):
        raise InputError("Choose the event first, then say which test it is.")
    said = opened.case.edits.day.event_meanings
    others = (each for each in said if each.time_s != event.time_s)
    summary = f"Set ‘{event.text}’ at {opened.clock.label(event.time_s)} to: {MEANINGS[meaning]}"
    edit_day(opened, summary, event_meanings=(*others, EventMeaning(event.time_s, meaning)))
