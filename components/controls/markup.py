"""Dash's HTML components outside Dash: as HTML for the report, and as plain text for slides."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any

from dash import html
from dash.development.base_component import Component

_VOID = {"br", "hr", "img"}


def to_html(node: Any) -> str:
    """Every string comes out as text."""
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    tag, props = type(node).__name__.lower(), node.to_plotly_json()["props"]
    inner = to_html(props.pop("children", None))
    if style := props.get("style"):
        props["style"] = ";".join(f"{_hyphenated(key)}:{value}" for key, value in style.items())
    named = "".join(
        f' {"class" if name == "className" else name}="{escape(str(value))}"'
        for name, value in props.items()
        if value is not None
    )
    return f"<{tag}{named}>" + ("" if tag in _VOID else f"{inner}</{tag}>")


def _hyphenated(name: str) -> str:
    return re.sub(r"[A-Z]", lambda letter: f"-{letter[0].lower()}", name)


def to_text(node: Any) -> str:
    if isinstance(node, list | tuple):
        return "".join(map(to_text, node))
    if isinstance(node, Component):
        return (" " if isinstance(node, html.P | html.Div) else "") + to_text(
            getattr(node, "children", None)
        )
    return "" if node is None else str(node)


def find(node: Any, *kinds: type) -> Iterator[Any]:
    """The outermost components of these kinds."""
    if isinstance(node, kinds):
        yield node
    elif isinstance(node, list | tuple):
        for child in node:
            yield from find(child, *kinds)
    elif isinstance(node, Component):
        yield from find(getattr(node, "children", None), *kinds)


def first_table(node: Any) -> Any:
    return next(find(node, html.Table), None)


def table_cells(table: html.Table) -> tuple[list[list[str]], bool]:
    """A table's text, and whether its first row is a heading."""
    rows = [
        [" ".join(to_text(cell).split()) for cell in find(row, html.Td, html.Th)]
        for row in find(table, html.Tr)
    ]
    return rows, any(True for _ in find(table, html.Th))
