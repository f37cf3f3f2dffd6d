"""An exhibit on the projector: live plots, in large type and with thick lines."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from components.exhibits.exhibit import Exhibit, Plot
from components.plots import plotting
from components.plots.plotting import Figure

TYPE_SCALE, LINE_SCALE = 1.3, 1.8
_FONTS = ("font", "tickfont", "textfont")


def enlarged(figure: Figure) -> Figure:
    layout = _enlarged(figure["layout"], "")
    if "timeline" in (layout.get("meta") or {}):
        layout["annotations"] = _spaced(layout["annotations"], layout["xaxis"]["range"])
    return {"data": _enlarged(figure["data"], ""), "layout": layout}


def _enlarged(part: Any, name: str) -> Any:
    if isinstance(part, list) and part and isinstance(part[0], dict):
        return [_enlarged(each, name) for each in part]
    if not isinstance(part, dict) or name == "meta":
        return part
    scaled = {key: _enlarged(value, key) for key, value in part.items()}
    if name == "annotations":
        scaled["text"] = part["text"].replace("font-size:10px", "font-size:13px")
    factors = {"xshift": TYPE_SCALE}
    if name in (*_FONTS, "marker", "margin"):
        factors |= dict.fromkeys(("size", "l", "r", "t", "b"), TYPE_SCALE)
    elif name == "line":
        factors["width"] = LINE_SCALE
    for key, factor in factors.items():
        if isinstance(scaled.get(key), int | float):
            scaled[key] *= factor
    return scaled


def _spaced(notes: list[dict[str, Any]], span: Sequence[float]) -> list[dict[str, Any]]:
    """Without the event labels that would now run into the one before."""
    kept, free = [], 0.0
    for note in notes:
        if note["xref"] == "x":
            at = (note["x"] - span[0]) / (span[1] - span[0])
            if at < free:
                continue
            free = at + 0.0085 * (len(note["text"]) + 1)
        kept.append(note)
    return kept


def figures(exhibit: Exhibit, count: int) -> list[Figure]:
    drawn = [enlarged(plot.figure) for plot in exhibit.plots]
    return drawn + [plotting.blank("Nothing to show here.")] * (count - len(drawn))


def side(exhibit: Exhibit) -> list[Any]:
    return [exhibit.side_table, *map(html.P, exhibit.words)]


def stage(exhibit: Exhibit, ids: Sequence[Any], side_id: str, comment: str) -> html.Main:
    """`ids` are for the exhibit's plots, in order."""
    named = dict(zip(exhibit.plots, ids, strict=True))

    def shown(plot: Plot) -> html.Figure:
        graph = dcc.Graph(
            id=named[plot], figure=enlarged(plot.figure), config=plotting.CONFIG, responsive=True
        )
        return html.Figure([html.Figcaption(plot.caption) if plot.caption else None, graph])

    rows = [
        html.Div(list(map(shown, row)), className="plot-row", style={"flex": row[0].weight})
        for row in exhibit.rows
    ]
    beside = [
        html.Div(side(exhibit), id=side_id),
        shown(exhibit.side_plot) if exhibit.side_plot else None,
        html.P(comment, className="typed comment") if comment else None,
    ]
    return html.Main(
        [
            html.Section([*rows, exhibit.wide_table]),
            html.Aside(beside, hidden=not (exhibit.has_side or comment)),
        ]
    )
