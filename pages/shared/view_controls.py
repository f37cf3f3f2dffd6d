"""What is on show: buttons that do what their keys do (assets/keys.js), and the URL's query."""

from dash import Input, clientside_callback, html

from components.controls.widgets import attributes

_BUTTONS = (
    ("ArrowLeft", "←", "Earlier (←)"),
    ("ArrowRight", "→", "Later (→)"),
    ("-", "−", "Zoom out (−)"),
    ("+", "+", "Zoom in (+)"),
    ("0", "Whole case", "Show the whole case (0)"),
)


def view_controls() -> list[html.Button]:
    return [
        html.Button(
            label, title=title, className="key-button", **attributes(data_key=key, aria_label=title)
        )
        for key, label, title in _BUTTONS
    ]


def keep_in_url(control: str, name: str, prop: str = "value") -> None:
    """Write a control's value into the URL's query, so that a link shows the same thing."""
    script = f"value => hemo.keepInUrl({{ {name}: String(value) }})"
    clientside_callback(script, Input(control, prop), prevent_initial_call=True)
