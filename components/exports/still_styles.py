"""Plotly's colours, lines, words and arrays, as Matplotlib takes them."""

import base64
import html
import re
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.font_manager import findfont, get_font

from components.plots.plotting import GREY

PT = 0.75  # points in a CSS pixel
INK = "#495057"
_DASHES = {"dot": ":", "dash": "--", "dashdot": "-."}


def colour(css: str | None) -> tuple[float, float, float, float]:
    if css is None:
        return (0, 0, 0, 0)
    if css.startswith("rgb"):
        red, green, blue, *alpha = map(float, re.findall(r"[\d.]+", css))
        return red / 255, green / 255, blue / 255, alpha[0] if alpha else 1.0
    return to_rgba(css)


def stroke(line: dict[str, Any]) -> dict[str, Any]:
    return {
        "color": colour(line.get("color", GREY)),
        "linewidth": line.get("width", 1.5) * PT,
        "linestyle": _DASHES.get(line.get("dash", ""), "-"),
    }


def lettering(font: dict[str, Any]) -> dict[str, Any]:
    """Matplotlib's typeface is wider than a browser's, so it is set a little smaller."""
    ink = font.get("color", GREY)
    return {
        "color": colour(INK if ink == GREY else ink),
        "fontsize": max(font.get("size", 12), 12) * PT * 0.92,
        "parse_math": False,
    }


def plain(markup: str) -> str:
    """A Plotly label's words."""
    return drawable(html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<br>", "\n"))))


def drawable(words: str) -> str:
    """With a box for each character that the typeface lacks."""
    font = get_font(findfont("DejaVu Sans"))
    words = words.replace("\u200b", "")
    return "".join(c if c == "\n" or font.get_char_index(ord(c)) else "□" for c in words)


def values(trace: dict[str, Any], key: str) -> np.ndarray:
    found = trace.get(key)
    if found is None:
        other = values(trace, "y" if key == "x" else "x")
        return trace.get(f"{key}0", 0) + trace.get(f"d{key}", 1) * np.arange(len(other))
    if isinstance(found, dict):
        return np.frombuffer(base64.b64decode(found["bdata"]), "<" + found["dtype"]).astype(float)
    named = any(isinstance(each, str) for each in found)
    return np.array(found, dtype=object if named else float)
