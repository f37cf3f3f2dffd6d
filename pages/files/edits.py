"""Changes to a case's files: adding, removing, and saying how each is to be read."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from dash import ALL, Input, State, ctx

from analysis.core.errors import InputError
from analysis.core.source import SENSOR
from analysis.core.wording import listing
from analysis.readers.options import ReadOptions
from analysis.table.streams import REFERENCE
from components.calibration.typed_points import typed_number
from pages.shared import uploads
from pages.shared.context import (
    CASE,
    CaseRef,
    OpenCase,
    action,
    current_workspace,
    navigate,
    note,
    notify,
    open_case,
    require_editor,
)
from workspace.cases.case import Case, CaseFile, DeviceMapping
from workspace.cases.loading import Loaded, channel_names

CLOCK, REMOVE, RESET = "file-clock", "remove-file", "reset-file"
ANSWER, ANSWERED = "answer", "answered"
ADD, DEVICE, SAVE_MAPPING, FORGET = "add-files", "device", "save-mapping", "forget-mapping"


def clock_choices(case: Case) -> dict[str, str]:
    """Those in use, and one more for a further device."""
    names = [REFERENCE, *(f"{REFERENCE} {n}" for n in range(2, len(case.files) + 3))]
    used = {file.clock for file in case.files}
    spare = next(name for name in names if name not in used)
    return {
        name: name.capitalize()
        for name in sorted({SENSOR, spare, *used}, key=lambda n: (n != SENSOR, n))
    }


def _triggered(ref: CaseRef) -> tuple[OpenCase, CaseFile]:
    opened = open_case(ref)
    return opened, opened.case.files[ctx.triggered_id["file"]]


def _value_beside(kind: str) -> Any:
    """The value of the field that belongs to the same file as the button pressed."""
    wanted = {"type": kind, "file": ctx.triggered_id["file"]}
    return next(state.get("value") for state in ctx.states_list[0] if state["id"] == wanted)


@action(Input({"type": CLOCK, "file": ALL}, "value"), State(CASE, "data"))
def set_clock(_: list[str], ref: CaseRef) -> None:
    (opened, file), clock = _triggered(ref), ctx.triggered[0]["value"]
    if clock in clock_choices(opened.case):
        opened.change(
            f"Marked ‘{file.name}’ as the {clock}",
            lambda case: case.with_file(file.path, clock=clock),
        )


@action(Input({"type": REMOVE, "file": ALL}, "n_clicks"), State(CASE, "data"))
def remove(_: list[int], ref: CaseRef) -> None:
    opened, file = _triggered(ref)
    opened.change(
        f"Removed ‘{file.name}’",
        lambda case: replace(case, files=tuple(f for f in case.files if f.path != file.path)),
    )
    notify(f"‘{file.name}’ is removed. Undo brings it back.")


@action(
    Input({"type": ANSWERED, "file": ALL}, "n_clicks"),
    State({"type": ANSWER, "file": ALL}, "value"),
    State(CASE, "data"),
)
def answer(_: list[int], _values: list[Any], ref: CaseRef) -> None:
    (opened, file), value = _triggered(ref), _value_beside(ANSWER)
    if question := current_workspace().load(opened.id, file).question:
        if question.choices and value not in dict(question.choices):
            raise InputError("Choose an answer first.")
        given: dict[str, Any] = {
            question.option: value if question.choices else typed_number(value, "the rate")
        }
        options = replace(file.options, **given)
        opened.change(
            f"Said how to read ‘{file.name}’: {value}",
            lambda case: case.with_file(file.path, options=options, mappings=()),
        )


@action(Input({"type": RESET, "file": ALL}, "n_clicks"), State(CASE, "data"))
def reset(_: list[int], ref: CaseRef) -> None:
    opened, file = _triggered(ref)
    opened.change(
        f"Undid the settings of ‘{file.name}’",
        lambda case: case.with_file(file.path, options=ReadOptions(), mappings=()),
    )


@action(
    Input({"type": SAVE_MAPPING, "file": ALL}, "n_clicks"),
    State({"type": DEVICE, "file": ALL}, "value"),
    State(CASE, "data"),
)
def save_mapping(_: list[int], _names: list[str], ref: CaseRef) -> None:
    require_editor()
    (opened, file), name = _triggered(ref), (_value_beside(DEVICE) or "").strip()
    if not name:
        raise InputError("Type the device’s name first.")
    remember(name, file, current_workspace().load(opened.id, file))
    navigate()


def remember(name: str, file: CaseFile, loaded: Loaded) -> None:
    """Save how this file was read, for its device's next one."""
    if loaded.recording:
        suffix = PurePosixPath(file.name).suffix.lower()
        current_workspace().mappings.save(
            DeviceMapping(name, suffix, channel_names(loaded.recording), loaded.options)
        )
        note("changed", detail=f"Saved the device mapping ‘{name}’")
        notify(f"Saved. The next {suffix} file with these channels is read the same way.")


@action(Input({"type": FORGET, "key": ALL}, "n_clicks"))
def forget_mapping(_: list[int]) -> None:
    require_editor()
    current_workspace().mappings.forget(ctx.triggered_id["key"])
    note("changed", detail="Forgot a device mapping")
    navigate()


@action(Input(ADD, "n_clicks"), State(CASE, "data"), *uploads.CHOICES)
def add_files(_: int, ref: CaseRef, *choices: Any) -> None:
    opened = open_case(ref)
    added, completed = current_workspace().take_files(
        opened.id, opened.case, *uploads.chosen(*choices)
    )
    names = listing([f"‘{file.name}’" for file in added[:3]] + ["more"] * (len(added) > 3))
    opened.change(
        f"Added {names}",
        lambda case: replace(
            case, files=tuple(f for f in case.files if f not in completed) + added
        ),
    )
