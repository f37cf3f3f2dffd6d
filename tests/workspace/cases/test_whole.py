"""What is backed up is whole, what is erased is gone, and what is repaired is read again."""

import errno
import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from analysis.errors import InputError
from analysis.readers.formats import text
from workspace.cases import backup
from workspace.cases.case import Author, Case
from workspace.cases.checking import faults
from workspace.cases.cohort import analysed, members
from workspace.cases.erasure import erase
from workspace.cases.store import Workspace

BEATS = "RR (ms)\n" + "".join(f"{780 + 7 * (i % 9)}\n" for i in range(200))
EVENTS = "Time (s),Event\n10,Stand\n"


def _quiet(share, doing):
    pass


def _dropped(workspace, **files):
    draft = workspace.draft()
    for name, content in files.items():
        draft.receive(f"{name}.csv", len(content), 0, io.BytesIO(content.encode()))
    return draft


@pytest.fixture
def case_id(workspace):
    draft = _dropped(workspace, beats=BEATS, events=EVENTS)
    return workspace.create_case(Case("A case"), draft, Author("me"), {})


@pytest.fixture
def upload(workspace, case_id):
    return next(workspace.folder(case_id).rglob("beats.csv"))


@pytest.fixture(params=["the case", "uploads", "a batch", "a file"])
def other_disk(request, upload, tmp_path):
    linked = [*upload.parents[2::-1], upload][
        ["the case", "uploads", "a batch", "a file"].index(request.param)
    ]
    (disk := tmp_path / "disk").mkdir()
    linked.symlink_to(shutil.move(linked, disk))
    return disk


def test_a_backup_follows_a_link_to_another_disk(workspace, other_disk, tmp_path):
    backup.back_up(workspace, tmp_path / "all.zip")
    backup.restore(tmp_path / "all.zip", tmp_path / "again")
    assert list(faults(Workspace(tmp_path / "again"))) == []
    assert next((tmp_path / "again").rglob("beats.csv")).read_text() == BEATS


def test_a_backup_fails_while_the_other_disk_is_away(workspace, other_disk, tmp_path):
    other_disk.rename(tmp_path / "away")
    with pytest.raises(InputError, match="not whole"):
        backup.back_up(workspace, tmp_path / "all.zip")


def test_an_erase_follows_the_link_and_leaves_what_is_not_the_cases(workspace, case_id, other_disk):
    (other_disk / "theirs.csv").write_text(BEATS)
    erase(workspace, case_id, "me")
    assert [path.name for path in other_disk.rglob("*") if path.is_file()] == ["theirs.csv"]
    assert list(faults(workspace)) == []


def test_an_erase_is_unfinished_while_the_other_disk_is_away(workspace, case_id, upload, tmp_path):
    upload.parents[1].symlink_to(shutil.move(upload.parents[1], tmp_path / "disk"))
    (tmp_path / "disk").rename(tmp_path / "away")
    with pytest.raises(InputError, match="could not be deleted yet"):
        erase(workspace, case_id, "me")
    (tmp_path / "away").rename(tmp_path / "disk")
    erase(workspace, case_id, "me")
    assert not list((tmp_path / "disk").rglob("*.csv"))


def test_a_damaged_upload_fails_the_backup_and_spares_the_last_good_one(
    workspace, upload, tmp_path
):
    backup.back_up(workspace, tmp_path / "all.zip")
    good = (tmp_path / "all.zip").read_bytes()
    upload.write_text(BEATS.replace("780", "781"))
    with pytest.raises(InputError, match=r"beats\.csv.*all-incomplete\.zip"):
        backup.back_up(workspace, tmp_path / "all.zip")
    assert (tmp_path / "all.zip").read_bytes() == good
    with zipfile.ZipFile(tmp_path / "all-incomplete.zip") as rest:
        assert any(name.endswith("events.csv") for name in rest.namelist())


def test_a_killed_backup_leaves_nothing_that_outlasts_the_next(workspace, case_id, tmp_path):
    (out := tmp_path / "out").mkdir()
    dying = (
        "import os, sys; from pathlib import Path; from workspace.cases import backup, store\n"
        "backup._copy = lambda *_: os._exit(9)\n"
        "backup.back_up(store.Workspace(Path(sys.argv[1])), Path(sys.argv[2]))"
    )
    command = [sys.executable, "-c", dying, workspace.root, out / "all.zip"]
    assert subprocess.run(command, cwd=Path(__file__).parents[3], check=False).returncode == 9
    try:
        os.close(os.open(out, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):  # this system has no files without a name
        pass
    else:
        assert not list(out.iterdir())
    for left in (*out.iterdir(), out / f".{'0' * 12}.tmp"):
        left.touch()
        os.utime(left, (0, 0))
    backup.back_up(workspace, out / "all.zip")
    assert [path.name for path in out.iterdir()] == ["all.zip"]


def _pending(workspace):
    return sorted(p.read_text() for p in (workspace.root / "incoming").rglob("*") if p.is_file())


def test_an_erase_takes_an_interrupted_upload_of_the_same_file(workspace, case_id):
    theirs = BEATS.replace("780", "781")
    for content in (BEATS, theirs):
        workspace.draft().receive("beats.csv", len(content), 0, io.BytesIO(content[:400].encode()))
    erase(workspace, case_id, "me")
    assert _pending(workspace) == [theirs[:400]]


def test_an_erase_spares_another_patients_upload_that_shares_a_file(workspace, case_id):
    theirs = BEATS.replace("780", "781")
    _dropped(workspace, beats=theirs, events=EVENTS)
    _dropped(workspace, one=BEATS, another=theirs)
    erase(workspace, case_id, "me")
    assert _pending(workspace) == [theirs, theirs, EVENTS]


def test_abandoned_uploads_are_cleared_without_a_restart(workspace):
    _dropped(workspace, beats=BEATS)
    for path in (workspace.root / "incoming").rglob("*"):
        os.utime(path, (0, 0))
    _dropped(workspace, events=EVENTS)
    assert _pending(workspace) == [EVENTS]


def _beats(workspace, case_id):
    revision = workspace.history(case_id).get()
    if not workspace.is_ready(revision.case):
        workspace.prepare(case_id, revision, _quiet)
    assert workspace.is_ready(revision.case)
    return len(workspace.results(case_id, revision.case).time_s)


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text(BEATS[:400])])
def test_a_damaged_upload_gives_no_results_and_once_repaired_gives_them_all(
    damage, workspace, case_id, upload
):
    damage(upload)
    assert _beats(workspace, case_id) == 0
    file = workspace.history(case_id).get().case.files[0]
    assert "Restore it" in workspace.load(case_id, file).error
    (before,) = analysed(workspace, members(workspace), _quiet)
    assert before.has("summary")
    upload.write_text(BEATS)
    assert _beats(workspace, case_id) == 200
    assert not members(workspace)[0].has("summary")


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), MemoryError()])
def test_a_passing_error_is_not_kept(error, workspace, case_id, monkeypatch):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(text, "load", fail)
        assert _beats(workspace, case_id) == 0
        file = workspace.history(case_id).get().case.files[0]
        assert "damaged, cut short" not in workspace.load(case_id, file).error
    assert _beats(workspace, case_id) == 200
