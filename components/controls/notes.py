"""A case's notes, as a list and as what assets/pins.js pins on the timelines."""

from collections.abc import Sequence
from typing import Any

from dash import html

from analysis.sharing.dossier import byline
from analysis.sharing.remarks import Note
from components.controls.widgets import go_to
from components.plots.clock import Clock


def pins(notes: Sequence[Note]) -> list[tuple[float, float, str]]:
    return [(*note.span, note.text) for note in notes]


def notes_list(notes: Sequence[Note], clock: Clock, page: str = "") -> list[Any]:
    links = []
    for note in sorted(notes, key=lambda note: note.time_s):
        when, text = clock.when(note.time_s, note.end_s), html.Span(note.text, className="typed")
        by = html.Span(f" {byline(note.author, note.written)}", className="hint")
        links.append(go_to([html.Time(when), text, by], *note.span, page, "finding finding-note"))
    return links
