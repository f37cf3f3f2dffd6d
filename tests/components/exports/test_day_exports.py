import io
from dataclasses import replace

import pandas as pd
import pytest
from pptx import Presentation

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
        assert any("simulated" in shape.text for shape in slide.shapes if shape.has_text_frame)


def test_the_cerebral_table_is_exported_and_explained(dossier):
    columns = pd.read_csv(io.BytesIO(export(dossier, "csv")["columns.csv"]))
    assert "o2hb_um" in set(columns["column"])
    assert columns["meaning"].notna().all()
