import hashlib
import json
import random
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from analysis.errors import InputError
from analysis.readers.recognising.archives import CASE_MANIFEST, is_case_zip
from analysis.sharing.remarks import Note, Status, View
from workspace.cases.case import Author
from workspace.cases.case_zip import import_zip, zipped
from workspace.cases.dossiers import edited_after_sign_off
from workspace.cases.store import Workspace

ME = Author("me")


@pytest.fixture
def packed(workspace, case_id, tmp_path):
    history = workspace.history(case_id)
    history.save(1, lambda case: case.edited(baseline=(5, 95)), ME, "Set the baseline")
    history.save(2, lambda case: replace(case, files=case.files[:-1]), ME, "Removed a file")
    path = tmp_path / "case.zip"
    path.write_bytes(b"".join(zipped(workspace, case_id)))
    return path


@pytest.fixture
def other(tmp_path):
    made = Workspace(tmp_path / "other")
    yield made
    made.cache.close()


def _repacked(path, change):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files[CASE_MANIFEST])
    change(files, manifest)
    files[CASE_MANIFEST] = json.dumps(manifest).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)


def _put(files, manifest, name, data):
    files[name] = data
    manifest["files"][name] = {"sha256": hashlib.sha256(data).hexdigest(), "size": len(data)}


def _nothing_in(workspace):
    return not workspace.case_ids() and not list((workspace.root / "incoming").iterdir())


def test_a_case_arrives_with_the_same_history_and_beat_table(workspace, case_id, packed, other):
    new_id = import_zip(other, packed, ME)
    ours, theirs = workspace.history(case_id), other.history(new_id)
    assert theirs.numbers() == ours.numbers() == [1, 2, 3]
    for number in (2, 3):  # the removed file came too, so an undo finds it
        assert theirs.get(number) == ours.get(number)
        pd.testing.assert_frame_equal(
            other.results(new_id, theirs.get(number).case).table,
            workspace.results(case_id, ours.get(number).case).table,
        )


def _upload(files):
    return next(name for name in files if name.startswith("uploads/"))


def _pointing_outside(files, manifest):
    name, upload = "revisions/000001.json", _upload(files)
    _put(files, manifest, name, files[name].replace(upload.encode(), b"../../accounts/x"))


DAMAGE = {
    "newer hemoreview": lambda files, manifest: manifest.update(format=2, files=None),
    "exported by a newer": lambda files, manifest: manifest.update(case_format=99),
    "not as it was exported": lambda files, _: files.update({_upload(files): b"x"}),
    "is missing from it": lambda files, _: files.pop("revisions/000002.json"),
    "has no place": lambda files, manifest: _put(files, manifest, "uploads/../../x", b"x"),
    "can't be read": lambda files, manifest: _put(files, manifest, "revisions/000003.json", b"{"),
    "which it doesn’t hold": _pointing_outside,
    "history is incomplete": lambda files, manifest: manifest.update(files={}),
}


@pytest.mark.parametrize("reason", DAMAGE)
def test_a_bad_zip_is_refused_with_the_reason_and_changes_nothing(packed, other, reason):
    _repacked(packed, DAMAGE[reason])
    with pytest.raises(InputError, match=f"case.zip.*{reason}"):
        import_zip(other, packed, ME)
    assert _nothing_in(other)


def test_a_zip_cut_short_or_with_a_flipped_byte_is_refused_or_whole(packed, other):
    data, chance = packed.read_bytes(), random.Random(0)
    packed.write_bytes(data[: len(data) // 2])
    assert is_case_zip(packed)
    with pytest.raises(InputError, match="cut short"):
        import_zip(other, packed, ME)
    refused = 0
    for at in (*chance.sample(range(len(data)), 10), *chance.sample(range(-700, 0), 40)):
        damaged = bytearray(data)
        damaged[at] ^= 0xFF
        packed.write_bytes(damaged)
        try:
            assert other.history(import_zip(other, packed, ME)).numbers() == [1, 2, 3]
        except InputError:
            refused += 1
    assert refused >= 10
    assert len(other.case_ids()) == 50 - refused


def test_a_case_that_lost_an_upload_is_not_exported_as_whole(workspace, case_id):
    (workspace.folder(case_id) / workspace.history(case_id).get().case.files[0].path).unlink()
    with pytest.raises(InputError, match="missing from the case’s folder"):
        zipped(workspace, case_id)


def test_an_edit_after_sign_off_shows_until_it_is_undone(workspace, case_id):
    history = workspace.history(case_id)

    def after(**changes):
        saved = history.save(history.get().number, lambda c: replace(c, **changes), ME, "Edit")
        return edited_after_sign_off(history, saved.case)

    assert not after(status=Status("reviewed", "me", "2026-01-01T00:00:00+00:00", 1))
    assert not after(views=(View("v", "For the meeting", "review"),))
    assert after(edits=history.get().case.edited(bp_method="pat").edits)
    assert not edited_after_sign_off(history, history.undo(history.get().number, ME).case)
    assert after(notes=(Note("n", 1.0, "An afterthought"),))
