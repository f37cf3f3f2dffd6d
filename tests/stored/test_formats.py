"""What each released format wrote, of one simulated minute. Never write these files again.

Format 1 has two shapes: a later release added fields to it, such as formulas and limits.
"""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest

from analysis.core.edits import Formula, Limit
from analysis.sharing.remarks import View
from components.exports.data import csv_files
from workspace.cases.backup import back_up, restore
from workspace.cases.case import FORMAT, Author
from workspace.cases.case_zip import import_zip
from workspace.cases.checking import faults
from workspace.cases.defaults import read_defaults
from workspace.cases.dossiers import Dossiers
from workspace.cases.store import Workspace
from workspace.models.library import ModelStore

KEPT = sorted(Path(__file__).parent.glob("format-*"))


@pytest.fixture(params=KEPT, ids=lambda folder: folder.name)
def kept(request):
    return request.param


@pytest.fixture
def workspace(kept, tmp_path):
    opened = Workspace(shutil.copytree(kept / "workspace", tmp_path / "workspace"))
    yield opened
    opened.cache.close()


def _holds(now, then):
    """Whether all that was stored is still there. There may be more."""
    if isinstance(then, dict):
        return all(key in now and _holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(_holds, now, then))
    return now == then


def test_the_present_format_has_its_sample():
    assert f"format-{FORMAT}" in [folder.name for folder in KEPT]


def test_every_revision_is_read_whole(workspace):
    (case_id,) = workspace.case_ids()
    paths = sorted((workspace.folder(case_id) / "revisions").iterdir())
    assert len(paths) == 6
    for path in paths:
        read = msgspec.json.encode(workspace.history(case_id).get(int(path.stem)))
        assert _holds(json.loads(read)["case"], json.loads(path.read_bytes())["case"])


def test_the_rest_of_the_workspace_is_read(workspace):
    assert workspace.accounts.check("editor", "only for the tests").role == "editor"
    assert [mapping.name for mapping in workspace.mappings.all()] == ["A wearable"]
    assert [model.name for model in ModelStore(workspace.root).all()] == ["Small model"]
    assert list(workspace.audit.latest_first())[-1].did == "created"


@pytest.mark.parametrize("source", ["workspace", "zip"])
def test_the_case_is_analysed_with_its_edits_and_its_model(workspace, kept, tmp_path, source):
    if source == "zip":
        workspace = Workspace(tmp_path / "empty")
        import_zip(workspace, kept / "case.zip", Author("me"))
    (case_id,) = workspace.case_ids()
    dossier = Dossiers(workspace).get(case_id, workspace.history(case_id).get())
    workspace.cache.close()
    results = dossier.results
    assert dossier.problems == ()
    assert results.simulated
    assert results.states.classification.model.name == "Small model"
    assert results.references[0].alignment.offset_s == 2.8
    assert results.beat_table.baseline_value("sbp_mmhg") == pytest.approx(120, abs=3)
    assert results.beat_table.baseline_value("co_l_min") == pytest.approx(5.5, abs=0.2)
    assert "cough" in " ".join(results.column("excluded"))
    assert (dossier.notes[0].text, dossier.views[-1].span) == ("Pressure falls", (30, 60))
    assert dossier.status.startswith("Reviewed (editor")
    assert "after sign-off" not in dossier.status


def test_it_passes_its_check_and_comes_back_whole_from_a_backup(workspace, tmp_path):
    back_up(workspace, tmp_path / "all.zip")
    restore(tmp_path / "all.zip", tmp_path / "again")
    again = Workspace(tmp_path / "again")
    assert list(faults(workspace)) == list(faults(again)) == []
    assert again.live_cases() == workspace.live_cases()


@pytest.mark.parametrize("kept", KEPT[1:], ids=lambda folder: folder.name)
def test_its_backup_is_restored_with_the_formulas_limits_and_defaults(workspace, kept, tmp_path):
    restore(kept / "backup.zip", tmp_path / "again")
    again = Workspace(tmp_path / "again")
    assert list(faults(again)) == []
    assert again.live_cases() == workspace.live_cases()
    (edits,) = (each.case.edits for each in again.live_cases().values())
    defaults = read_defaults(again.root)
    assert edits.formulas[0].name == defaults.formulas[0].name == "Shock"
    assert edits.limits[0].value == defaults.limits[0].value == 70
    assert defaults.protocols[0].name == "Rest and stand"


def test_the_next_edit_keeps_it_all_in_a_format_that_earlier_releases_refuse(workspace):
    (case_id,) = workspace.case_ids()
    workspace.history(case_id).save(6, lambda case: case.edited(rap_mmhg=9.0), Author("me"), "RAP")
    paths = sorted((workspace.folder(case_id) / "revisions").iterdir())
    before, after = (json.loads(path.read_bytes()) for path in paths[-2:])
    before["case"]["edits"]["rap_mmhg"] = 9.0
    assert _holds(after["case"], before["case"])
    assert after["format"] == FORMAT > 1


@pytest.mark.parametrize("kept", KEPT[-1:], ids=lambda folder: folder.name)
def test_hiding_identifiers_hides_the_names_of_formulas_and_keeps_their_values(workspace):
    (case_id,) = workspace.case_ids()
    formulas = (Formula("Roe ratio", "hr_bpm / 2", "Roe"), Formula("Twice", "2 * Roe_ratio"))
    edits = {"formulas": formulas, "limits": (Limit("roe_ratio", "over", 1),)}
    views = (View("v", "A view", "review", "lanes=hr_bpm,roe_ratio"),)
    revision = workspace.history(case_id).save(
        6,
        lambda case: replace(case.edited(**edits), name="Jane Roe", views=views),
        Author("me"),
        "",
    )
    dossier = Dossiers(workspace).get(case_id, revision, hidden=True)
    shared = b"".join(csv_files(dossier, lambda *_: None).values()).decode() + str(
        dossier.saved_views
    )
    assert not re.search(r"(?i)(?<![a-z])roe(?![a-z])", shared)
    assert dossier.results.column("twice") == pytest.approx(
        dossier.results.column("hr_bpm"), nan_ok=True
    )
    assert dossier.saved_views[0].choices["lanes"].split(",")[1] in dossier.results.measures
