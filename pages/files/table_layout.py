"""A text file's first rows, and the dialog in which the user says where its titles and time are."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, ctx, dcc, html, set_props

from analysis import readers
from analysis.core import InputError
from components.controls import widgets as ui
from pages.files.edits import file_action, read_as, remember
from pages.shared import context
from pages.shared.context import OpenCase, case_action, case_callback
from workspace.cases.case import CaseFile

OPEN, DIALOG, TARGET, ROWS, TITLE_ROW, TIME_COLUMNS, REMEMBER, SAVE = (
    f"layout-{part}"
    for part in ("open", "dialog", "file", "rows", "titles", "time", "remember", "save")
)
AUTOMATIC, NONE = "auto", "0"
ROWS_ON_THE_PAGE = 6
MOST_COLUMNS, LONGEST_CELL = 40, 28


def _path(opened: OpenCase, file: CaseFile) -> Path:
    return context.current_workspace().folder(opened.id) / file.path


def _cells(opened: OpenCase, file: CaseFile) -> list[list[str]]:
    rows = readers.first_cells(_path(opened, file), file.options)
    return [[cell.strip()[:LONGEST_CELL] for cell in cells[:MOST_COLUMNS]] for cells in rows]


def _rows_table(rows: list[list[str]], title_row: int = 0, timing: tuple[int, ...] = ()) -> Any:
    width = max(map(len, rows), default=0)
    body = [
        [
            html.Span(number, className="hint"),
            *(
                html.Mark(cell) if number == title_row or column in timing else cell
                for column, cell in enumerate([*cells, *[""] * (width - len(cells))], 1)
            ),
        ]
        for number, cells in enumerate(rows, 1)
    ]
    head = ["Row", *(f"Column {number + 1}" for number in range(width))]
    return html.Div(ui.table(head, body), className="first-rows")


def offer(opened: OpenCase, index: int, needs_help: bool) -> list[Any]:
    """The way into the dialog; for a file that needs help, under its first rows."""
    file = opened.case.files[index]
    rows = _cells(opened, file)[:ROWS_ON_THE_PAGE] if needs_help else []
    if not (rows or (not needs_help and readers.is_text(_path(opened, file)))):
        return []
    opening = ui.button("Say where its titles and time are", {"type": OPEN, "file": index})
    return [*([_rows_table(rows)] if rows else []), ui.row(opening, className="answer")]


def layout_dialog() -> html.Div:
    titles = ui.select(TITLE_ROW, {}, None, label="The titles are in", w=190)
    time = ui.select_many(
        TIME_COLUMNS, {}, "", label="The time is in", placeholder="As found", miw=300
    )
    keep = dmc.Checkbox(id=REMEMBER, label="Remember for this device", checked=True, size="xs")
    form = ui.dialog(
        DIALOG,
        ui.row(titles, time, className="fields"),
        ui.hint("Choose several columns where the date and the time are split among them."),
        html.Div(id=ROWS),
        ui.row(ui.button("Read the file", SAVE, primary=True), keep),
        size="80%",
    )
    return html.Div([dcc.Store(id=TARGET), form])


@file_action(OPEN)
def show(opened: OpenCase, file: CaseFile, _: int) -> None:
    rows, options = _cells(opened, file), context.current_workspace().load(opened.id, file).options
    numbered = {str(number): f"Row {number}" for number in range(1, len(rows) + 1)}
    titles = {AUTOMATIC: "The row that was found", NONE: "No row", **numbered}
    width = max(map(len, rows), default=0)
    columns = {str(number): f"Column {number}" for number in range(1, width + 1)}
    timing = [NONE] if options.time_columns == () else list(map(str, options.time_columns or ()))
    title_row = AUTOMATIC if options.title_row is None else str(options.title_row)
    set_props(TITLE_ROW, {"data": ui.choices(titles), "value": title_row})
    set_props(TIME_COLUMNS, {"data": ui.choices({**columns, NONE: "No column"}), "value": timing})
    set_props(TARGET, {"data": ctx.triggered_id["file"]})
    set_props(DIALOG, {"opened": True, "title": f"The layout of {file.name}"})


def _chosen(title_row: str | None, columns: list[str] | None) -> dict[str, Any]:
    return {
        "title_row": int(title_row) if title_row and title_row != AUTOMATIC else None,
        "time_columns": tuple(sorted(int(c) for c in columns if c != NONE)) if columns else None,
    }


@case_callback(
    Output(ROWS, "children"),
    Input(TARGET, "data"),
    Input(TITLE_ROW, "value"),
    Input(TIME_COLUMNS, "value"),
    laid_out=True,
)
def draw_rows(opened: OpenCase, index: int | None, title_row: str, columns: list[str]) -> Any:
    chosen = _chosen(title_row, columns)
    if index is None:
        return None
    rows = _cells(opened, opened.case.files[index])
    return _rows_table(rows, chosen["title_row"] or 0, chosen["time_columns"] or ())


@case_action(
    Input(SAVE, "n_clicks"),
    State(TARGET, "data"),
    *context.values_of(TITLE_ROW, TIME_COLUMNS),
    State(REMEMBER, "checked"),
)
def save(opened: OpenCase, _: int, index: int, title_row: str, columns: Any, keep: bool) -> None:
    file, workspace = opened.case.files[index], context.current_workspace()
    before = workspace.load(opened.id, file)
    options = replace(before.options, **_chosen(title_row, columns))
    loaded = workspace.load(opened.id, replace(file, options=options, mappings=()))
    if loaded.error and not loaded.question:
        raise InputError(loaded.error)
    read_as(opened, file, f"Said how ‘{file.name}’ is laid out", options)
    if keep and options.sets_layout:
        remember(before.mapping or f"Like {file.name}", file, loaded)
    context.navigate()
