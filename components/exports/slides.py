"""A case as PowerPoint: its story, a slide for each view, and how far to trust it."""

import io
import re
import textwrap
import zipfile
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from dash import html
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Emu, Pt

from analysis.core import Progress
from analysis.findings.story import headline
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.disguise import FIRST_DAY
from analysis.sharing.dossier import Dossier
from analysis.sharing.methods_text import methods_paragraph
from analysis.sharing.remarks import View
from components.controls.markup import table_cells
from components.exhibits import exhibit_of
from components.exhibits.exhibit import Exhibit
from components.exports import counted, undated_zip
from components.exports.pictures import Rows, picture
from components.exports.still import Box
from components.plots.clock import Clock
from components.review.story import key_figures

# Lengths are CSS pixels on a 16:9 slide.
WIDTH, HEIGHT, EDGE, SIDE, GAP, BODY_TOP, FOOT = 1280, 720, 32, 400, 14, 100, 28
EMU_PER_PX = 9525
ROW_PX, SIDE_PLOT_PX, ROWS_OVER_A_PLOT = 30, 340, 6
LEAST_PT = 14
LETTER_PX_PER_PT, LINE_PX_PER_PT = 0.68, 1.65  # generous, since the viewer's typeface may differ
PLOT_SCALE = 1.7  # plots are drawn small and stretched, so that their 12 px type is 14 pt
TITLE_ONLY = 5
PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
INK, DIM, ACCENT = map(RGBColor.from_string, ("212529", "5C636A", "0B5563"))


def slides(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Emu(WIDTH * EMU_PER_PX), Emu(HEIGHT * EMU_PER_PX)
    results = dossier.results
    opening = _slide(deck, dossier.name, dossier, f"{dossier.about} · {dossier.status}", 34)
    figures = key_figures(results)
    for i, (name, value) in enumerate(figures.items()):
        _words(opening, (EDGE + 400 * i, 140, 380, 80), [value], 48, ACCENT)
        _words(opening, (EDGE + 400 * i, 220, 380, 32), [name], 18, DIM)
    story = [each.text for each in headline(results.story)]
    _words(opening, _body(310 if figures else BODY_TOP), story, 26)
    for view in counted(dossier.views, progress):
        _view_slide(deck, dossier, view)
    closing = _slide(
        deck, "How far to trust this", dossier, "The methods are in this slide’s notes"
    )
    trust = results.story[-1].text
    told = "Estimated pressure" if trust.startswith("Pressure is estimated") else ""
    caveats = [trust, *(each.text for each in dossier.caveats if each.title != told), NOTICE]
    _words(closing, _body(BODY_TOP + GAP), caveats, 22)
    provenance = (f"{name}: {value}." for name, value in dossier.provenance.items())
    _notes(closing, [methods_paragraph(results, Clock.of(results).label), *caveats, *provenance])
    return {".pptx": _saved(deck, dossier)}


def _body(top: float) -> Box:
    return EDGE, top, WIDTH - 2 * EDGE, HEIGHT - FOOT - GAP - top


def _notes(slide: Any, paragraphs: Sequence[str]) -> None:
    slide.notes_slide.notes_text_frame.text = "\n".join(map(_storable, filter(None, paragraphs)))


def _emu(box: Box) -> list[Emu]:
    return [Emu(round(length * EMU_PER_PX)) for length in box]


def _slide(deck: Any, title: str, dossier: Dossier, about: str, size: float = 24) -> Any:
    """Its foot says what it is of, and whatever the header would warn of."""
    slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
    shape, box = slide.shapes.title, (EDGE, 12, WIDTH - 2 * EDGE, BODY_TOP - 18)
    shape.left, shape.top, shape.width, shape.height = _emu(box)
    _set_text(shape.text_frame, box, [title], size, INK, bold=True)
    shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    foot = " · ".join(
        [*(each.title for each in dossier.results.caveats), about, "Not a medical device"]
    )
    _words(slide, (EDGE, HEIGHT - FOOT - 4, WIDTH - 2 * EDGE, FOOT), [foot], LEAST_PT, DIM)
    return slide


def _view_slide(deck: Any, dossier: Dossier, view: View) -> None:
    scene, exhibit = exhibit_of(dossier, view, brief=True)
    if "story" in scene.choices and exhibit.rows:  # which the opening slide has told
        exhibit = Exhibit(exhibit.rows)
    clock, found = scene.clock, scene.results.states.classification
    when = clock.span_label(*scene.span) if view.span else "whole case"
    about = f"{textwrap.shorten(dossier.name, 40)} · {when}"
    if view.page == "state" and found and found.model.simulated:
        about = f"Classifier trained on simulation · {about}"
    slide = _slide(deck, view.title, dossier, about)
    notes = [
        f"Note at {clock.label(note.time_s)}: {note.text}"
        for note in dossier.notes
        if note.time_s <= scene.span[1] and note.span[1] >= scene.span[0]
    ]
    _notes(slide, [*view.comment.splitlines(), *notes])
    left, top, width, height = _body(BODY_TOP)
    if exhibit.has_side:
        width -= SIDE + GAP if exhibit.rows or exhibit.wide_table is not None else 0
        x, y = (left + width + GAP if width < WIDTH - 2 * EDGE else left), top + GAP
        if exhibit.side_table is not None:
            y += _table(slide, exhibit.side_table, x, y, SIDE, 7) + GAP
        if exhibit.side_plot and y + SIDE_PLOT_PX <= top + height:
            _picture(slide, (x, y, SIDE, SIDE_PLOT_PX), [[exhibit.side_plot]], None)
            y += SIDE_PLOT_PX + GAP
        _words(slide, (x, y, WIDTH - EDGE - x, top + height - y), exhibit.words, 18)
    if exhibit.wide_table is not None:
        room = ROWS_OVER_A_PLOT if exhibit.rows else int(height / ROW_PX)
        used = _table(slide, exhibit.wide_table, left, top, width, room) + GAP
        top, height = top + used, height - used
    if exhibit.rows:
        _picture(slide, (left, top, width, height), exhibit.rows[:2], view.at_s)


def _picture(slide: Any, box: Box, rows: Rows, cursor_s: float | None) -> None:
    drawn = picture(rows, box[2] / PLOT_SCALE, box[3] / PLOT_SCALE, cursor_s)
    slide.shapes.add_picture(io.BytesIO(drawn), *_emu(box))


def _table(
    slide: Any, table: html.Table, left: float, top: float, width: float, most: int
) -> float:
    """A native table of one line a row. Returns its height."""
    rows, headed = table_cells(table)
    if not rows:
        return 0.0
    columns = max(map(len, rows))
    if len(rows) > most:
        rows = [*rows[: most - 1], [f"and {len(rows) - most + 1} more"]]
    rows = [row + [""] * (columns - len(row)) for row in rows]
    letters = [min(max(len(row[i]) for row in rows), 44) + 2 for i in range(columns)]
    size = LEAST_PT + 2 * (sum(letters) * (LEAST_PT + 2) * LETTER_PX_PER_PT <= width)
    box = (left, top, width, len(rows) * ROW_PX)
    frame = slide.shapes.add_table(len(rows), columns, *_emu(box))
    frame.element.xpath(".//a:tableStyleId")[0].text = PLAIN_TABLE
    made = frame.table
    figures = any(name in getattr(table, "className", "") for name in ("figures", "values"))
    for i, column in enumerate(made.columns):
        room = width * letters[i] / sum(letters)
        column.width = Emu(round(room * EMU_PER_PX))
        most_letters = int(room / size / LETTER_PX_PER_PT)
        for j, row in enumerate(rows):
            cell = made.cell(j, i)
            cell.margin_left = cell.margin_right = cell.margin_top = cell.margin_bottom = 0
            words = row[i] if len(row[i]) <= most_letters else row[i][: most_letters - 1] + "…"
            paragraph = cell.text_frame.paragraphs[0]
            _run(paragraph, words or " ", size, INK, bold=headed and j == 0)
            paragraph.alignment = PP_ALIGN.RIGHT if figures and i else PP_ALIGN.LEFT
    return box[3]


def _words(slide: Any, box: Box, paragraphs: Sequence[str], size: float, ink: Any = INK) -> None:
    if any(paragraphs):
        _set_text(slide.shapes.add_textbox(*_emu(box)).text_frame, box, paragraphs, size, ink)


def _set_text(
    frame: Any, box: Box, paragraphs: Sequence[str], size: float, ink: Any, bold: bool = False
) -> None:
    """In the largest type up to `size` that fits. What won't fit in the smallest is left off."""
    paragraphs = [" ".join(each.split()) for each in paragraphs if each]
    while _height(paragraphs, size, box[2]) > box[3] and len(last := paragraphs[-1]) > 20:
        if size > LEAST_PT:
            size -= 1
        elif len(paragraphs) > 1:
            paragraphs.pop()
        else:
            paragraphs = [last[:-10] + "…"]
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for i, words in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if i else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(size / 2 * bool(i))
        _run(paragraph, words, size, ink, bold)


def _run(paragraph: Any, words: str, size: float, ink: Any, bold: bool) -> None:
    run = paragraph.add_run()
    run.text = _storable(words)
    run.font.size, run.font.bold, run.font.name = Pt(size), bold, "Arial"
    run.font.color.rgb = ink


def _height(paragraphs: Sequence[str], size: float, width: float) -> float:
    letters = int(width / size / LETTER_PX_PER_PT)
    lines = sum(len(textwrap.wrap(each, letters)) for each in paragraphs)
    return (lines + (len(paragraphs) - 1) / 2) * size * LINE_PX_PER_PT


def _storable(words: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]", " ", words)


def _saved(deck: Any, dossier: Dossier) -> bytes:
    about = deck.core_properties
    about.title = _storable(" ".join(dossier.name.split()))[:255]
    about.author, about.last_modified_by, about.comments = "hemoreview", "hemoreview", NOTICE
    undated = datetime(FIRST_DAY.year, FIRST_DAY.month, FIRST_DAY.day)
    about.created = about.modified = undated if dossier.hidden else datetime.now(UTC)
    file = io.BytesIO()
    deck.save(file)
    with zipfile.ZipFile(file) as archive:
        return undated_zip({name: archive.read(name) for name in archive.namelist()})
