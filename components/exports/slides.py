"""A case as PowerPoint: a title slide, a slide for each view, and the methods."""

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

from analysis.core.memo import Progress
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.disguise import FIRST_DAY
from analysis.sharing.dossier import Dossier
from analysis.sharing.methods_text import methods_paragraph
from analysis.sharing.remarks import View
from components.controls.markup import table_cells
from components.exhibits import exhibit_of
from components.exports import counted, undated_zip
from components.exports.pictures import Rows, picture
from components.exports.still import Box
from components.plots.clock import Clock

# Lengths are CSS pixels on a 16:9 slide.
WIDTH, HEIGHT, EDGE, SIDE, GAP, BODY_TOP = 1280, 720, 32, 310, 12, 84
CAVEATS_TOP = 460
EMU_PER_PX = 9525
ROW_PX, SIDE_PLOT_PX, MOST_SIDE_ROWS = 21, 220, 10
LETTER_PX_PER_PT, LINE_PX_PER_PT = 0.7, 1.65  # generous, since the viewer's typeface may differ
PLOT_SCALE = 1.12  # plots are drawn smaller and stretched, for larger type and thicker lines
TITLE_ONLY = 5
PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
INK, DIM = RGBColor(0x21, 0x25, 0x29), RGBColor(0x5C, 0x63, 0x6A)


def slides(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Emu(WIDTH * EMU_PER_PX), Emu(HEIGHT * EMU_PER_PX)
    story = [each.text for each in dossier.results.story]
    opening = _slide(deck, dossier.name, f"{dossier.about} · {dossier.status}")
    _words(opening, _body(CAVEATS_TOP - GAP), story, 20)
    below = (EDGE, CAVEATS_TOP, WIDTH - 2 * EDGE, HEIGHT - EDGE - CAVEATS_TOP)
    _words(opening, below, [*(caveat.text for caveat in dossier.caveats), NOTICE], 14, DIM)
    for view in counted(dossier.views, progress):
        _view_slide(deck, dossier, view, f"{dossier.small_print} {NOTICE}")
    methods = methods_paragraph(dossier.results, Clock.of(dossier.results).label)
    provenance = " ".join(f"{name}: {value}." for name, value in dossier.provenance.items())
    closing = _slide(deck, "Methods", dossier.name)
    _words(closing, _body(HEIGHT - EDGE), [methods, provenance, NOTICE], 14)
    return {".pptx": _saved(deck, dossier)}


def _body(bottom: float) -> Box:
    return EDGE, BODY_TOP + GAP, WIDTH - 2 * EDGE, bottom - BODY_TOP - GAP


def _emu(box: Box) -> list[Emu]:
    return [Emu(round(length * EMU_PER_PX)) for length in box]


def _slide(deck: Any, title: str, subtitle: str) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
    shape, box = slide.shapes.title, (EDGE, 12, WIDTH - 2 * EDGE, 46)
    shape.left, shape.top, shape.width, shape.height = _emu(box)
    _set_text(shape.text_frame, box, [title], 26, INK, bold=True)
    shape.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    _words(slide, (EDGE, 58, WIDTH - 2 * EDGE, 22), [subtitle], 12, DIM)
    return slide


def _view_slide(deck: Any, dossier: Dossier, view: View, caveats: str) -> None:
    scene, exhibit = exhibit_of(dossier, view)
    clock = scene.clock
    when = clock.span_label(*scene.span) if view.span else dossier.about
    slide = _slide(deck, view.title, f"{dossier.name} · {when}")
    notes = [
        f"Note at {clock.label(note.time_s)}: {note.text}"
        for note in dossier.notes
        if note.time_s <= scene.span[1] and note.span[1] >= scene.span[0]
    ]
    slide.notes_slide.notes_text_frame.text = _storable("\n".join([view.comment, *notes]).strip())
    foot = min(_height([caveats], 9, WIDTH - 2 * EDGE), 90)
    _words(slide, (EDGE, HEIGHT - GAP - foot, WIDTH - 2 * EDGE, foot), [caveats], 9, DIM)
    left, top, width, height = EDGE, BODY_TOP, WIDTH - 2 * EDGE, HEIGHT - 2 * GAP - foot - BODY_TOP
    if exhibit.has_side:
        if exhibit.rows or exhibit.wide_table is not None:
            width -= SIDE + GAP
        x, y = (left + width + GAP if width < WIDTH - 2 * EDGE else left), float(top)
        if exhibit.side_table is not None:
            y += _table(slide, exhibit.side_table, x, y, SIDE, MOST_SIDE_ROWS) + GAP
        if exhibit.side_plot:
            _picture(slide, (x, y, SIDE, SIDE_PLOT_PX), [[exhibit.side_plot]], None)
            y += SIDE_PLOT_PX + GAP
        _words(slide, (x, y, WIDTH - EDGE - x, top + height - y), exhibit.words, 14)
    if exhibit.wide_table is not None:
        most = int(height / ROW_PX / (2.5 if exhibit.rows else 1))
        tall = min(len(table_cells(exhibit.wide_table)[0]), most) * ROW_PX
        _table(
            slide, exhibit.wide_table, left, top + (height - tall) * bool(exhibit.rows), width, most
        )
        height -= tall + GAP
    if exhibit.rows:
        _picture(slide, (left, top, width, height), exhibit.rows, scene.at_s)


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
    size = max(min(11.0, width / sum(letters) / LETTER_PX_PER_PT), 7.0)
    box = (left, top, width, len(rows) * ROW_PX)
    made = slide.shapes.add_table(len(rows), columns, *_emu(box)).table
    made._tbl.tblPr[0].text = PLAIN_TABLE  # python-pptx has no public way to choose a style
    figures = any(name in getattr(table, "className", "") for name in ("figures", "values"))
    for i, column in enumerate(made.columns):
        room = width * letters[i] / sum(letters)
        column.width, most_letters = (
            Emu(round(room * EMU_PER_PX)),
            int(room / size / LETTER_PX_PER_PT),
        )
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
    """In the largest type up to `size` that fits."""
    paragraphs = [" ".join(each.split()) for each in paragraphs if each]
    while size > 6 and _height(paragraphs, size, box[2]) > box[3]:
        size -= 0.5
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
