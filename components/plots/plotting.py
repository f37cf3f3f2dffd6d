"""What every figure shares.

Figures are plain dicts, since validating Plotly's objects takes longer than drawing them. Their
backgrounds are clear and their greys neutral, so that one figure serves both themes.
"""

import base64
import html
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from dash import dcc
from numpy.typing import ArrayLike

from analysis.core.measures import BLUE, ORANGE, TEAL, VIOLET

Figure = dict[str, Any]
Trace = dict[str, Any]

GREY = "#868e96"
_COLOUR_NAMES = {GREY: "Grey", BLUE: "Blue", ORANGE: "Orange", VIOLET: "Violet", TEAL: "Teal"}
GRID = "rgba(134,142,150,0.18)"
CLEAR = "rgba(0,0,0,0)"
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
BLANK_LINE = 48  # characters that fit the narrowest plot; Plotly does not wrap text
# Plotly offers to upload a chart to its cloud unless it is told not to.
CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "displaylogo": False}


def text(users_text: str) -> str:
    """Plotly renders tags in labels, so whatever a user or a file wrote goes through here."""
    return html.escape(" ".join(users_text.split()), quote=False).replace("%{", "%\u200b{")


def array(values: ArrayLike, precise: bool = False) -> dict[str, str]:
    """Numbers in Plotly's binary form, a third the size of JSON and quicker to read."""
    code = "f8" if precise else "f4"
    data = np.ascontiguousarray(values, "<" + code).tobytes()
    return {"dtype": code, "bdata": base64.b64encode(data).decode()}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.2f})"


def colour_key(colours: Mapping[str, str]) -> str:
    """Such as "Grey: monitor. Blue: systolic area"."""
    return ". ".join(f"{_COLOUR_NAMES[colour]}: {name}" for name, colour in colours.items())


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": GRID,
        "zerolinecolor": faded(GREY, 0.5),
        "automargin": True,
        **more,
    }


def named_places(names: Sequence[str]) -> dict[str, Any]:
    """For an axis on which 0, 1, 2… have these names."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": names}
    return ticks | {"range": [-0.5, len(names) - 0.5], "zeroline": False}


def figure(traces: list[Trace], **layout: Any) -> Figure:
    """Its margins hold the usual axes and legend: Plotly draws it again for each that must grow."""
    top = 32 if layout.get("showlegend") else 8
    margin = {"l": _room_px(layout, "yaxis", 26), "r": 8, "t": top, "b": _room_px(layout, "xaxis")}
    return {
        "data": traces,
        "layout": {
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "font": {"family": FONT, "size": 12, "color": GREY},
            "margin": margin | layout.pop("margin", {}),
            "showlegend": False,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            **layout,
        },
    }


def _room_px(layout: dict[str, Any], name: str, ticks_px: int = 18) -> int:
    axes = [spec for key, spec in layout.items() if key.startswith(name) and spec.get("automargin")]
    title = any(spec["title"]["text"] for spec in axes)
    return 8 + 18 * title + ticks_px * any(spec.get("showticklabels", True) for spec in axes)


def note(words: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    """An annotation, placed in shares of the plot unless `xref` or `yref` say otherwise."""
    placed = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": words, "showarrow": False, **placed, **more}


def upright_line(x: float, colour: str = GREY) -> dict[str, Any]:
    line = {"color": colour, "dash": "dot", "width": 1}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def blank(reason: str = "") -> Figure:
    hidden = {"visible": False}
    words = "<br>".join(map(text, textwrap.wrap(reason, BLANK_LINE)))
    return figure([], xaxis=hidden, yaxis=hidden, annotations=[note(words, 0.5, 0.5)])


def graph(id: str | None = None, shown: Figure | None = None, height: int | str = "100%") -> Any:
    named: dict[str, Any] = {"id": id} if id else {}
    style = {"height": height, "minHeight": 0}
    return dcc.Graph(figure=shown or blank(), config=CONFIG, responsive=True, style=style, **named)
