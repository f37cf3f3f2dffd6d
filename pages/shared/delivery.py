"""What the browser is sent: compressed, kept, and no library before a page needs it."""

import gzip
import re
from functools import lru_cache
from importlib.metadata import version

import flask
from dash import Dash
from dash.fingerprint import build_fingerprint

SHORTEST_BYTES = 1000
CODE_PATHS = ("/_dash-component-suites/", "/assets/")
NEEDS_HEADER = "Hemoreview-Needs"  # assets/routing.js loads that script before using the answer
_TEXT = re.compile(r"text/|application/(json|javascript)")
_GRID = "dash_ag_grid"
_UNUSED = re.compile(rf'<script src="[^"]*/({_GRID}|dash_table)/[^"]*"></script>')
# assets/routing.js holds each answer back until it has come, or Dash would fetch it a second time.
_EARLY = """<script>window.plotlyComing = new Promise((onload) => document.head.append(
    Object.assign(document.createElement("script"), {{ src: "{}", onload, onerror: onload }})
))</script>"""


def _script(package: str, path: str) -> str:
    return f"/_dash-component-suites/{package}/{build_fingerprint(path, version(package), 0)}"


class App(Dash):
    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        """Dash would send every library to every page, but plotly.js only once a plot is there."""
        parts["scripts"] = _UNUSED.sub("", parts["scripts"])
        if flask.request.path.startswith("/case/"):
            plotly = _script("plotly", "package_data/plotly.min.js")
            parts["scripts"] = _EARLY.format(plotly) + parts["scripts"]
        return super().interpolate_index(**parts)


def deliver(response: flask.Response) -> flask.Response:
    request = flask.request
    if response.status_code != 200:
        return response
    # An asset's address holds the time of its last change, so a browser needn't ask again.
    if request.path.startswith("/assets/") and "m" in request.args:
        response.headers["Cache-Control"] = "private, max-age=31536000"
    is_export = "attachment" in response.headers.get("Content-Disposition", "")
    if is_export or not _TEXT.match(response.mimetype or ""):
        return response
    response.direct_passthrough = False
    data, is_code = response.get_data(), request.path.startswith(CODE_PATHS)
    if not is_code and f'"namespace":"{_GRID}"'.encode() in data:
        response.headers[NEEDS_HEADER] = _script(_GRID, f"{_GRID}.min.js")
    response.vary.add("Accept-Encoding")
    if len(data) >= SHORTEST_BYTES and request.accept_encodings["gzip"]:
        response.set_data(_packed_once(data) if is_code else gzip.compress(data, 1))
        response.content_encoding = "gzip"
    return response


@lru_cache(maxsize=64)
def _packed_once(code: bytes) -> bytes:
    return gzip.compress(code, 6)
