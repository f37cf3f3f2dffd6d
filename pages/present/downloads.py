"""The routes that hand out a case's exports, and the links to them."""

import io
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import flask
from dash import html

from analysis.core.errors import InputError
from analysis.sharing.dossier import file_stem
from components import exports
from components.controls.widgets import attributes
from pages.shared.context import (
    OpenCase,
    current_account,
    current_workspace,
    note_export,
    open_case,
    require,
)
from workspace.cases.case_zip import NEVER_HIDDEN, zipped

_OFFERS = {
    "html": ("Report", "One HTML file that opens offline, and prints to PDF."),
    "pptx": ("PowerPoint", "A slide for each view, with its comment as speaker notes."),
    "xlsx": ("Excel", "Beats, episodes and summary, with every column explained."),
    "csv": ("CSV", "The same tables, in a zip."),
    "png": (
        "Plots as PNG",
        "One for each view. Any other plot offers PNG and SVG when pointed at.",
    ),
    "svg": ("Plots as SVG", "One for each view, to edit or to print at any size."),
    "zip": ("The whole case", "Files, edits, history and model, for another hemoreview."),
}
routes = flask.Blueprint("downloads", __name__)


def download(
    opened: OpenCase, format: str, hidden: bool, label: Any, className: str, view: str = ""
) -> html.A:
    """assets/exports.js fetches it, and shows that it is on its way. The zip streams instead."""
    query = {"revision": opened.revision.number, "hide": "true" * hidden, "view": view}
    href = f"/export/{opened.id}/{format}?{urlencode({k: v for k, v in query.items() if v})}"
    fetched = {} if format == "zip" else attributes(data_export=format)
    return html.A(label, href=href, className=className, **fetched)


def offers(opened: OpenCase, hidden: bool) -> list[Any]:
    shown: list[Any] = []
    for format, (title, words) in _OFFERS.items():
        if format == "zip" and (hidden or not current_account().may("editor")):
            why = NEVER_HIDDEN if hidden else "The original files take an editor’s account."
            shown.append(html.Div([html.B(title), html.Span(why)], className="offer withheld"))
        else:
            label = [html.B(title), html.Span(words)]
            shown.append(download(opened, format, hidden, label, "offer"))
    return shown


@routes.get("/export/<case_id>/<format>")
def export(case_id: str, format: str) -> flask.Response:
    asked = flask.request.args
    hidden = asked.get("hide") == "true"
    opened = open_case({"id": case_id, "tab": "", "revision": asked.get("revision", type=int)})
    if format == "zip":
        return _whole_case(opened, hidden)
    if format not in exports.FORMATS:
        raise InputError("There is no such export. Choose one under Present.")
    dossier = opened.dossier(hidden)
    if one := [view for view in dossier.views if view.id == asked.get("view")]:
        dossier = replace(dossier, saved_views=tuple(one))
    files = exports.export(dossier, format)
    name, data = next(iter(files.items()))
    if len(files) > 1:
        name, data = f"{format}.zip", exports.undated_zip(files)
    note_export(format + ", identifiers hidden" * hidden, case_id)
    name = dossier.file_stem + (name if name.startswith(".") else f"-{name.removeprefix('01-')}")
    return _attachment(data, name)


@routes.post("/export/plot")
def note_plot() -> flask.Response:
    """A plot is saved by the browser, which says so for the audit log."""
    case_id = flask.request.args.get("case", "")
    if case_id:
        current_workspace().folder(case_id)
    note_export("a plot", case_id)
    return flask.jsonify()


def _whole_case(opened: OpenCase, hidden: bool) -> flask.Response:
    require("editor")
    if hidden:
        raise InputError(NEVER_HIDDEN)
    pieces = zipped(current_workspace(), opened.id)
    note_export("zip", opened.id)
    named = _attachment(b"", f"{file_stem(opened.case.name)}.zip").headers["Content-Disposition"]
    return flask.Response(
        pieces, mimetype="application/zip", headers={"Content-Disposition": named}
    )


def _attachment(data: bytes, name: str) -> flask.Response:
    return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)
