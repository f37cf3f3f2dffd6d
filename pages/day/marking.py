"""Edits made on the day's overview: sleep, an upright moment, events, and a span to analyse."""

from typing import Any

from dash import Input, html

from analysis.core import InputError, Span
from analysis.day.sleep import redrawn
from components.controls.widgets import tools
from pages.shared.context import OpenCase, case_action, notify
from pages.shared.events import ask_for_name, edit_day

GESTURE, TOOL = "day-gesture", "day-tool"


def tool_switch() -> html.Div:
    return tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom; click for the cursor."),
        pan=("Pan", "Drag to pan."),
        event=("Add event", "Click a moment, or drag a span."),
        sleep=("Sleep", "Drag to mark it; click to remove."),
        upright=("Upright here", "Click where the person stood."),
    )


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
        ask_for_name(opened, at_s, end_s)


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
