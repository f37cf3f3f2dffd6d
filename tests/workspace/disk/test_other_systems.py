"""The failures that Windows, exFAT and network shares document, injected."""

import errno
import os
import stat
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from analysis.core.recording import Recording, Signal
from tests.cases import session
from workspace.cases.case import Author
from workspace.cases.case_zip import import_zip, zipped
from workspace.cases.checking import faults
from workspace.cases.erasure import erase
from workspace.disk import atomic
from workspace.disk.waveforms import WaveformStore
from workspace.jobs import local_jobs
from workspace.jobs.board import Board, JobState
from workspace.jobs.demos import add_simulated_case


@pytest.fixture
def scanned(monkeypatch):
    """A virus scanner holds each file for the first two tries to move or delete it."""
    tries = Counter()

    def held(call):
        def attempt(path, *others, **more):
            ours = "dir_fd" not in more and "stages" not in str(path)  # the rest is a library's
            tries[str(path)] += 1
            if ours and tries[str(path)] % 3 and os.path.lexists(path):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return call(path, *others, **more)

        return attempt

    monkeypatch.setattr(atomic, "WAITS_S", (0, 0, 0))
    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, held(getattr(os, name)))


@pytest.fixture
def exfat(monkeypatch):
    fsync = os.fsync

    def unsupported(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    def files_only(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")
        fsync(descriptor)

    monkeypatch.setattr(os, "link", unsupported)
    monkeypatch.setattr(os, "chmod", unsupported)
    monkeypatch.setattr(os, "fsync", files_only)


@pytest.mark.parametrize("system", ["scanned", "exfat"])
def test_a_case_lives_its_whole_life(system, request, tmp_path):
    (tmp_path / "workspace").mkdir()
    request.getfixturevalue(system)
    workspace, me = request.getfixturevalue("workspace"), Author("me")
    case_id = add_simulated_case(workspace, "A case", session())
    saved = workspace.history(case_id).save(1, lambda c: replace(c, name="B"), me, "Renamed it")
    workspace.prepare(case_id, saved, lambda share, doing: None)
    assert list(workspace.root.rglob("*.npy"))
    board = Board(workspace.root)
    for state in ("running", "done"):
        board.post("job", JobState(state))
    assert board.status("job").state == "done"
    workspace.accounts.add("ada", "admin", "a long enough password")
    workspace.accounts.change("ada", role="viewer")
    workspace.accounts.remove("ada")
    (tmp_path / "case.zip").write_bytes(b"".join(zipped(workspace, case_id)))
    copy = import_zip(workspace, tmp_path / "case.zip", me)
    erase(workspace, case_id, "ada")
    assert (workspace.case_ids(), list(faults(workspace))) == ([copy], [])
    assert workspace.history(copy).get().case.name == "B"


def test_without_hard_links_a_name_is_still_taken_only_once(exfat, tmp_path):
    def claim(turn):
        try:
            atomic.write_atomic(tmp_path / str(turn // 8), b"%d" % turn, exclusive=True)
        except FileExistsError:
            return None
        return turn

    with ThreadPoolExecutor(8) as pool:
        winners = [turn for turn in pool.map(claim, range(160)) if turn is not None]
    assert winners == [int((tmp_path / str(name)).read_bytes()) for name in range(20)]
    assert len(list(tmp_path.iterdir())) == 20


def test_a_lock_left_by_a_crash_is_broken(exfat, tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "ABANDONED_S", 0.05)
    (tmp_path / ".a.lock").touch()
    atomic.write_atomic(tmp_path / "a", b"saved", exclusive=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"saved"]


def test_a_waveform_in_use_does_not_stop_others_from_being_pruned(tmp_path, monkeypatch):
    store, unlink = WaveformStore(tmp_path, size_limit=1), os.unlink

    def put(level):
        signal = Signal("x", np.full(99, level, np.float32), 1.0)
        return store.put(Recording("one", (signal,)))

    def unless_mapped(path, **more):
        if mapped.signals[0].digest in str(path):
            raise PermissionError(errno.EACCES, "The file is mapped")
        unlink(path, **more)

    mapped = put(0)
    monkeypatch.setattr(os, "unlink", unless_mapped)
    second, third = put(1), put(2)
    assert [bool(store.attach(each)) for each in (mapped, second, third)] == [True, False, True]


def test_a_workers_memory_is_seen_behind_a_launcher(monkeypatch):
    monkeypatch.setattr(local_jobs, "LARGEST_KEPT_BYTES", 60 * 1024**2)
    swollen = "import sys; held = b'x' * 80_000_000; print(flush=True); sys.stdin.read()"
    launcher = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {swollen!r}])"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", launcher], **pipes) as worker:
        worker.stdout.readline()
        assert not local_jobs._is_small(worker)
