"""The Files page: what was read, and everything about it that can be changed."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from analysis.core.errors import InputError, Question
from analysis.core.roles import Role
from analysis.core.wording import count, listing
from analysis.pipeline.results import Results
from analysis.readers.naming.subjects import merge_subjects
from analysis.readers.options import ReadOptions
from components.controls.widgets import (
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
from pages.files import channels, details, table_layout
from pages.files.edits import (
    ADD,
    ANSWER,
    ANSWERED,
    CLOCK,
    DEVICE,
    FORGET,
    REMOVE,
    RESET,
    SAVE_MAPPING,
    clock_choices,
)
from pages.shared import uploads
from pages.shared.context import OpenCase, Page, current_workspace
from workspace.cases.loading import Loaded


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
            *(_file_card(opened, i, each, results) for i, each in enumerate(loaded)),
            card(
                "Add files",
                uploads.drop_zone(
                    "Drop more files here", row(button("Add to this case", ADD, primary=True))
                ),
            ),
            _mappings_card(),
            channels.dialog(),
            table_layout.dialog(),
        ],
        className="narrow stack",
    )


PAGE = Page("files", "Files", layout, needs_results=False, group="Set up")


def _file_card(
    opened: OpenCase, index: int, loaded: Loaded | None, results: Results | None
) -> html.Section:
    case = opened.case
    file = case.files[index]

    def id(kind: str) -> dict[str, Any]:
        return {"type": kind, "file": index}

    facts = [uploads.size_words(sum(upload.size for upload in file.uploads))]
    facts += [f"with {count(len(file.uploads) - 1, 'more file')}"] * (len(file.uploads) > 1)
    body: list[Any] = [hint("Not read yet.")]
    if loaded and loaded.question:
        body = [alert(loaded.error, _answer_box(loaded.question, id))]
    elif loaded and loaded.recording is None:
        then = " The rest of the case is analysed without it."
        if len(case.files) == 1:
            then = " Drop another file below, or put the case in the bin."
        body = [alert(loaded.error, then, level="error")]
    elif loaded and loaded.recording:
        recording = loaded.recording
        facts += [count(len(recording.events), "event")] * bool(recording.events)
        body = [
            *map(alert, recording.warnings),
            channels.channel_table(index, file, loaded, results),
        ]
    if loaded:
        read = loaded.recording
        in_use = read and (read.events or any(c.role is not Role.IGNORE for c in read.channels))
        body += table_layout.offer(opened, index, needs_help=not in_use)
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
            clock_choices(case),
            file.clock,
            w=120,
            **attributes(aria_label=f"The clock of {file.name}"),
        ),
        icon_button("bin", f"Remove {file.name}", id(REMOVE)),
    )
    return card(file.name, *body, actions=actions, className="file")


def _answer_box(question: Question, id: Any) -> html.Div:
    named = attributes(aria_label="Your answer")
    if question.choices:
        field = select(
            id(ANSWER), dict(question.choices), None, placeholder="Choose", w=260, **named
        )
    else:
        field = dmc.NumberInput(id=id(ANSWER), placeholder="Hz", size="xs", w=120, min=0, **named)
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
