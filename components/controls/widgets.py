"""Small pieces of interface. Whatever text they are given is shown as text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html

from analysis.core import Measure, Source
from analysis.pipeline.results import Caveat
from analysis.pressure.calibration import COLUMNS as PRESSURES


def icon(name: str) -> html.Span:
    """One of the icons in assets/icons.css."""
    return html.Span(className=f"icon icon-{name}")


def attributes(**named: object) -> dict[str, Any]:
    """Attributes with a hyphen in their name, such as aria_label and data_go."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def card(title: str, *children: Any, actions: Any = None, className: str = "") -> html.Section:
    head = html.Div([html.H2(title), actions], className="card-head")
    return html.Section([head, *children], className=f"card {className}")


def panel(*children: Any, className: str = "") -> html.Section:
    """A card with no title."""
    return html.Section(list(children), className=f"card {className}")


def sentence(*words: Any) -> html.P:
    return html.P(list(words), className="sentence")


def measure_name(measure: Measure, source: Source, label: str = "", unit: bool = True) -> html.Span:
    """For a table. It says if the values are uncalibrated, or are an estimated pressure."""
    said = f" {measure.unit}" if unit else ""
    estimate = measure.column in PRESSURES and not (source.measured or "Estimated" in label)
    said += ", est." if estimate else source.suffix
    parts: list[Any] = [label or measure.label, html.Span(said, className="dim")]
    return html.Span(parts, title=f"{measure.help} Here: {source}.")


def hint(*words: Any) -> html.P:
    return html.P(list(words), className="hint")


def mark(label: str, sentence: str) -> html.Span:
    """A caveat in a word or two, whose sentence opens on hover, focus or tap."""
    named = attributes(data_tip=sentence, aria_label=f"{label}: {sentence}")
    return html.Span(label, className="mark", tabIndex=0, role="note", **named)


def menu(title: str, links: Iterable[tuple[str, str, str]]) -> html.Details:
    """Each link is a title, a URL, and a few words under it."""
    items = [link([name, hint(words) if words else None], url) for name, url, words in links]
    return html.Details([html.Summary(title), html.Div(items)], className="menu")


def empty_state(title: str, *next_step: Any) -> html.Div:
    return html.Div([html.H2(title), html.P(list(next_step))], className="empty")


def link(label: Any, href: str, className: str = "") -> html.A:
    """A link within the app. Within a case, the span and the cursor go along."""
    return html.A(label, href=href, className=f"route {className}")


def go_to(
    label: Any, start_s: float, end_s: float, page: str = "", className: str = "", episode: str = ""
) -> html.Button:
    """A button that shows a span, on this page or on another page of the case."""
    target = attributes(data_go=f"{start_s:.2f},{end_s:.2f}", data_page=page)
    target |= attributes(data_episode=episode) if episode else {}
    return html.Button(label, className=f"go {className}", **target)


def finding_link(when: str, words: Any, start_s: float, end_s: float, episode: str = "") -> Any:
    return go_to([html.Time(when), *words], start_s, end_s, className="finding", episode=episode)


def button(label: str, id: Any, primary: bool = False, **more: Any) -> dmc.Button:
    return dmc.Button(label, id=id, variant="filled" if primary else "default", **_field(**more))


def key_button(label: str, title: str, id: Any = None, **data: object) -> html.Button:
    """A small one. `data` become the attributes that the scripts in assets/ act on."""
    named = attributes(aria_label=title, **data) | ({"id": id} if id else {})
    return html.Button(label, title=title, className="key-button", **named)


def icon_button(name: str, label: str, id: Any, **more: Any) -> html.Button:
    named = attributes(aria_label=label)
    return html.Button(icon(name), id=id, title=label, className="icon-button", **named, **more)


def choices(labels: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def switcher(id: Any, labels: Mapping[str, str], value: str | None = None) -> dmc.SegmentedControl:
    """With a `value` that it does not offer, as a URL may have, the first is chosen."""
    value = value if value in labels else next(iter(labels))
    return dmc.SegmentedControl(id=id, data=choices(labels), value=value, size="xs")


def tools(id: str, **named: tuple[str, str]) -> html.Div:
    """A timeline's tools, each a label and a hint. assets/plots.css shows the chosen one's hint."""
    hints = [html.Span(words, className="hint") for _, words in named.values()]
    switch = switcher(id, {tool: label for tool, (label, _) in named.items()})
    return row(switch, html.Div(hints, className="tool-hints"), className="tools")


def _field(named: str = "", **more: Any) -> dict[str, Any]:
    """`named` is what a screen reader says of a field that has no label."""
    return {"size": "xs", **(attributes(aria_label=named) if named else {}), **more}


def select(id: Any, labels: Mapping[str, str], value: str | None, **more: Any) -> dmc.Select:
    return dmc.Select(
        id=id, data=choices(labels), value=value, allowDeselect=False, **_field(**more)
    )


def select_many(id: str, labels: Mapping[str, str], listed: str, **more: Any) -> dmc.MultiSelect:
    """`listed` holds the chosen ones as a URL does, with commas between."""
    chosen = [name for name in listed.split(",") if name in labels]
    return dmc.MultiSelect(id=id, data=choices(labels), value=chosen, **_field(**more))


def number_box(id: Any, width: int, **more: Any) -> dmc.NumberInput:
    return dmc.NumberInput(id=id, w=width, hideControls=True, **_field(**more))


def text_box(id: Any, **more: Any) -> dmc.TextInput:
    return dmc.TextInput(id=id, **_field(**more))


def row(*children: Any, className: str = "") -> html.Div:
    return html.Div(list(children), className=f"row {className}")


def stack(*children: Any, className: str = "") -> html.Div:
    return html.Div(list(children), className=f"stack {className}")


def columns(*children: Any, className: str = "") -> html.Div:
    return html.Div(list(children), className=f"columns {className}")


def with_side(*children: Any, className: str = "") -> html.Div:
    """A wide column, and a narrow one beside it."""
    return html.Div(list(children), className=f"with-side {className}")


def dialog(id: str, *children: Any, **more: Any) -> dmc.Modal:
    """A form, whose last child is its button."""
    return dmc.Modal(stack(*children[:-1], row(children[-1])), id=id, keepMounted=True, **more)


def alert(*words: Any, level: str = "warning") -> html.Div:
    """`level` is "error", "warning", "good" or "info"."""
    return html.Div(list(words), className=f"alert alert-{level}", role="status")


def badge(words: str, level: str = "info", title: str = "") -> html.Span:
    return html.Span(mark(words, title) if title else words, className=f"badge alert-{level}")


def caveat_badge(caveat: Caveat, case_id: str) -> Any:
    shown = badge(caveat.title, "warning", caveat.text)
    return link(shown, f"/case/{case_id}/{caveat.page}") if caveat.page else shown


def swatch(colour: str) -> html.Span:
    return html.Span(className="swatch", style={"background": colour})


def number(value: float | None, decimals: int = 1, signed: bool = False, unit: str = "") -> str:
    """A dash for what is not known."""
    if value is None or not np.isfinite(value):
        return "–"
    rounded = round(float(value), decimals) + 0.0
    words = f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}".replace("-", "−")
    return words + (unit if unit == "%" or not unit else f" {unit}")


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]], className: str = "") -> html.Table:
    """With the class "figures", all but the first column are set as numbers."""
    body = html.Tbody([html.Tr([html.Td(cell) for cell in cells]) for cells in rows])
    top = [html.Thead(html.Tr([html.Th(cell) for cell in head]))] if head else []
    return html.Table([*top, body], className=f"table {className}")
