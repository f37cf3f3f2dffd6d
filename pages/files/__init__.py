"""The Files page: what was read, and everything about it that can be changed."""

from collections.abc import Mapping
from typing import Any

from dash import html

from analysis.core import InputError, Role
from analysis.core.wording import count, listing
from analysis.errors import Question
from analysis.pipeline.results import Results
from analysis.readers.naming.subjects import merge_subjects
from analysis.readers.options import ReadOptions
from components.controls import widgets as ui
from components.controls.widgets import attributes as attributes
from pages.files import channels, details, edits, table_layout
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
            problem = [ui.alert(str(error), level="error")]
    loaded = [workspace.loader.cached(file) for file in case.files]
    from_files = merge_subjects(
        each.recording.subject for each in loaded if each and each.recording
    )
    said = {w for each in loaded if each and each.recording for w in each.recording.warnings}
    warnings = [ui.alert(w) for w in results.warnings if w not in said] if results else []
    add = ui.row(ui.button("Add to this case", edits.ADD, primary=True))
    return ui.stack(
        *problem,
        details.details_card(opened, from_files),
        *warnings,
        *(_file_card(opened, i, each, results) for i, each in enumerate(loaded)),
        ui.card("Add files", uploads.drop_zone("Drop more files here", add)),
        _mappings_card(),
        channels.channel_dialog(),
        table_layout.layout_dialog(),
        className="narrow",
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
    facts += [f"with {count(len(file.uploads) - 1, 'more file')}"] if file.uploads[1:] else []
    body: list[Any] = [ui.hint("Not read yet.")]
    if loaded and loaded.question:
        body = [ui.alert(loaded.error, _answer_box(loaded.question, id))]
    elif loaded and loaded.recording is None:
        then = " The rest of the case is analysed without it."
        if len(case.files) == 1:
            then = " Drop another file below, or put the case in the bin."
        body = [ui.alert(loaded.error, then, level="error")]
    elif loaded and loaded.recording:
        recording = loaded.recording
        facts += [count(len(recording.events), "event")] if recording.events else []
        body = [
            *map(ui.alert, recording.warnings),
            channels.channel_table(index, file, loaded, results),
        ]
    if loaded:
        read = loaded.recording
        in_use = read and (read.events or any(c.role is not Role.IGNORE for c in read.channels))
        body += table_layout.offer(opened, index, needs_help=not in_use)
    if loaded and loaded.options != ReadOptions():
        named = dict.fromkeys(("placeholder", "named"), "The device’s name")
        device = ui.text_box(id(edits.DEVICE), value=loaded.mapping or "", **named)
        saving = [device, ui.button("Save as this device’s mapping", id(edits.SAVE_MAPPING))]
        undo = ui.button("Undo all settings", id(edits.RESET))
        body.append(ui.row(*saving, undo) if loaded.recording else ui.row(undo))
    clocks = edits.clock_choices(case)
    actions = ui.row(
        ui.badge(f"Mapping: {loaded.mapping}") if loaded and loaded.mapping else None,
        ui.hint(", ".join(facts)),
        ui.select(id(edits.CLOCK), clocks, file.clock, w=120, named=f"The clock of {file.name}"),
        ui.icon_button("bin", f"Remove {file.name}", id(edits.REMOVE)),
    )
    return ui.card(file.name, *body, actions=actions, className="file")


def _answer_box(question: Question, id: Any) -> html.Div:
    own, named = id(edits.ANSWER), "Your answer"
    field: Any = ui.number_box(own, 120, placeholder="Hz", min=0, named=named)
    if question.choices:
        field = ui.select(
            own, dict(question.choices), None, placeholder="Choose", w=260, named=named
        )
    return ui.row(
        field, ui.button("Read the file", id(edits.ANSWERED), primary=True), className="answer"
    )


def _mappings_card() -> html.Section | None:
    store = current_workspace().mappings
    rows = []
    for each in store.all():
        about = ui.hint(f"{each.suffix} files with {listing(each.channels[:8])}")
        id = {"type": edits.FORGET, "key": store.key(each)}
        forget = ui.icon_button("bin", f"Forget {each.name}", id)
        rows.append(ui.row(html.B(each.name), about, forget))
    return ui.card("Saved device mappings", *rows) if rows else None
