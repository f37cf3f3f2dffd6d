"""The Present page's lists of views and notes, and the edits to them."""

from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, ctx, html

from analysis.sharing.remarks import View
from analysis.sharing.storyline import AUTOMATIC
from components.controls.notes import notes_list
from components.controls.widgets import hint, icon_button, link, row, table
from pages.present import downloads
from pages.shared import remarks
from pages.shared.context import OpenCase, case_action, case_callback

HIDE, VIEWS, NOTES = "hide-identifiers", "views", "notes"
ON_VIEW, ON_NOTE = "on-view", "on-note"
_MOVES = {"up": -1, "down": 1}


@case_callback(Output(VIEWS, "children"), Output(NOTES, "children"), Input(HIDE, "checked"))
def draw_lists(opened: OpenCase, hidden: bool) -> tuple[Any, Any]:
    dossier = opened.dossier(hidden)
    views = dossier.views
    rows = [_view_row(opened, view, i, len(views), hidden) for i, view in enumerate(views)]
    notes = [
        [shown, _tools(ON_NOTE, note.id, "note", edit=True, bin=True)]
        for note, shown in zip(
            dossier.notes, notes_list(dossier.notes, opened.clock, "review"), strict=True
        )
    ]
    none = hint("None yet. Pin one on any page with the pin in the header, or the m key.")
    return (table([], rows, "listed"), table([], notes, "listed") if notes else none)


def _view_row(opened: OpenCase, view: View, place: int, count: int, hidden: bool) -> list[Any]:
    when = opened.clock.span_label(*opened.span(list(view.span))) if view.span else "whole case"
    said = view.title.startswith(view.page.capitalize()) and view.title.endswith(when)
    url = f"{opened.url(view.page)}?{view.query or 'from='}"
    what = [
        link(f"{place + 1}. {view.title}", url, "case-link"),
        html.Span("" if said else f" {view.page.capitalize()}, {when}", className="hint"),
        html.Div(None if view.id.startswith(AUTOMATIC) else view.comment, className="typed dim"),
    ]
    pictures = [
        downloads.download(opened, format, hidden, format.upper(), "key-button", view.id)
        for format in ("png", "svg")
    ]
    able = {"up": place > 0, "down": place < count - 1, "edit": True, "bin": True}
    tools = row(*pictures, _tools(ON_VIEW, view.id, "view", **able))
    return [downloads.thumbnail(opened, view, hidden), what, tools]


def _tools(kind: str, id: str, noun: str, **able: bool) -> html.Div:
    labels = {"up": "Move up", "down": "Move down", "edit": "Edit", "bin": "Remove"}
    return row(
        *(
            icon_button(
                do, f"{labels[do]} this {noun}", {"type": kind, "id": id, "do": do}, disabled=not on
            )
            for do, on in able.items()
        )
    )


@case_action(Input({"type": ON_VIEW, "id": ALL, "do": ALL}, "n_clicks"))
def on_view(opened: OpenCase, _: list[int]) -> None:
    do = ctx.triggered_id["do"]
    views = list(opened.dossier().views)
    place = next((i for i, view in enumerate(views) if view.id == ctx.triggered_id["id"]), None)
    if place is None:
        return
    view = views.pop(place)
    if do == "edit":
        remarks.open_view(view)
        return
    if do in _MOVES:
        views.insert(max(place + _MOVES[do], 0), view)
    summary = f"{'Moved' if do in _MOVES else 'Removed'} the view ‘{view.title}’"
    opened.change(summary, lambda case: replace(case, views=tuple(views), own_sequence=True))


@case_action(Input({"type": ON_NOTE, "id": ALL, "do": ALL}, "n_clicks"))
def on_note(opened: OpenCase, _: list[int]) -> None:
    notes = {note.id: note for note in opened.case.notes}
    note = notes.pop(ctx.triggered_id["id"], None)
    if note and ctx.triggered_id["do"] == "edit":
        remarks.open_note(note)
    else:
        opened.change("Removed a note", lambda case: replace(case, notes=tuple(notes.values())))
