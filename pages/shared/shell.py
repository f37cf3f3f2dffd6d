"""The frame around every page: navigation, the header and the footer."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, html, set_props

from analysis.core import InputError
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.dossier import subject_words
from analysis.version import __version__
from components.controls import widgets as ui
from components.controls.notes import pins
from pages.shared import context, history, remarks
from pages.shared.context import OpenCase, Page, case_callback
from pages.shared.navigation import navigation

HEADING, HELP, KEYS = "heading", "help", "keys"
SHEET: dict[str, Any] = {"type": "sheet", "of": "shell"}  # a pattern, since a meeting has none
KEY_LIST = (
    ("← →", "Pan"),
    ("Shift + ← →", "Move the cursor"),
    ("+ −", "Zoom in and out"),
    ("0", "Show the whole case"),
    ("n p", "Next and previous event"),
    ("e, Shift + e", "Next and previous episode, under Review"),
    ("c a", "Confirm the episode on show, or call it an artefact"),
    (", .", "Move the cursor to the previous or next beat"),
    ("< >", "Move the cursor by 20 ms"),
    ("b", "Edit beats, or stop"),
    ("i v x", "While editing beats: add one at the cursor, move the nearest there, or delete it"),
    ("m", "Pin a note at the cursor, or to the span"),
    ("s", "Save this view for presenting"),
    ("Ctrl + Z", "Undo"),
    ("Ctrl + Shift + Z", "Redo"),
    ("Click", "Place the cursor"),
    ("Drag", "Zoom to a span, or use the chosen tool"),
    ("Enter, on a tool", "Apply it to the span zoomed to, as a drag would"),
    ("Shift + drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Double-click", "Show the whole case"),
    ("?", "This list"),
)


def shell(
    content: Any,
    active: str,
    opened: OpenCase | None = None,
    pages: Sequence[Page] = (),
    analysed: bool = False,
) -> html.Div:
    account = context.current_account()
    title: Any = html.H1("hemoreview")
    if opened:
        title = html.Div(heading(opened), id=HEADING, className="heading")
    theme = dmc.ColorSchemeToggle(
        lightIcon=ui.icon("sun"),
        darkIcon=ui.icon("moon"),
        color="gray",
        variant="subtle",
        **ui.attributes(aria_label="Switch between light and dark"),
    )
    tools = [
        *([*remarks.controls(active), *history.controls(opened)] if opened else []),
        ui.icon_button("help", "Keys (?)", HELP),
        theme,
    ]
    if account.password_hash:
        out = html.Form(ui.key_button("Log out", "Log out"), action="/logout", method="post")
        tools += [ui.badge(f"{account.name}, {account.role}"), out]
    keys = ui.table([], [(html.Kbd(key), meaning) for key, meaning in KEY_LIST])
    return html.Div(
        [
            html.Header([title, html.Div(tools, className="row")]),
            html.Div(sheet(content, active, opened, pages, analysed), id=SHEET, className="sheet"),
            html.Footer(NOTICE),
            dmc.Modal(
                [keys, ui.hint(f"hemoreview {__version__}")], id=KEYS, title="Keys and gestures"
            ),
        ],
        className="shell",
    )


def sheet(content: Any, active: str, *case: Any) -> html.Div:
    """The parts that differ between a case's pages."""
    main = html.Main(content, className=f"page-{active}", tabIndex=-1)
    return html.Div([navigation(active, *case), main], className="sheet")


@case_callback(Output(HEADING, "children"), Output(context.PINS, "data"), laid_out=True)
def draw_heading(opened: OpenCase) -> tuple[list[Any], list[Any]]:
    return heading(opened), pins(opened.case.notes)


def heading(opened: OpenCase) -> list[Any]:
    workspace = context.current_workspace()
    case = opened.case
    badges: list[Any] = [remarks.status_menu(opened)]
    subject = case.edits.subject
    if case.binned:
        badges.append(ui.badge("In the bin", "error"))
    with suppress(InputError):  # the page itself says what is wrong
        if workspace.is_ready(case):
            if unread := sum(workspace.load(opened.id, f).error is not None for f in case.files):
                badges.append(ui.link(ui.badge(f"{unread} not read", "error"), opened.url("files")))
            subject = opened.results.subject
            badges += [ui.caveat_badge(caveat, opened.id) for caveat in opened.results.caveats]
            # For assets/exports.js to write under a plot that is saved.
            badges.append(html.Span(opened.dossier().small_print, id="caveats", hidden=True))
    details = html.Span(subject_words(subject, case.subject_code), className="subject")
    return [html.H1(case.name, title=case.name), details, *badges]


@context.action(Input(HELP, "n_clicks"), State(KEYS, "opened"))
def toggle_keys(_: int, opened: bool) -> None:
    set_props(KEYS, {"opened": not opened})
