"""A case as one HTML file that needs no network. Every plot in it is a picture, for printing and
for readers that run no scripts; on screen, the linked plots come alive."""

import base64
import json
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any

from dash import html
from plotly.utils import PlotlyJSONEncoder

from analysis.cohort import validation_tables as tables
from analysis.cohort.validation import Validation
from analysis.core import MEASURES, Progress
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.dossier import Dossier
from components.agreement import pooled
from components.controls.markup import to_html
from components.controls.widgets import hint
from components.exhibits.exhibit import Plot
from components.exports.pictures import picture
from components.exports.report_sections import LIVE_PLOT, linked_figure, sections
from components.plots import plotting, traces

LIVE_BINS = 6000  # enough for every beat of some hours, which a reader can zoom in to
_HERE = Path(__file__).parent
_ASSETS = _HERE.parents[1] / "assets"
_STYLES = (_ASSETS / "app.css", _ASSETS / "plots.css", _HERE / "report.css")
_SCRIPTS = ("0-namespace.js", "view.js", "timeline.js", "gestures.js", "focus.js")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def report(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    results = dossier.results
    with traces.finer(LIVE_BINS):
        figure = linked_figure(results)
    live = {"id": LIVE_PLOT, "figure": figure, "config": plotting.CONFIG}
    scripts = [
        (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        *((_ASSETS / name).read_text("utf-8") for name in _SCRIPTS),
        f"window.report = {_script_safe(live)};",
        (_HERE / "report.js").read_text("utf-8"),
    ]
    return {".html": _page(dossier.name, sections(dossier, _data_url, progress), scripts)}


def validation_report(found: Validation) -> bytes:
    parts: list[Any] = [
        html.H1(found.plan.name or "Validation"),
        html.P(tables.title(found)),
        html.P(" ".join(tables.verdict(found)), className="story sentence"),
        pooled.figures_table(found),
        *map(hint, tables.cautions(found).values()),
    ]
    for column in found.pressures:
        plots = [Plot(figure, title) for title, figure in pooled.plots(found, column).items()]
        drawn = _data_url(picture([plots[:3], plots[3:]], 960, 520))
        label = MEASURES[column].label
        parts += [html.H2(f"{label}, {found.kind}"), html.Img(src=drawn, alt=f"Plots of {label}")]
    listed = pooled.lists(found, lambda name, id: name).items()
    return _page("Validation", parts + [[html.H2(title), each] for title, each in listed], [])


def _page(title: str, parts: Iterable[Any], scripts: list[str]) -> bytes:
    body = html.Article([*parts, html.Footer(NOTICE)], className="report")
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        to_html(html.Title(title)),
        *(f"<style>{path.read_text('utf-8')}</style>" for path in _STYLES),
        f"</head><body>{to_html(body)}",
        *(f"<script>{script}</script>" for script in scripts),
        "</body></html>\n",
    ]
    return "\n".join(page).encode()


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _script_safe(value: Any) -> str:
    """JSON in which no text can close the script around it."""
    return json.dumps(value, cls=PlotlyJSONEncoder).replace("<", "\\u003c")
