"""What the header offers on every page of a case: its status, a note, and saving the view."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, clientside_callback, ctx, dcc, html, set_props

from analysis.core import InputError
from analysis.sharing.dossier import status_words
from analysis.sharing.remarks import LONGEST_TEXT, LONGEST_TITLE, STAGES, Note, Status, View
from components.controls.widgets import attributes, button, dialog, icon_button, switcher
from components.exhibits import EXHIBITS
from pages.shared import context
from pages.shared.context import CURSOR, SPAN, OpenCase, case_action
from workspace.cases.case import Case
from workspace.cases.dossiers import edited_after_sign_off
from workspace.cases.history import now

STAGE = "set-stage"
PIN, NOTE_DIALOG, NOTE_TEXT, NOTE_WHERE = "pin-note", "note-dialog", "note-text", "note-where"
NOTE_SAVE, NOTE_ID = "note-save", "note-id"
KEEP, VIEW_DIALOG = "keep-view", "view-dialog"
VIEW_TITLE, VIEW_COMMENT = "view-title", "view-comment"
VIEW_SAVE, VIEW_ID, VIEW_URL = "view-save", "view-id", "view-url"
_FOCUS = attributes(data_autofocus="true")


def controls(page: str) -> list[Any]:
    note = [
        dmc.Textarea(id=NOTE_TEXT, label="Note", autosize=True, minRows=3, **_FOCUS),
        html.Div(switcher(NOTE_WHERE, {"moment": "At the cursor"})),
    ]
    about = "Shown with the view, and as the slide’s speaker notes."
    view = [
        dmc.TextInput(id=VIEW_TITLE, label="Title", **_FOCUS),
        dmc.Textarea(id=VIEW_COMMENT, label="Comment", description=about, autosize=True, minRows=3),
    ]
    return [
        icon_button("note", "Pin a note here (m)", PIN, **attributes(data_press="m")),
        icon_button("keep", "Save this view for presenting (s)", KEEP, **keepable(page)),
        dialog(NOTE_DIALOG, *note, button("Save the note", NOTE_SAVE, primary=True)),
        dialog(VIEW_DIALOG, *view, button("Save the view", VIEW_SAVE, primary=True)),
        *(dcc.Store(id=id) for id in (NOTE_ID, VIEW_ID, VIEW_URL)),
    ]


def keepable(page: str) -> dict[str, Any]:
    return attributes(hidden=page not in EXHIBITS, data_press="s" if page in EXHIBITS else "")


def status_menu(opened: OpenCase) -> dmc.Menu:
    status, edited = opened.case.status, edited_after_sign_off(opened.history, opened.case)
    shown = html.Button(
        status_label(status, edited) + " ▾",
        id="status",
        title=status_words(status, edited),
        className=f"badge status alert-{status_level(status, edited)}",
    )
    items = [
        dmc.MenuItem(f"Mark as {label.lower()}", id={"type": STAGE, "stage": stage})
        for stage, label in STAGES.items()
        if stage != status.stage or edited
    ]
    dropdown = dmc.MenuDropdown([dmc.MenuLabel(status_words(status, edited)), *items])
    return dmc.Menu([dmc.MenuTarget(shown), dropdown], shadow="md")


def status_label(status: Status, edited: bool) -> str:
    return "Edited after sign-off" if edited else STAGES[status.stage]


def status_level(status: Status, edited: bool) -> str:
    return "warning" if edited else "good" if status.stage == "reviewed" else "info"


@case_action(Input({"type": STAGE, "stage": ALL}, "n_clicks"))
def set_stage(opened: OpenCase, _: list[int]) -> None:
    stage = ctx.triggered_id["stage"]
    status = Status(stage, context.current_account().name, now(), opened.revision.number)
    summary = f"Marked it as {STAGES[stage].lower()}"
    opened.change(summary, lambda case: replace(case, status=status))


def typed(words: str | None, longest: int, what: str, needed: bool = True) -> str:
    words = (words or "").strip()
    if needed and not words:
        raise InputError(f"Type the {what} first.")
    if len(words) > longest:
        raise InputError(f"The {what} has {len(words):,} characters. Shorten it to {longest:,}.")
    return words


def _add(opened: OpenCase, summary: str, add: Callable[[Case], Case]) -> None:
    """An addition overwrites nothing, so it follows whatever was saved last."""
    history = opened.history
    opened.commit(lambda author: history.save(history.get().number, add, author, summary))


def open_note(note: Note) -> None:
    set_props(NOTE_ID, {"data": note.id})
    set_props(NOTE_TEXT, {"value": note.text})
    set_props(NOTE_WHERE, {"style": {"display": "none"}})
    set_props(NOTE_DIALOG, {"opened": True, "title": "Edit the note"})


@case_action(
    Input(PIN, "n_clicks"), State(CURSOR, "data"), State(SPAN, "data"), State(NOTE_ID, "data")
)
def begin_note(
    opened: OpenCase, _: int, at_s: float | None, span: Any, editing: str | None
) -> None:
    if at_s is None:
        raise InputError("A note is pinned to a time, so the case must be analysed first.")
    where = [
        {"value": "moment", "label": f"At {opened.clock.label(at_s)}"},
        {"value": "span", "label": f"Over {opened.clock.span_label(*opened.span(span))}"},
    ]
    if editing:  # else what was typed before the dialog was last closed is still there
        set_props(NOTE_TEXT, {"value": ""})
    set_props(NOTE_ID, {"data": None})
    set_props(NOTE_WHERE, {"data": where, "value": "moment", "style": {}})
    set_props(NOTE_DIALOG, {"opened": True, "title": "Pin a note"})


@case_action(
    Input(NOTE_SAVE, "n_clicks"),
    *context.values_of(NOTE_TEXT, NOTE_WHERE),
    *(State(id, "data") for id in (NOTE_ID, CURSOR, SPAN)),
)
def save_note(opened: OpenCase, _: int, text: str, where: str, *held: Any) -> None:
    (editing, at_s, span), text = held, typed(text, LONGEST_TEXT, "note")
    own: dict[str, Any] = {"text": text, "author": context.current_account().name, "written": now()}
    if editing:
        notes = tuple(replace(n, **own) if n.id == editing else n for n in opened.case.notes)
        opened.change("Edited a note", lambda case: replace(case, notes=notes))
    else:
        start_s, end_s = opened.span(span) if where == "span" else (at_s, None)
        note = Note(secrets.token_hex(4), start_s, end_s=end_s, **own)
        summary = f"Pinned a note at {opened.clock.when(start_s, end_s)}"
        _add(opened, summary, lambda case: replace(case, notes=(*case.notes, note)))
    set_props(NOTE_TEXT, {"value": ""})
    set_props(NOTE_DIALOG, {"opened": False})


def open_view(view: View) -> None:
    set_props(VIEW_ID, {"data": view.id})
    set_props(VIEW_TITLE, {"value": view.title})
    set_props(VIEW_COMMENT, {"value": view.comment})
    set_props(VIEW_DIALOG, {"opened": True, "title": "Edit the view"})


clientside_callback(
    "clicks => clicks ? hemo.viewOnShow() : dash_clientside.no_update",
    Output(VIEW_URL, "data"),
    Input(KEEP, "n_clicks"),
    prevent_initial_call=True,
)


@case_action(Input(VIEW_URL, "data"), State(SPAN, "data"))
def begin_view(opened: OpenCase, shown: dict[str, str], span: Any) -> None:
    when = opened.clock.span_label(*opened.span(span)) if span else "whole case"
    set_props(VIEW_ID, {"data": None})
    what = ": ".join(filter(None, (shown["page"].capitalize(), shown.get("tab"))))
    set_props(VIEW_TITLE, {"value": "", "placeholder": f"{what}, {when}"})
    set_props(VIEW_COMMENT, {"value": ""})
    set_props(VIEW_DIALOG, {"opened": True, "title": "Save this view"})


@case_action(
    *context.submitted(VIEW_SAVE, VIEW_TITLE),
    State(VIEW_COMMENT, "value"),
    State(VIEW_ID, "data"),
    State(VIEW_URL, "data"),
    State(VIEW_TITLE, "placeholder"),
)
def save_view(opened: OpenCase, _save: int, _enter: int, *values: Any) -> None:
    title, comment, editing, shown, usual = values
    title = typed(title or usual, LONGEST_TITLE, "title")
    comment = typed(comment, LONGEST_TEXT, "comment", needed=False)
    if editing:
        views = tuple(
            replace(view, title=title, comment=comment) if view.id == editing else view
            for view in opened.dossier().views
        )
        opened.change(
            f"Edited the view ‘{title}’", lambda case: replace(case, views=views, own_sequence=True)
        )
    else:
        page = shown["page"] if shown["page"] in EXHIBITS else "review"
        view = View(secrets.token_hex(4), title, page, shown["query"][:LONGEST_TEXT], comment)
        summary = f"Saved the view ‘{title}’"
        _add(opened, summary, lambda case: replace(case, views=(*case.views, view)))
        context.notify(f"{summary}. It is under Present.")
    set_props(VIEW_DIALOG, {"opened": False})
