"""Adding, renaming and deleting events, for the Day and Protocol pages."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import State, dcc, html, set_props

from analysis.core import Event, InputError
from analysis.protocol.laying import with_events
from components.controls.widgets import attributes, button, dialog
from pages.shared.context import OpenCase, case_action, submitted

DIALOG, PENDING, NAME, ADD = "day-event-dialog", "day-event-at", "day-event-name", "day-event-add"
LONGEST_NAME = 200
MOST_OFFERED = 50


def event_dialog() -> html.Div:
    name = dmc.Autocomplete(
        id=NAME,
        label="What happened",
        value="",
        openOnFocus=False,
        debounce=True,  # or a quick Enter would send the name as it was a moment before
        placeholder="Such as rest, or felt faint",
        **attributes(data_autofocus="true"),
    )
    return html.Div([dcc.Store(id=PENDING), dialog(DIALOG, name, button("Add", ADD, primary=True))])


def edit_day(opened: OpenCase, summary: str, **changes: Any) -> None:
    opened.change(summary, lambda case: case.edited(day=replace(case.edits.day, **changes)))


def change_events(
    opened: OpenCase, summary: str, added: Iterable[Event] = (), gone: Iterable[Event] = ()
) -> None:
    edits = with_events(opened.case.edits.day, added, gone)
    edit_day(opened, summary, events=edits.events, dropped_events=edits.dropped_events)


def ask_for_name(opened: OpenCase, at_s: float, end_s: float | None, former: str = "") -> None:
    """With a `former` name, the event that has it is renamed."""
    known = list(dict.fromkeys(event.text for event in opened.results.events))
    title = f"{'Event at' if end_s is None else 'Phase'} {opened.clock.when(at_s, end_s)}"
    set_props(PENDING, {"data": [at_s, end_s, former]})
    set_props(NAME, {"data": known[:MOST_OFFERED], **({"value": former} if former else {})})
    set_props(ADD, {"children": "Rename" if former else "Add"})
    set_props(DIALOG, {"opened": True, "title": title})


@case_action(*submitted(ADD, NAME), State(PENDING, "data"))
def add_event(opened: OpenCase, _: int, __: int, name: str, pending: list[Any]) -> None:
    if not (words := " ".join((name or "").split())[:LONGEST_NAME]):
        raise InputError("Give the event a name, such as ‘Felt faint’.")
    at_s, end_s, former = pending
    event = Event(float(at_s), words, None if end_s is None else float(end_s))
    did = f"Renamed ‘{former}’ to" if former else "Added the event"
    gone = [replace(event, text=former)] if former else []
    if former != words:
        change_events(opened, f"{did} ‘{words}’ at {opened.clock.label(at_s)}", [event], gone)
    set_props(DIALOG, {"opened": False})
