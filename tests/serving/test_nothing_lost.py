"""Real processes are killed, and a real disk is filled."""

import random
import shutil
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import psutil
import pytest
import requests

from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario, simulate
from tests.browser.driving import ROOT, Server
from tests.serving.client import Client, said
from tests.serving.waiting import long_session, running_job, wait_until
from workspace.cases.history import History
from workspace.cases.store import Workspace
from workspace.jobs.local_jobs import LocalJobs
from workspace.jobs.preparation import preparation

SAVING_FOREVER = """
import itertools, sys
from dataclasses import replace
from pathlib import Path
from workspace.cases.case import Author
from workspace.cases.history import History
history = History(Path(sys.argv[1]))
for n in itertools.count():
    tag = f"{sys.argv[2]}-{n}"
    add = lambda case: replace(case, tags=(*case.tags, tag))
    history.save(history.get().number, add, Author("a"), tag)
    print(tag, flush=True)
    if n == 0:  # or the first to start would never let the other in
        sys.stdin.readline()
"""


def _kill(server):
    """The server and its workers, with no chance to tidy up."""
    for process in (*psutil.Process(server.process.pid).children(recursive=True), server.process):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    server.stop()


def _opens(client, case_id):
    def drawn():
        client.open(f"/case/{case_id}/review")
        if "job-tick" in client.props:
            client.set("job-tick", "n_intervals", 1)
            time.sleep(0.2)
        return "lanes" in client.props

    wait_until(drawn)
    return "Classifier" in client.set("span", "data", [0, 100], only="lanes.figure")[0].text


def test_every_acknowledged_save_survives_a_kill_at_any_moment(tmp_path, add_case):
    folder = tmp_path / "cases" / add_case(tmp_path, analysed=False)
    acknowledged, chance = [], random.Random(0)
    for round_ in range(4):
        command = [sys.executable, "-c", SAVING_FOREVER, folder]
        savers = [
            subprocess.Popen(
                [*command, f"{round_}{name}"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                cwd=ROOT,
            )
            for name in "ab"
        ]
        acknowledged += [saver.stdout.readline().strip() for saver in savers]
        for saver in savers:
            print(file=saver.stdin, flush=True)
        for saver in savers:
            time.sleep(chance.uniform(0.02, 0.1))
            saver.kill()
            acknowledged += saver.communicate()[0].split()
    history = History(folder)
    assert len(acknowledged) >= 8
    assert set(acknowledged) <= set(history.get().case.tags)
    assert [history.get(n).number for n in history.numbers()] == list(
        range(1, len(history.numbers()) + 1)
    )


def test_a_server_killed_amid_edits_and_an_upload_loses_nothing(tmp_path, add_case):
    case_id = add_case(tmp_path / "workspace")
    with Server(tmp_path / "workspace") as server:
        editor, uploader, acknowledged = Client(server), Client(server), []
        uploader.open("/")
        assert uploader.upload("big.csv", b"x" * 2**20, size=2**21).ok
        editor.open(f"/case/{case_id}/align")

        def nudge_until_it_dies():
            with suppress(requests.RequestException):
                while editor.set("align-gesture", "data", {"kind": "shift", "by": 0.01})[0].ok:
                    acknowledged.append(editor.props["case"]["data"]["revision"])

        nudger = threading.Thread(target=nudge_until_it_dies)
        nudger.start()
        wait_until(lambda: len(acknowledged) >= 5)
        _kill(server)
        nudger.join()
        server.start(server.port)

        assert _opens(editor, case_id)
        assert editor.props["case"]["data"]["revision"] >= acknowledged[-1] > 5
        assert uploader.upload("big.csv", b"y" * 2**20, size=2**21, offset=2**20).ok
        assert "big.csv" in uploader.set("draft", "data", uploader.props["draft"]["data"])[0].text


@pytest.mark.parametrize("victim", ["worker", "server", "nobody"])
def test_an_interrupted_or_cancelled_analysis_says_so_and_can_be_resumed(
    tmp_path, add_case, victim
):
    case_id = add_case(tmp_path / "workspace", long_session(), analysed=False)
    with Server(tmp_path / "workspace") as server:
        client = Client(server)
        client.open(f"/case/{case_id}/review")
        worker = running_job(server.workspace, case_id)
        worker.suspend()
        if victim == "worker":
            worker.kill()
        elif victim == "server":
            _kill(server)
            server.start(server.port)
        else:
            client.set("job-cancel", "n_clicks", 1)
        words = "Cancelled" if victim == "nobody" else "interrupted"
        wait_until(lambda: words in client.open(f"/case/{case_id}/review").text)
        client.set("job-retry", "n_clicks", 1)
        assert _opens(client, case_id)


def test_a_retry_is_kept_though_it_comes_before_the_workers_death_is_noticed(tmp_path, add_case):
    case_id = add_case(tmp_path, long_session(), analysed=False)
    workspace = Workspace(tmp_path)
    job = preparation(workspace, case_id, workspace.history(case_id).get())
    with closing(LocalJobs(tmp_path)) as jobs:
        jobs.start(job)
        worker = running_job(tmp_path, case_id)
        with jobs._lock:  # holds back the thread that would notice
            worker.kill()
            wait_until(lambda: jobs.board.status(job.key).state == "interrupted")
            jobs.start(job)
        *_, last = jobs.board.follow(job.key)
    assert last.state == "done"


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk can't be mounted here, which takes Linux and root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_on_a_full_disk_edits_are_refused_aloud_and_every_case_still_opens(
    small_disk, tmp_path, add_case
):
    folder = tmp_path / "workspace"
    folder.symlink_to(small_disk)
    case_id, unanalysed = (
        add_case(folder),
        add_case(folder, simulate(Scenario((Phase("baseline", 90),))), False),
    )
    with Server(folder) as server:
        client = Client(server)
        client.open(f"/case/{case_id}/calibrate")
        client.set("bp-method", "value", "pat")
        with (small_disk / "filler").open("wb", buffering=0) as filler, suppress(OSError):
            while True:
                filler.write(bytes(4096))

        assert "Nothing was saved" in said(client.set("bp-method", "value", "sva"))[0]
        client.open("/")
        assert "no room" in client.upload("a.csv", b"x").json()["error"]
        server.restart()
        assert _opens(client, case_id)
        assert _opens(client, unanalysed)

        (small_disk / "filler").unlink()
        client.open(f"/case/{case_id}/calibrate")
        assert client.props["bp-method"]["value"] == "pat"
        client.set("bp-method", "value", "sva")
        assert History(folder / "cases" / case_id).get().case.edits.bp_method == "sva"
