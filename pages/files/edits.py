"""Changes to a case's files: adding, removing, and saying how each is to be read."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from dash import ALL, Input, ctx

from analysis.core import InputError
from analysis.core.source import SENSOR
from analysis.core.wording import listing
from analysis.readers.options import ReadOptions
from analysis.table.streams import REFERENCE
from components.calibration.typed_points import typed_number
from pages.shared import context, uploads
from pages.shared.context import OpenCase, case_action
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


def read_as(opened: OpenCase, file: CaseFile, summary: str, options: ReadOptions) -> None:
    opened.change(summary, lambda case: case.with_file(file.path, options=options, mappings=()))


def file_action(kind: str, prop: str = "n_clicks", field: str = "") -> Callable[[Any], Any]:
    """An action on one file's control. Its function is given the open case, that file, and the
    value of the control, or else of the file's `field`."""

    def register(function: Callable[[OpenCase, CaseFile, Any], None]) -> Any:
        def run(opened: OpenCase, *_: Any) -> None:
            index, value = ctx.triggered_id["file"], ctx.triggered[0]["value"]
            if field:
                value = next(s.get("value") for s in ctx.states_list[0] if s["id"]["file"] == index)
            function(opened, opened.case.files[index], value)

        beside = context.values_of({"type": field, "file": ALL}) if field else []
        return case_action(Input({"type": kind, "file": ALL}, prop), *beside)(run)

    return register


@file_action(CLOCK, "value")
def set_clock(opened: OpenCase, file: CaseFile, clock: str) -> None:
    if clock in clock_choices(opened.case):
        summary = f"Marked ‘{file.name}’ as the {clock}"
        opened.change(summary, lambda case: case.with_file(file.path, clock=clock))


@file_action(REMOVE)
def remove(opened: OpenCase, file: CaseFile, _: int) -> None:
    opened.change(
        f"Removed ‘{file.name}’",
        lambda case: replace(case, files=tuple(f for f in case.files if f.path != file.path)),
    )
    context.notify(f"‘{file.name}’ is removed. Undo brings it back.")


@file_action(ANSWERED, field=ANSWER)
def answer(opened: OpenCase, file: CaseFile, value: Any) -> None:
    if question := context.current_workspace().load(opened.id, file).question:
        if question.choices and value not in dict(question.choices):
            raise InputError("Choose an answer first.")
        given: Any = value if question.choices else typed_number(value, "the rate")
        options = replace(file.options, **{question.option: given})
        read_as(opened, file, f"Said how to read ‘{file.name}’: {value}", options)


@file_action(RESET)
def reset(opened: OpenCase, file: CaseFile, _: int) -> None:
    read_as(opened, file, f"Undid the settings of ‘{file.name}’", ReadOptions())


@file_action(SAVE_MAPPING, field=DEVICE)
def save_mapping(opened: OpenCase, file: CaseFile, typed: str | None) -> None:
    context.require_editor()
    if not (name := (typed or "").strip()):
        raise InputError("Type the device’s name first.")
    remember(name, file, context.current_workspace().load(opened.id, file))
    context.navigate()


def remember(name: str, file: CaseFile, loaded: Loaded) -> None:
    """Save how this file was read, for its device's next one."""
    if loaded.recording:
        suffix = PurePosixPath(file.name).suffix.lower()
        context.current_workspace().mappings.save(
            DeviceMapping(name, suffix, channel_names(loaded.recording), loaded.options)
        )
        context.note("changed", detail=f"Saved the device mapping ‘{name}’")
        context.notify(f"Saved. The next {suffix} file with these channels is read the same way.")


@context.action(Input({"type": FORGET, "key": ALL}, "n_clicks"))
def forget_mapping(_: list[int]) -> None:
    context.require_editor()
    context.current_workspace().mappings.forget(ctx.triggered_id["key"])
    context.note("changed", detail="Forgot a device mapping")
    context.navigate()


@case_action(Input(ADD, "n_clicks"), *uploads.CHOICES)
def add_files(opened: OpenCase, _: int, *choices: Any) -> None:
    draft, clocks = uploads.chosen(*choices)
    added, completed = context.current_workspace().take_files(opened.id, opened.case, draft, clocks)
    names = [f"‘{file.name}’" for file in added[:3]] + (["more"] if len(added) > 3 else [])

    def change(case: Case) -> Case:
        return replace(case, files=tuple(f for f in case.files if f not in completed) + added)

    opened.change(f"Added {listing(names)}", change)
