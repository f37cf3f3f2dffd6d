import io
import json
import threading
import zipfile
from dataclasses import replace

import pytest

from analysis.errors import InputError
from tests.serving.waiting import wait_until
from workspace.cases import backup
from workspace.cases.backup import MANIFEST, back_up, restore
from workspace.cases.case import Author, Case
from workspace.cases.checking import faults
from workspace.cases.erasure import erase
from workspace.cases.store import Workspace

ME = Author("me")


def _draft(workspace, name, data=b"Time (s),SBP,DBP\n10,120,80\n"):
    draft = workspace.draft()
    draft.receive(name, len(data), 0, io.BytesIO(data))
    return draft


def _kept(root):
    paths = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
    return {p: (root / p).read_bytes() for p in paths if p.parts[0] not in ("cache", "incoming")}


def test_a_backup_restores_every_byte_even_under_folders_named_like_ours(workspace, tmp_path):
    for name in ("cache/a.csv", "incoming/b.csv", ".0123456789ab.tmp"):
        workspace.create_case(Case(name), _draft(workspace, name), ME, {})
    workspace.accounts.add("ada", "admin", "a long enough password")
    assert back_up(workspace, tmp_path / "all.zip").cases == 3
    restore(tmp_path / "all.zip", tmp_path / "again")
    assert _kept(tmp_path / "again") == _kept(workspace.root)


def test_a_backup_during_edits_and_uploads_holds_all_that_was_acknowledged(
    workspace, case_id, tmp_path
):
    history, acknowledged, stop = workspace.history(case_id), [], threading.Event()

    def keep_working():
        while not stop.is_set():
            latest = history.get()
            draft = _draft(workspace, f"{latest.number}.csv")
            added, _ = workspace.take_files(case_id, latest.case, draft, {})
            case = replace(latest.case, files=(*latest.case.files, *added))
            saved = history.save(latest.number, lambda _, case=case: case, ME, "Added a file")
            other = workspace.create_case(Case("More"), _draft(workspace, "a.csv"), ME, {})
            acknowledged.append((saved, other))

    worker, before = threading.Thread(target=keep_working), []
    worker.start()
    try:
        for turn in range(4):
            wait_until(lambda turn=turn: len(acknowledged) > 2 * turn)
            before.append(list(acknowledged))
            back_up(workspace, tmp_path / f"{turn}.zip")
    finally:
        stop.set()
        worker.join()
    assert len(acknowledged) > len(before[0])
    for turn, promised in enumerate(before):
        restore(tmp_path / f"{turn}.zip", tmp_path / str(turn))
        again = Workspace(tmp_path / str(turn))
        assert list(faults(again)) == []
        for saved, other in promised:
            assert again.history(case_id).get(saved.number) == saved
            assert other in again.case_ids()


def test_a_case_erased_during_a_backup_is_not_in_it(workspace, case_id, tmp_path, monkeypatch):
    copy = backup._copy

    def copy_then_erase(*arguments):
        member = copy(*arguments)
        if case_id in workspace.case_ids():
            erase(workspace, case_id, "ada")
        return member

    monkeypatch.setattr(backup, "_copy", copy_then_erase)
    back_up(workspace, tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert not [name for name in archive.namelist() if case_id in name]


def test_a_restore_never_overwrites_and_a_backup_is_kept_outside(workspace, case_id, tmp_path):
    with pytest.raises(InputError, match="inside the workspace"):
        back_up(workspace, workspace.root / "all.zip")
    back_up(workspace, tmp_path / "all.zip")
    with pytest.raises(InputError, match="not empty"):
        restore(tmp_path / "all.zip", workspace.root)


@pytest.mark.parametrize("harm", ["cut short", "altered", "../outside", "/outside"])
def test_a_bad_backup_restores_nothing(workspace, case_id, tmp_path, harm):
    path = tmp_path / "all.zip"
    back_up(workspace, path)
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files[MANIFEST])
    last = list(manifest["files"])[-1]
    if harm == "altered":
        files[last] = files[last][::-1]
    elif "outside" in harm:
        name = harm if harm.startswith(".") else str(tmp_path / "outside")
        files[name], manifest["files"][name] = files[last], manifest["files"][last]
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (files | {MANIFEST: json.dumps(manifest)}).items():
            archive.writestr(name, data)
    if harm == "cut short":
        path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"‘all\.zip’ can't be restored"):
        restore(path, tmp_path / "again")
    assert _kept(tmp_path / "again") == {}
    assert not list(tmp_path.rglob("outside"))


def test_check_names_each_damaged_file(workspace, case_id):
    history, folder = workspace.history(case_id), workspace.folder(case_id)
    first, second, *_ = history.get().case.files
    history.save(1, lambda case: replace(case, files=case.files[2:]), ME, "Removed two files")
    history.save(2, lambda case: replace(case, name="Renamed"), ME, "Renamed it")
    assert list(faults(workspace)) == []
    history.save(3, lambda case: case.edited(state_model="0" * 16), ME, "Chose a model")
    (folder / first.path).write_bytes((folder / first.path).read_bytes()[::-1])
    (folder / second.path).unlink()
    (folder / "revisions" / "000002.json").unlink()
    found = list(faults(workspace))
    named = ("000002.json", first.name, second.name, "0" * 16)
    assert all(name in fault for name, fault in zip(named, found, strict=True))
