import io
from dataclasses import replace

import pandas as pd
import pytest
from pptx import Presentation

from analysis.findings.episodes import changes_in
from analysis.sharing.remarks import View
from analysis.simulation.day import simulate_day
from components.exports import export
from workspace.cases.dossiers import Dossiers
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def dossier(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("day") / "workspace")
    case_id = add_simulated_case(workspace, "Day", simulate_day(seed=11, hours=1))
    yield Dossiers(workspace).get(case_id, workspace.history(case_id).get())
    workspace.cache.close()


def test_each_tab_of_a_day_makes_its_own_slide(dossier):
    tabs = {"posture": "upright", "events&event=Stood+up": "Nadir", "autoregulation": "Coherence"}
    views = tuple(View(tab, tab, "day", f"tab={tab}") for tab in tabs)
    deck = Presentation(io.BytesIO(export(replace(dossier, saved_views=views), "pptx")[".pptx"]))
    for slide, word in zip(list(deck.slides)[-4:-1], tabs.values(), strict=True):
        table = next(shape.table for shape in slide.shapes if shape.has_table)
        assert word in [cell.text for cell in table.iter_cells()]
        assert any("Simulated" in shape.text for shape in slide.shapes if shape.has_text_frame)


def test_a_near_faints_slide_shows_its_lowest_moment_and_no_four_slides_are_alike(dossier):
    results = dossier.results
    spell = next(each for each in results.episodes if each.topic == "spell")
    view = next(each for each in dossier.views if each.choices.get("episode") == spell.key)
    assert view.choices["lanes"] == "bp,hr_bpm,cerebral"
    pressure = next(c for c in changes_in(results.evidence, spell) if c.column == "map_mmhg")
    assert pressure.during < 0.8 * pressure.before
    assert len(results.day.orthostatic_falls) > 3
    assert sum(each.title.startswith("On standing up") for each in dossier.views) == 3


def test_the_cerebral_table_is_exported_and_explained(dossier):
    columns = pd.read_csv(io.BytesIO(export(dossier, "csv")["columns.csv"]))
    assert "o2hb_um" in set(columns["column"])
    assert columns["meaning"].notna().all()
