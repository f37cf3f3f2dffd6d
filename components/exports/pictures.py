"""Plots as PNG and SVG, each view's under its title and over the case's caveats."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure as Canvas

from analysis.core import Progress
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.dossier import Dossier, file_stem
from analysis.sharing.remarks import View
from components.exhibits import exhibit_of
from components.exhibits.exhibit import Plot
from components.exports import counted, still
from components.exports.still_styles import drawable, lettering

SHARPNESS = 2
WIDTH_PX, HEIGHT_PX, EDGE_PX, SIDE_PX = 1280, 720, 20, 320
CAPTION_PX, LINE_PX, LETTERS_PER_LINE = 18, 14, 220
THUMBNAIL_PX = 480, 240
Rows = Sequence[Sequence[Plot]]


def picture(rows: Rows, width: float, height: float, cursor_s: float | None = None) -> bytes:
    """Some plots alone, as a PNG."""
    canvas = still.new_canvas(width, height)
    _draw_rows(canvas, (0, 0, width, height), rows, cursor_s)
    return _saved(canvas, "png")


def thumbnail(dossier: Dossier, view: View) -> bytes:
    exhibit = exhibit_of(dossier, view, brief=True)[1]
    canvas = still.new_canvas(*THUMBNAIL_PX)
    _draw_rows(canvas, (0, 0, *THUMBNAIL_PX), exhibit.rows, None)
    return _saved(canvas, "png", sharpness=1)


def png_files(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    return _files(dossier, "png", progress)


def svg_files(dossier: Dossier, progress: Progress) -> dict[str, bytes]:
    return _files(dossier, "svg", progress)


def _files(dossier: Dossier, format: str, progress: Progress) -> dict[str, bytes]:
    return {
        f"{number:02d}-{file_stem(view.title)}.{format}": _saved(_page(dossier, view), format)
        for number, view in enumerate(counted(dossier.views, progress), start=1)
    }


def _page(dossier: Dossier, view: View) -> Canvas:
    scene, exhibit = exhibit_of(dossier, view)
    caveats = f"{dossier.small_print} {NOTICE}"
    lines = textwrap.wrap(caveats, LETTERS_PER_LINE)
    canvas = still.new_canvas(WIDTH_PX, HEIGHT_PX)
    foot_px = HEIGHT_PX - EDGE_PX / 2 - LINE_PX * len(lines)
    title = textwrap.shorten(view.title, 150, placeholder="…")
    _write(canvas, EDGE_PX, 12, title, 20 if len(title) < 100 else 15)
    _write(canvas, EDGE_PX, 38, textwrap.shorten(f"{dossier.name} · {dossier.about}", 180), 12)
    _write(canvas, EDGE_PX, foot_px, "\n".join(lines), 10.5)
    width, height = WIDTH_PX - 2 * EDGE_PX, foot_px - 68
    if exhibit.side_plot:
        width -= SIDE_PX
        side = (EDGE_PX + width, 60, SIDE_PX, SIDE_PX)
        _draw_rows(canvas, side, [[exhibit.side_plot]], None)
    if exhibit.side_plot or not exhibit.rows:
        words = "\n".join(textwrap.fill(each, 46) for each in exhibit.words)
        left, top = (2 * EDGE_PX + width, 76 + SIDE_PX) if exhibit.side_plot else (EDGE_PX, 76)
        _write(canvas, left, top, words or "This view has no plot.", 12)
    _draw_rows(canvas, (EDGE_PX, 60, width, height), exhibit.rows, scene.at_s)
    return canvas


def _draw_rows(canvas: Canvas, box: still.Box, rows: Rows, cursor_s: float | None) -> None:
    left, top, width, height = box
    total = sum(row[0].weight for row in rows)
    for row in rows:
        tall, wide = height * row[0].weight / total, width / len(row)
        caption_px = CAPTION_PX * any(plot.caption for plot in row)
        for i, plot in enumerate(row):
            _write(canvas, left + i * wide + 6, top + 3, plot.caption, 12)
            inner = (left + i * wide, top + caption_px, wide, tall - caption_px)
            still.draw(canvas, inner, plot.figure, cursor_s)
        top += tall


def _write(canvas: Canvas, left: float, top: float, words: str, size: float) -> None:
    width, height = canvas.get_size_inches() * still.DPI
    style = lettering({"size": size, "color": "#212529"})
    canvas.text(left / width, 1 - top / height, drawable(words), va="top", **style)


def _saved(canvas: Canvas, format: str, sharpness: int = SHARPNESS) -> bytes:
    file = io.BytesIO()
    unsigned = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if format == "png" else {}
    canvas.savefig(file, format=format, dpi=sharpness * still.DPI, metadata=unsigned, **quick)
    return file.getvalue()
