import io
import os
from dataclasses import replace

import pytest

from analysis.errors import InputError
from analysis.models.card import Fitted
from analysis.state.model import starter_model
from workspace.cases.case import Author, Case
from workspace.cases.checking import faults
from workspace.cases.cohort import analysed, members
from workspace.cases.erasure import erase, finish_erasures
from workspace.cases.store import Workspace
from workspace.disk import atomic
from workspace.jobs.board import Board, JobState
from workspace.models import model_file
from workspace.models.library import ModelStore

ME, NAME = Author("me"), "Quillfeather"
TABLE = f"Time (s),ECG {NAME}\n" + "".join(f"{i / 100},{i % 83}\n" for i in range(9000))


def _quiet(share, doing):
    pass


def _dropped(workspace):
    draft = workspace.draft()
    draft.receive(f"{NAME}.csv", len(TABLE), 0, io.BytesIO(TABLE.encode()))
    return draft


@pytest.fixture
def named(workspace):
    """A case with its subject's name wherever one can get to."""
    _dropped(workspace)  # and abandoned
    case_id = workspace.create_case(Case(NAME, subject_code=NAME), _dropped(workspace), ME, {})
    history = workspace.history(case_id)
    history.save(1, lambda case: replace(case, tags=(NAME,)), ME, f"Tagged it ‘{NAME}’")
    analysed(workspace, [each for each in members(workspace) if each.id == case_id], _quiet)
    workspace.cache.put("of no known case", NAME)
    Board(workspace.root).post("cohort-1", JobState("failed", f"‘{NAME}’ can't be trained on"))
    return case_id


def _naming(workspace):
    """The top folders in which a file or its name holds the name."""
    return {
        path.relative_to(workspace.root).parts[0]
        for path in workspace.root.rglob("*")
        if NAME in path.name or (path.is_file() and NAME.encode() in path.read_bytes())
    }


def test_after_an_erase_the_name_is_in_no_file_and_other_cases_are_still_ready(
    workspace, case_id, named
):
    waveforms = workspace.root / "cache" / "waveforms"
    theirs = set(waveforms.iterdir())
    workspace.prepare(case_id, workspace.history(case_id).get(), _quiet)
    server = Workspace(workspace.root)  # another process, with the cache open
    assert server.is_ready(server.history(named).get().case)
    assert _naming(workspace) == {"audit", "cache", "cases", "incoming"}
    erase(workspace, named, "ada")
    assert _naming(workspace) == set()
    assert theirs
    assert not theirs & set(waveforms.iterdir())
    assert workspace.is_ready(workspace.history(case_id).get().case)
    lines = [(e.who, e.did, e.detail) for e in workspace.audit.latest_first() if e.case == named]
    assert lines == [("ada", "erased", ""), ("me", "changed", ""), ("me", "created", "")]
    assert list(faults(workspace)) == []
    server.cache.close()


def test_an_erase_names_the_models_trained_on_it_and_the_subjects_other_cases(workspace, named):
    fitted = starter_model(("hr_bpm", "pat_ms")).to_fitted()
    for name, trained_on in (("With it", named), ("Without", "another")):
        card = replace(fitted.card, name=name, revisions={trained_on: 1})
        ModelStore(workspace.root).add(model_file.encode(Fitted(card, fitted.arrays)))
    visit = workspace.create_case(Case("Later", subject_code=NAME), _dropped(workspace), ME, {})
    words = " ".join(erase(workspace, named, "ada").words)
    assert "‘With it’" in words
    assert "Without" not in words
    assert visit in words


def test_an_analysis_under_way_leaves_nothing_of_an_erased_case(workspace):
    case_id = workspace.create_case(Case(NAME), _dropped(workspace), ME, {})
    admin = Workspace(workspace.root)

    def erase_halfway(share, doing):
        if share > 0 and case_id in admin.case_ids():
            erase(admin, case_id, "ada")

    with pytest.raises(InputError, match="no case"):
        workspace.prepare(case_id, workspace.history(case_id).get(), erase_halfway)
    admin.cache.close()
    assert _naming(workspace) == set()


def test_an_erase_held_up_by_a_mapped_file_says_so_and_is_finished_later(
    workspace, named, monkeypatch
):
    unlink = os.unlink

    def as_on_windows(path, **more):
        if str(path).endswith(".npy"):
            raise PermissionError(13, "The file is in use")
        unlink(path, **more)

    with monkeypatch.context() as patch:
        patch.setattr(atomic, "WAITS_S", (0,))
        patch.setattr(os, "unlink", as_on_windows)
        with pytest.raises(InputError, match="could not be deleted yet"):
            erase(workspace, named, "ada")
    assert workspace.case_ids() == []
    assert "unfinished" in next(faults(workspace))
    finish_erasures(workspace)
    assert (_naming(workspace), list(faults(workspace))) == (set(), [])
    assert not list(workspace.root.rglob("*.npy"))
