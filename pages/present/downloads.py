"""The routes that hand out a case's exports, and the links to them."""

import io
import threading
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import flask
from dash import html

from analysis.core import InputError
from analysis.core.memo import silent
from analysis.sharing.dossier import file_stem
from analysis.sharing.remarks import View
from components import exports
from components.controls.widgets import attributes
from pages.shared import context
from pages.shared.context import OpenCase
from pages.shared.job_progress import job_status
from workspace.cases.case_zip import NEVER_HIDDEN, zipped
from workspace.jobs.downloads import WARM_UP, download_job, same_download, take_download

_OFFERS = {
    "html": ("Report", "One HTML file that opens offline, and prints to PDF."),
    "pptx": ("PowerPoint", "The story, and a slide for each view."),
    "xlsx": ("Excel", "Beats, episodes, phases and summary, with every column explained."),
    "csv": ("CSV", "The same tables, in a zip."),
    "png": ("Plots as PNG", "One for each view. Point at any other plot to save it."),
    "svg": ("Plots as SVG", "One for each view, to edit or to print at any size."),
    "zip": ("The whole case", "Files, edits, history and model, for another hemoreview."),
}
_DRAWING = threading.Lock()  # Matplotlib is not thread-safe
routes = flask.Blueprint("downloads", __name__)


def download(
    opened: OpenCase, format: str, hidden: bool, label: Any, className: str, view: str = ""
) -> html.A:
    """assets/exports.js has a job make it, and shows its progress. The zip streams instead."""
    query = {"revision": opened.revision.number, "hide": "true" if hidden else "", "view": view}
    href = f"/export/{opened.id}/{format}?{urlencode({k: v for k, v in query.items() if v})}"
    fetched = {} if format == "zip" else attributes(data_export=format)
    return html.A(label, href=href, className=className, **fetched)


def thumbnail(opened: OpenCase, view: View, hidden: bool) -> html.Img:
    query = urlencode({"revision": opened.revision.number, "hide": hidden, "view": view.id})
    return html.Img(src=f"/thumbnail/{opened.id}?{query}", alt="", className="thumbnail")


@routes.get("/thumbnail/<case_id>")
def draw_thumbnail(case_id: str) -> flask.Response:
    from components.exports.pictures import thumbnail

    asked = flask.request.args
    opened = context.open_case(
        {"id": case_id, "tab": "", "revision": asked.get("revision", type=int)}
    )
    dossier = opened.dossier(asked.get("hide") == "True")
    view = next((each for each in dossier.views if each.id == asked.get("view")), None)
    kept = flask.current_app.config["DOSSIERS"].thumbnails
    key = opened.id, dossier.revision, dossier.hidden, view
    with _DRAWING:
        drawn = kept[key] = kept.get(key) or thumbnail(dossier, view or flask.abort(404))
    return flask.Response(drawn, mimetype="image/png")


def offers(opened: OpenCase, hidden: bool) -> list[Any]:
    shown: list[Any] = []
    for format, (title, words) in _OFFERS.items():
        if format == "zip" and (hidden or not context.current_account().may("editor")):
            why = NEVER_HIDDEN if hidden else "The original files take an editor’s account."
            shown.append(html.Div([html.B(title), html.Span(why)], className="offer withheld"))
        else:
            label = [html.B(title), html.Span(words)]
            shown.append(download(opened, format, hidden, label, "offer"))
    return shown


@routes.get("/export/<case_id>/<format>")
def export(case_id: str, format: str) -> flask.Response:
    """With `job=new` it starts a job, and with that job's key it says how it stands, until the
    answer is the file. With neither, as for a script, the file is made within the request."""
    asked = flask.request.args
    hidden, view, key = asked.get("hide") == "true", asked.get("view", ""), asked.get("job")
    opened = context.open_case(
        {"id": case_id, "tab": "", "revision": asked.get("revision", type=int)}
    )
    if format == "zip":
        return _whole_case(opened, hidden)
    if format not in exports.FORMATS:
        raise InputError("There is no such export. Choose one under Present.")
    # The key is tied to what was asked, so that the audit log says what was handed out.
    job = download_job(case_id, opened.revision.number, format, hidden, view)
    if key == "new":
        with suppress(OSError):  # on a full disk, this process must do
            context.current_jobs().start(job)
            key = job.key
    status = job_status(key) if key and same_download(key, job) else None
    if status and status.active:
        return flask.jsonify(job=key, share=status.share, doing=status.message)
    if status and status.state != "done":
        raise InputError(f"The export was not made. {status.message}")
    if status and key and (data := take_download(context.current_workspace(), key)):
        name = status.message
        context.current_jobs().board.clear(key)
    else:
        name, data = exports.one_file(opened.dossier(hidden), format, view, silent)
    context.note_export(format + (", identifiers hidden" if hidden else ""), case_id)
    return _attachment(data, name)


def warm_up() -> None:
    """Have a worker do the slow imports while the user is still choosing."""
    with suppress(OSError, InputError):
        context.current_jobs().start(WARM_UP)


@routes.post("/export/plot")
def note_plot() -> flask.Response:
    """A plot is saved by the browser, which says so for the audit log."""
    case_id = flask.request.args.get("case", "")
    if case_id:
        context.current_workspace().folder(case_id)
    context.note_export("a plot", case_id)
    return flask.jsonify()


def _whole_case(opened: OpenCase, hidden: bool) -> flask.Response:
    context.require("editor")
    if hidden:
        raise InputError(NEVER_HIDDEN)
    pieces = zipped(context.current_workspace(), opened.id)
    context.note_export("zip", opened.id)
    named = _attachment(b"", f"{file_stem(opened.case.name)}.zip").headers["Content-Disposition"]
    return flask.Response(
        pieces, mimetype="application/zip", headers={"Content-Disposition": named}
    )


def _attachment(data: bytes, name: str) -> flask.Response:
    return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)
