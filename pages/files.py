"""The Files page: what was read, and everything about it that can be changed."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx, html

from analysis.errors import InputError, Question
from analysis.readers.options import ReadOptions
from analysis.readers.subjects import merge_subjects
from analysis.results import Results
from analysis.streams import REFERENCE, SENSOR
from analysis.wording import count, listing
from components.typed_points import typed_number
from components.widgets import (
    alert,
    attributes,
    badge,
    button,
    card,
    hint,
    icon_button,
    row,
    select,
)
from pages import channels, details, uploads
from pages.context import (
    CASE,
    CaseRef,
    OpenCase,
    Page,
    action,
    current_workspace,
    navigate,
    note,
    notify,
    open_case,
    require_editor,
)
from workspace.case import Case, CaseFile, DeviceMapping
from workspace.loading import Loaded, channel_names

CLOCK, REMOVE, ANSWER, ANSWERED, RESET = (
    "file-clock",
    "remove-file",
    "answer",
    "answered",
    "reset-file",
)
ADD, DEVICE, SAVE_MAPPING, FORGET = "add-files", "device", "save-mapping", "forget-mapping"


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    workspace, case = current_workspace(), opened.case
    results = None
    problem: list[Any] = []
    if workspace.is_ready(case):
        try:
            results = opened.results
        except InputError as error:
            problem = [alert(str(error), level="error")]
    loaded = [workspace.loader.cached(file) for file in case.files]
    from_files = merge_subjects(
        each.recording.subject for each in loaded if each and each.recording
    )
    said = {w for each in loaded if each and each.recording for w in each.recording.warnings}
    warnings = [alert(w) for w in results.warnings if w not in said] if results else []
    return html.Div(
        [
            *problem,
            details.details_card(opened, from_files),
            *warnings,
            *(_file_card(case, i, each, results) for i, each in enumerate(loaded)),
            card(
                "Add files",
                uploads.drop_zone(
                    "Drop more files here", row(button("Add to this case", ADD, primary=True))
                ),
            ),
            _mappings_card(),
            channels.dialog(),
        ],
        className="narrow stack",
    )


PAGE = Page("files", "Files", layout, needs_results=False)


def _clocks(case: Case) -> dict[str, str]:
    """Those in use, and one more for a further device."""
    names = [REFERENCE, *(f"{REFERENCE} {n}" for n in range(2, len(case.files) + 3))]
    used = {file.clock for file in case.files}
    spare = next(name for name in names if name not in used)
    return {
        name: name.capitalize()
        for name in sorted({SENSOR, spare, *used}, key=lambda n: (n != SENSOR, n))
    }


def _file_card(
    case: Case, index: int, loaded: Loaded | None, results: Results | None
) -> html.Section:
    file = case.files[index]

    def id(kind: str) -> dict[str, Any]:
        return {"type": kind, "file": index}

    facts = [uploads.size_words(sum(upload.size for upload in file.uploads))]
    facts += [f"with {count(len(file.uploads) - 1, 'more file')}"] * (len(file.uploads) > 1)
    body: list[Any] = [hint("Not read yet.")]
    if loaded and loaded.question:
        body = [alert(loaded.error, _answer_box(loaded.question, id))]
    elif loaded and loaded.recording is None:
        body = [alert(loaded.error, " The rest of the case is analysed without it.", level="error")]
    elif loaded and loaded.recording:
        recording = loaded.recording
        facts += [count(len(recording.events), "event")] * bool(recording.events)
        body = [
            *map(alert, recording.warnings),
            channels.channel_table(index, file, loaded, results),
        ]
    if loaded and loaded.options != ReadOptions():
        device = dmc.TextInput(
            id=id(DEVICE),
            placeholder="The device’s name",
            value=loaded.mapping or "",
            size="xs",
            **attributes(aria_label="The device’s name"),
        )
        saving = (
            [device, button("Save as this device’s mapping", id(SAVE_MAPPING))]
            if loaded.recording
            else []
        )
        body.append(row(*saving, button("Undo all settings", id(RESET))))
    actions = row(
        badge(f"Mapping: {loaded.mapping}") if loaded and loaded.mapping else None,
        hint(", ".join(facts)),
        select(
            id(CLOCK),
            _clocks(case),
            file.clock,
            w=120,
            **attributes(aria_label=f"The clock of {file.name}"),
        ),
        icon_button("bin", f"Remove {file.name}", id(REMOVE)),
    )
    return card(file.name, *body, actions=actions, className="file")


def _answer_box(question: Question, id: Any) -> html.Div:
    if question.choices:
        field = select(id(ANSWER), dict(question.choices), None, placeholder="Choose", w=260)
    else:
        field = dmc.NumberInput(id=id(ANSWER), placeholder="Hz", size="xs", w=120, min=0)
    return row(field, button("Read the file", id(ANSWERED), primary=True), className="answer")


def _mappings_card() -> html.Section | None:
    store = current_workspace().mappings
    rows = [
        row(
            html.B(each.name),
            hint(f"{each.suffix} files with {listing(each.channels[:8])}"),
            icon_button("bin", f"Forget {each.name}", {"type": FORGET, "key": store.key(each)}),
        )
        for each in store.all()
    ]
    return card("Saved device mappings", *rows) if rows else None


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
    if clock in _clocks(opened.case):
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
    loaded = current_workspace().load(opened.id, file)
    if loaded.recording:
        suffix = PurePosixPath(file.name).suffix.lower()
        current_workspace().mappings.save(
            DeviceMapping(name, suffix, channel_names(loaded.recording), loaded.options)
        )
        note("changed", detail=f"Saved the device mapping ‘{name}’")
        notify(f"Saved. The next {suffix} file with these channels is read the same way.")
        navigate()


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
