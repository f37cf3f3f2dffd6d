"""Making many phases at once: from markers, from state labels, or from a saved protocol."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, set_props

from analysis.core import InputError
from analysis.core.wording import count, duration
from analysis.protocol.laying import Protocol, from_labels, from_markers
from components.controls.widgets import button, choices, dialog, hint, row, select, text_box
from components.protocol.phases import MOST_LISTED
from pages.shared import context
from pages.shared.context import CURSOR, OpenCase, case_action
from pages.shared.events import change_events
from workspace.cases.defaults import read_defaults, write_defaults

MARKERS, LABELS, LAY, SAVE = "phases-markers", "phases-labels", "phases-lay", "phases-save"
TICKED, WHICH, ANCHOR, NAME = "markers-ticked", "protocol-which", "protocol-anchor", "protocol-name"
FORGET = "protocol-forget"
AT_CURSOR = "cursor"
LONGEST_NAME = 80


def menu() -> dmc.Menu:
    items = {
        MARKERS: "From one marker to the next…",
        LABELS: "From the state labels",
        LAY: "From a saved protocol…",
        SAVE: "Save these phases as a protocol…",
    }
    listed = dmc.MenuDropdown([dmc.MenuItem(label, id=id) for id, label in items.items()])
    return dmc.Menu(
        [dmc.MenuTarget(button("Make phases", "phases-make")), listed], keepMounted=True
    )


def dialogs() -> list[dmc.Modal]:
    def asking(id: str, title: str, verb: str, *fields: Any, beside: Any = None) -> dmc.Modal:
        buttons = row(button(verb, f"{id}-done", primary=True), beside)
        return dialog(f"{id}-dialog", *fields, buttons, title=title)

    return [
        asking(
            MARKERS,
            "From one marker to the next",
            "Make the phases",
            hint("Each ticked marker becomes a phase, which lasts until the next marker of all."),
            dmc.CheckboxGroup([], id=TICKED, value=[]),
        ),
        asking(
            LAY,
            "From a saved protocol",
            "Lay it down",
            select(WHICH, {}, None, label="Protocol"),
            select(ANCHOR, {}, None, label="Its first phase starts at", searchable=True),
            beside=button("Forget this protocol", FORGET),
        ),
        asking(
            SAVE,
            "Save these phases as a protocol",
            "Save",
            text_box(NAME, label="Name of the protocol", debounce=True),
            hint("It keeps their names, lengths and gaps, for any case in this workspace."),
        ),
    ]


def _show(id: str, opened: bool = True) -> None:
    set_props(f"{id}-dialog", {"opened": opened})


def _markers(opened: OpenCase) -> dict[Any, Any]:
    markers = [event for event in opened.results.events if event.end_s is None][:MOST_LISTED]
    return from_markers(markers, opened.results.duration_s)


@case_action(Input(MARKERS, "n_clicks"))
def offer_markers(opened: OpenCase, _: int) -> None:
    if not (made := list(_markers(opened).values())):
        raise InputError("This case has no markers. Choose ‘Add phase’, and click to place one.")
    labels = (f"{phase.text}, {opened.clock.when(phase.time_s, phase.end_s)}" for phase in made)
    boxes = [dmc.Checkbox(label=w, value=str(n), size="xs", mb=6) for n, w in enumerate(labels)]
    set_props(TICKED, {"children": boxes, "value": list(map(str, range(len(made))))})
    _show(MARKERS)


@case_action(Input(f"{MARKERS}-done", "n_clicks"), State(TICKED, "value"))
def use_markers(opened: OpenCase, _: int, ticked: list[str]) -> None:
    made = dict(pair for n, pair in enumerate(_markers(opened).items()) if str(n) in ticked)
    change_events(opened, f"Made {count(len(made), 'phase')} from markers", made.values(), made)
    _show(MARKERS, False)


@case_action(Input(LABELS, "n_clicks"))
def use_labels(opened: OpenCase, _: int) -> None:
    if not (made := from_labels(opened.case.edits.labels)):
        raise InputError("This case has no state labels. Draw some under State.")
    change_events(opened, f"Made {count(len(made), 'phase')} from the state labels", made)


def _protocols() -> dict[str, Protocol]:
    return {each.name: each for each in read_defaults(context.current_workspace().root).protocols}


def _store(summary: str, change: Callable[[dict[str, Protocol]], object]) -> None:
    context.require_editor()
    root, protocols = context.current_workspace().root, _protocols()
    change(protocols)
    write_defaults(root, replace(read_defaults(root), protocols=tuple(protocols.values())))
    context.note("changed", detail=summary)
    context.notify(f"{summary}.")


@case_action(Input(LAY, "n_clicks"), State(CURSOR, "data"))
def offer_protocols(opened: OpenCase, _: int, at_s: float) -> None:
    if not (protocols := _protocols()):
        raise InputError("No protocol is saved yet. Draw one case’s phases, and save them as one.")
    labels = {
        name: f"{name}: {count(len(each.phases), 'phase')}, "
        + duration(max(phase.end_s or 0 for phase in each.phases))
        for name, each in protocols.items()
    }
    anchors = {AT_CURSOR: f"The cursor, {opened.clock.label(at_s)}", "0": "The recording’s start"}
    for event in opened.results.events[:MOST_LISTED]:
        anchors[str(float(event.time_s))] = f"‘{event.text}’, {opened.clock.label(event.time_s)}"
    set_props(WHICH, {"data": choices(labels), "value": list(labels)[-1]})
    set_props(ANCHOR, {"data": choices(anchors), "value": AT_CURSOR})
    _show(LAY)


@case_action(
    Input(f"{LAY}-done", "n_clicks"), *context.values_of(WHICH, ANCHOR), State(CURSOR, "data")
)
def lay_down(opened: OpenCase, _: int, name: str, anchor: str, cursor_s: float) -> None:
    if not (protocol := _protocols().get(name)):
        raise InputError("That protocol is no longer saved. Choose another.")
    at_s = cursor_s if anchor == AT_CURSOR else float(anchor)
    laid = protocol.laid_at(at_s, round(opened.results.duration_s, 2))
    if laid != protocol.laid_at(at_s, float("inf")):
        context.notify(
            "The protocol runs past the end of the recording, and was cut short.", "yellow", 8
        )
    change_events(opened, f"Laid down ‘{name}’ at {opened.clock.label(at_s)}", laid)
    _show(LAY, False)


@context.action(Input(FORGET, "n_clicks"), State(WHICH, "value"))
def forget(_: int, name: str) -> None:
    _store(f"Forgot the protocol ‘{name}’", lambda protocols: protocols.pop(name, None))
    _show(LAY, False)


@case_action(Input(SAVE, "n_clicks"))
def ask_for_name(opened: OpenCase, _: int) -> None:
    if not opened.results.phases.events:
        raise InputError("This case has no phases to save. Draw them first.")
    _show(SAVE)


@case_action(Input(f"{SAVE}-done", "n_clicks"), Input(NAME, "n_submit"), State(NAME, "value"))
def save(opened: OpenCase, _click: int, _enter: int, typed: str | None) -> None:
    name, phases = " ".join((typed or "").split())[:LONGEST_NAME], opened.results.phases.events
    if not (name and phases):
        raise InputError("Give the protocol a name.")
    if name in _protocols():
        raise InputError(
            f"There is a protocol ‘{name}’ already. Use another name, or forget it first."
        )
    protocol = Protocol.of(name, phases[:MOST_LISTED])
    _store(f"Saved the protocol ‘{name}’", lambda protocols: protocols.update({name: protocol}))
    _show(SAVE, False)
