"""What is on show: buttons that do what their keys do (assets/keys.js), and the URL's query."""

from typing import Any

from dash import Input, clientside_callback, html

from components.controls.widgets import key_button, row

_BUTTONS = (
    ("ArrowLeft", "←", "Earlier (←)"),
    ("ArrowRight", "→", "Later (→)"),
    ("-", "−", "Zoom out (−)"),
    ("+", "+", "Zoom in (+)"),
    ("0", "Whole case", "Show the whole case (0)"),
)


def view_controls() -> list[html.Button]:
    return [key_button(label, title, data_key=key) for key, label, title in _BUTTONS]


def toolbar(tools: Any, *more: Any) -> html.Div:
    """What stands over a timeline."""
    return row(tools, row(*more, *view_controls()), className="spread toolbar")


def keep_in_url(control: str, name: str, prop: str = "value") -> None:
    """Write a control's value into the URL's query, so that a link shows the same thing."""
    script = f"value => hemo.keepInUrl({{ {name}: String(value) }})"
    clientside_callback(script, Input(control, prop), prevent_initial_call=True)
