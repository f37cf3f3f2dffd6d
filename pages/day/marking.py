"""Edits made on the day's overview: sleep, an upright moment, events, and a span to analyse."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, dcc, html, set_props

from analysis.core.edits import Span
from analysis.core.errors import InputError
from analysis.core.recording import Event
from analysis.day.sleep import redrawn
from components.controls.widgets import button, dialog, tools
from pages.shared.context import OpenCase, case_action, notify

GESTURE, TOOL = "day-gesture", "day-tool"
DIALOG, PENDING, NAME, ADD = "day-event-dialog", "day-event-at", "day-event-name", "day-event-add"
LONGEST_NAME = 200
MOST_OFFERED = 50


def tool_switch() -> html.Div:
    return tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom; click for the cursor."),
        pan=("Pan", "Drag to pan."),
        event=("Add event", "Click a moment, or drag a span."),
        sleep=("Sleep", "Drag to mark it; click to remove."),
        upright=("Upright here", "Click where the person stood."),
    )


def event_dialog() -> html.Div:
    name = dmc.Autocomplete(
        id=NAME,
        label="What happened",
        value="",
        openOnFocus=False,
        placeholder="Such as felt faint",
    )
    asking = dialog(DIALOG, name, button("Add", ADD, primary=True))
    return html.Div([dcc.Store(id=GESTURE), dcc.Store(id=PENDING), asking])


def edit_day(opened: OpenCase, summary: str, **changes: Any) -> None:
    opened.change(summary, lambda case: case.edited(day=replace(case.edits.day, **changes)))


@case_action(Input(GESTURE, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
    at_s = round(gesture["from" if gesture["kind"] == "span" else "x"], 1)
    end_s = round(gesture["to"], 1) if gesture["kind"] == "span" else None
    if gesture["kind"] == "move":
        _move_sleep_edge(opened, gesture["id"], at_s)
    elif gesture["tool"] == "sleep" and end_s is not None:
        mark_sleep(opened, (at_s, end_s))
    elif gesture["tool"] == "sleep":
        remove_sleep(opened, at_s)
    elif gesture["tool"] == "upright":
        set_upright(opened, at_s if end_s is None else (at_s + end_s) / 2)
    elif gesture["tool"] == "event":
        _ask_for_name(opened, at_s, end_s)


def _sleep_spans(opened: OpenCase) -> tuple[Span, ...]:
    sleep = opened.results.day.sleep
    return sleep.spans if sleep else ()


def mark_sleep(opened: OpenCase, span: Span, instead_of: Span | None = None) -> None:
    if span[1] <= span[0]:
        raise InputError("Sleep must end after it starts. Nothing was changed.")
    others = [each for each in _sleep_spans(opened) if each != instead_of]
    edit_day(opened, f"Marked sleep {opened.clock.span_label(*span)}", sleep=redrawn(others, span))


def remove_sleep(opened: OpenCase, at_s: float) -> None:
    spans = _sleep_spans(opened)
    if hit := next((span for span in spans if span[0] <= at_s <= span[1]), None):
        summary = f"Removed the sleep {opened.clock.span_label(*hit)}"
        edit_day(opened, summary, sleep=tuple(span for span in spans if span != hit))


def _move_sleep_edge(opened: OpenCase, handle: str, to_s: float) -> None:
    _, number, end = handle.split(":")
    span = _sleep_spans(opened)[int(number)]
    mark_sleep(opened, (span[0], to_s) if end == "1" else (to_s, span[1]), instead_of=span)


def set_upright(opened: OpenCase, at_s: float) -> None:
    day = opened.results.day
    if not day.movement:
        raise InputError(day.why_no("movement") or "")
    if not day.movement.near(at_s).any():
        raise InputError("The accelerometer recorded nothing then. Choose another moment.")
    summary = f"Took the person to be upright at {opened.clock.label(at_s)}"
    edit_day(opened, summary, upright_s=at_s)
    notify(summary, seconds=2)


def _ask_for_name(opened: OpenCase, at_s: float, end_s: float | None) -> None:
    when = opened.clock.label(at_s) if end_s is None else opened.clock.span_label(at_s, end_s)
    known = list(dict.fromkeys(event.text for event in opened.results.events))
    set_props(PENDING, {"data": [at_s, end_s]})
    set_props(NAME, {"data": known[:MOST_OFFERED]})
    set_props(DIALOG, {"opened": True, "title": f"Event at {when}"})


@case_action(
    Input(ADD, "n_clicks"), Input(NAME, "n_submit"), State(PENDING, "data"), State(NAME, "value")
)
def add_event(opened: OpenCase, _: int, __: int, when: list[Any], name: str) -> None:
    if not (words := " ".join((name or "").split())[:LONGEST_NAME]):
        raise InputError("Give the event a name, such as ‘Felt faint’.")
    event = Event(float(when[0]), words, None if when[1] is None else float(when[1]))
    summary = f"Added the event ‘{words}’ at {opened.clock.label(event.time_s)}"
    edit_day(opened, summary, events=tuple(dict.fromkeys((*opened.case.edits.day.events, event))))
    set_props(DIALOG, {"opened": False})
