"""The drop zone, the routes that assets/upload.js sends chunks to, and the list of what arrived."""

from collections.abc import Mapping, Sequence
from typing import Any

import flask
from dash import ALL, Input, Output, State, callback, ctx, dcc, html

from analysis.core import InputError
from analysis.core.source import SENSOR
from analysis.core.wording import count
from analysis.readers import limits
from analysis.table.streams import REFERENCE
from components.controls.widgets import attributes, hint, icon, icon_button, switcher, table
from pages.shared import context
from workspace.cases.case_zip import import_zip
from workspace.cases.drafts import Batch
from workspace.cases.grouping import likely_clocks
from workspace.disk.atomic import remove

DRAFT, ARRIVED, FINISH = "draft", "arrived", "draft-finish"
CLOCK, DROP = "draft-clock", "draft-remove"
CLOCKS = {SENSOR: "Sensor", REFERENCE: "Reference"}
#: The States from which `chosen` makes a draft and its clocks.
CHOICES = (
    State(DRAFT, "data"),
    State({"type": CLOCK, "key": ALL}, "id"),
    State({"type": CLOCK, "key": ALL}, "value"),
)

routes = flask.Blueprint("uploads", __name__)


@routes.put("/upload/<token>")
def receive(token: str) -> flask.Response:
    given = flask.request.args
    name = given.get("name", "")
    size = given.get("size", -1, int)
    offset = given.get("offset", -1, int)
    try:
        _draft(token).receive(name, size, offset, flask.request.stream)
    except OSError as error:
        _draft(token).drop_unfinished()
        raise InputError(f"‘{name}’ can't be stored on the server ({error.strerror}).") from error
    return flask.jsonify()


@routes.delete("/upload/<token>")
def abandon(token: str) -> flask.Response:
    _draft(token).drop_unfinished()
    return flask.jsonify()


def _draft(token: str | None = None) -> Batch:
    context.require_editor()
    return context.current_workspace().draft(token)


def drop_zone(title: str, *finish: Any) -> html.Div:
    """`finish` is shown under the files, once there are any."""
    if not context.current_account().may("editor"):
        return html.Div(hint("Adding files takes an editor’s account."))
    token = _draft().token
    zone = html.Button(
        [
            icon("upload"),
            html.B(title),
            html.Span(
                "or click to choose them. CSV, text, Excel, WFDB, EDF, BIOPAC, VitalDB, SNIRF, "
                "MATLAB, XDF, Parquet, a zip of any of them, or an exported case; up to "
                f"{limits.MAX_FILE_BYTES // 1024**3} GB a file."
            ),
        ],
        className="drop-zone",
        **attributes(data_token=token, data_store=DRAFT, data_limit=limits.MAX_FILE_BYTES),
    )
    draft, status = dcc.Store(id=DRAFT, data={"token": token}), html.Div(className="upload-status")
    last = html.Div(list(finish), id=FINISH, hidden=True)
    return html.Div([draft, zone, status, html.Div(id=ARRIVED), last], className="uploader")


def size_words(size: float) -> str:
    for unit in ("bytes", "kB", "MB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} GB"


def chosen(
    stored: Mapping[str, str], ids: Sequence[Mapping[str, str]], clocks: Sequence[str]
) -> tuple[Batch, dict[str, str]]:
    by_key = {id["key"]: clock for id, clock in zip(ids, clocks, strict=True) if clock in CLOCKS}
    return _draft(stored["token"]), by_key


@callback(
    Output(ARRIVED, "children"),
    Output(FINISH, "hidden"),
    Input(DRAFT, "data"),
    Input({"type": DROP, "key": ALL}, "n_clicks"),
    *CHOICES[1:],
)
def list_arrived(
    stored: dict[str, str], _: list[int], ids: list[Any], values: list[str]
) -> tuple[Any, bool]:
    draft, clocks = chosen(stored, ids, values)
    if isinstance(ctx.triggered_id, dict) and ctx.triggered[0]["value"]:
        draft.remove(ctx.triggered_id["key"])
    rows, clocks = [], likely_clocks(list(map(draft.key, draft.records()))) | clocks
    for record in draft.records():
        key, paths = draft.key(record), (record.path, *record.companions)
        others = ", ".join(path.name for path in record.companions[:3])
        others += "…" if len(paths) > 4 else ""
        rows.append(
            [
                [html.B(key), html.Span(f" with {others}" if others else "", className="dim")],
                size_words(sum(path.stat().st_size for path in paths)),
                switcher({"type": CLOCK, "key": key}, CLOCKS, clocks[key]),
                icon_button("close", f"Remove {key}", {"type": DROP, "key": key}),
            ]
        )
    if not rows:
        return None, True
    advice = hint(
        "Mark the files that came from a second device as the reference; the two clocks are then "
        "aligned for you. Cuff readings and events go with the clock that timed them."
    )
    return [table(["File", "Size", "Clock", ""], rows), advice], False


@context.action(Input(DRAFT, "data"))
def import_whole_cases(stored: dict[str, str]) -> None:
    """A case's zip needs no choices, so it is imported as soon as it arrives."""
    workspace, draft, imported = context.current_workspace(), _draft(stored["token"]), []
    for path in draft.case_zips():
        try:
            imported.append(import_zip(workspace, path, context.current_author()))
        except InputError as error:
            context.notify(str(error), "red", seconds=20)
        finally:
            remove(path)
    if imported and draft.records():
        context.notify(f"Imported {count(len(imported), 'whole case')}. Find it under Cases.")
    elif imported:
        context.navigate(f"/case/{imported[0]}" if len(imported) == 1 else "/")
