import io
import re
import zipfile
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation

from analysis.pipeline.outputs import beat_rows
from analysis.sharing.dossier import file_stem
from components.exports import FORMATS, export
from tests.awkward import FORMULA, IDENTIFIERS, LINK, NAME, SCRIPT, add_awkward_case
from workspace.cases.dossiers import Dossiers
from workspace.cases.store import Workspace

pytestmark = pytest.mark.slow

LIBRARY = re.compile(rb"<script>/\*\*\s*\* plotly\.js.*?</script>", re.S)


@pytest.fixture(scope="module")
def dossiers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    workspace = Workspace(folder / "workspace")
    case_id = add_awkward_case(workspace, folder)
    revision = workspace.history(case_id).get()
    yield {hide: Dossiers(workspace).get(case_id, revision, hide) for hide in (False, True)}
    workspace.cache.close()


@pytest.fixture(scope="module")
def exported(dossiers):
    return {(f, hide): export(each, f) for f in FORMATS for hide, each in dossiers.items()}


def _all_words(files):
    """Names, contents and metadata, without the pixels and numbers in which any word may lie."""
    parts = []
    for name, data in files.items():
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                parts += [str(entry.date_time) for entry in archive.infolist()]
                parts.append(_all_words({n: archive.read(n) for n in archive.namelist()}))
        elif data.startswith((b"\x89PNG", b"\xff\xd8")):
            parts.append(re.split(rb"IDAT|\xff\xda", data)[0].decode("latin-1"))
        else:
            words = LIBRARY.sub(b"", data).decode("utf-8", "replace")
            numbers = r'(?:base64,|"bdata": ")[\w+/=]+|\b[0-9a-f]{10,}\b|\d*\.\d+|="-?\d+"'
            parts.append(re.sub(rf'{numbers}|xmlns\S+|(?<=<v>)\d+|(?<=\bd=")[^"]+', "", words))
        parts.append(name)
    return " ".join(parts)


@pytest.mark.parametrize("format", FORMATS)
def test_with_identifiers_hidden_none_is_anywhere(exported, format):
    shown, hidden = (_all_words(exported[format, hide]).lower() for hide in (False, True))
    assert "quarnby" in shown
    this_year = pd.Timestamp.now().year
    for secret in (*IDENTIFIERS, "97 y", f"{this_year}-", f"({this_year},"):
        assert not re.search(rf"(?<!\d)(?<!\\u){re.escape(secret.lower())}", hidden), secret


def test_hiding_changes_no_figure(dossiers):
    shown, hidden = (beat_rows(dossiers[hide].results) for hide in (False, True))
    pd.testing.assert_frame_equal(shown.drop(columns="excluded"), hidden.drop(columns="excluded"))
    assert "90+ y" in dossiers[True].about


def test_the_report_holds_users_text_as_text(exported):
    tags, words = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.handle_data = words.append
    parser.feed(exported["html", False][".html"].decode())
    assert "a" not in tags
    assert not any(text.startswith("window.hacked") for text in words)
    assert NAME in words


def test_the_slides_hold_users_text_as_text_with_comments_as_notes(exported, dossiers):
    deck = Presentation(io.BytesIO(exported["pptx", False][".pptx"]))
    first, second = list(deck.slides)[-1 - len(dossiers[False].saved_views) :][:2]
    assert first.shapes.title.text.startswith(LINK)
    assert first.notes_slide.notes_text_frame.text.startswith(SCRIPT)
    assert second.notes_slide.notes_text_frame.text.startswith("Ask Ottoline\nabout")
    assert not any(rel.is_external for slide in deck.slides for rel in slide.part.rels.values())


def test_no_shape_on_a_slide_leaves_it_or_overlaps_another(exported):
    deck = Presentation(io.BytesIO(exported["pptx", False][".pptx"]))
    for slide in deck.slides:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for i, (left, top, right, bottom) in enumerate(boxes):
            assert 0 <= left < right <= deck.slide_width
            assert 0 <= top < bottom <= deck.slide_height
            for other in boxes[:i]:
                assert (
                    right <= other[0] or left >= other[2] or bottom <= other[1] or top >= other[3]
                )


def test_the_workbook_has_no_formula_or_link_and_explains_every_column(exported, dossiers):
    data = exported["xlsx", False][".xlsx"]
    book = openpyxl.load_workbook(io.BytesIO(data))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert "{=1+1}" in [cell.value for cell in book["Notes"]["C"]]
    sheets = pd.read_excel(io.BytesIO(data), sheet_name=None, engine="calamine")
    explained = set(zip(sheets["Columns"]["sheet"], sheets["Columns"]["column"], strict=True))
    for name in ("Beats", "Episodes", "Summary", "Notes"):
        assert {(name.lower(), column) for column in sheets[name]} <= explained
    assert sheets["Columns"]["meaning"].notna().all()
    expected = beat_rows(dossiers[False].results)["pat_ms"]
    np.testing.assert_allclose(sheets["Beats"]["pat_ms"], expected, rtol=1e-6)


def test_no_csv_cell_starts_a_formula(exported):
    tables = [pd.read_csv(io.BytesIO(d), dtype=str) for d in exported["csv", False].values()]
    cells = [cell for table in tables for cell in table.to_numpy().ravel() if isinstance(cell, str)]
    assert any(cell.startswith(f"'{FORMULA}") for cell in cells)
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


@pytest.mark.parametrize("format", ["html", "pptx", "xlsx", "csv", "svg"])
def test_each_export_carries_the_caveats(exported, format):
    words = _all_words(exported[format, False])
    assert "tone is less reliable" in words
    assert "medical device" in words


def test_a_download_s_name_holds_only_letters_digits_and_hyphens():
    assert re.fullmatch(r"[\w-]{1,60}", file_stem(NAME))
    assert (file_stem("../\n"), file_stem("Léa", simulated=True)) == ("case", "Léa-simulated")
