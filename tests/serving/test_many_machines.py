"""Celery's workers on a real Redis, and a folder of cases."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import pandas as pd
import pytest
from redis import Redis

from analysis.simulation.files import write_session
from tests.browser.driving import HEMOREVIEW
from tests.cases import session
from tests.serving.waiting import long_session, running_job, wait_until
from workspace.cases.store import Workspace
from workspace.disk.cache import BROKER_SETTING, StageCache
from workspace.jobs import celery_jobs
from workspace.jobs.celery_jobs import open_jobs
from workspace.jobs.preparation import preparation


@contextmanager
def _running(command, log):
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def redis(tmp_path, monkeypatch):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not installed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = tmp_path / "redis.log"
    with _running(
        [
            "redis-server",
            "--bind",
            "127.0.0.1",
            "--port",
            str(port),
            "--save",
            "",
            "--dir",
            tmp_path,
        ],
        log,
    ):
        wait_until(lambda: "Ready to accept" in log.read_text())
        monkeypatch.setenv(BROKER_SETTING, f"redis://127.0.0.1:{port}/0")
        yield port


def _table(folder, case_id):
    workspace = Workspace(folder)
    table = workspace.results(case_id, workspace.history(case_id).get().case).table
    workspace.cache.close()
    return table


def test_a_job_outlives_its_worker_and_gives_the_default_results(
    redis, tmp_path, add_case, monkeypatch
):
    folder = tmp_path / "shared"
    case_id = add_case(folder, long_session(), analysed=False)
    shutil.copytree(folder, tmp_path / "local")
    workspace = Workspace(folder)
    job = preparation(workspace, case_id, workspace.history(case_id).get())
    with ExitStack() as stack:
        logs = [tmp_path / f"worker{n}.log" for n in range(2)]
        workers = [
            stack.enter_context(_running([*HEMOREVIEW, "worker", "--workspace", folder], log))
            for log in logs
        ]
        wait_until(lambda: all("ready" in log.read_text() for log in logs))
        jobs = open_jobs(workspace.root)
        stack.callback(jobs.close)
        jobs.start(job)
        first = running_job(folder, case_id)
        first.kill()
        wait_until(lambda: jobs.board.status(job.key).state == "done")
        assert {first.pid, jobs.board.status(job.key).holder.pid} == {
            worker.pid for worker in workers
        }

    with monkeypatch.context() as patch:
        patch.setattr(StageCache, "put", lambda *_: pytest.fail("The worker left a stage undone."))
        by_celery = _table(folder, case_id)
    monkeypatch.delenv(BROKER_SETTING)
    local = open_jobs(tmp_path / "local")
    local.start(job)
    assert list(local.board.follow(job.key))[-1].state == "done"
    local.close()
    pd.testing.assert_frame_equal(by_celery, _table(tmp_path / "local", case_id))


def test_a_lost_job_is_sent_again_and_no_other_workspace_takes_it(
    redis, tmp_path, add_case, monkeypatch
):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    case_id, workspace = add_case(ours, analysed=False), Workspace(ours)
    job = preparation(workspace, case_id, workspace.history(case_id).get())
    monkeypatch.setattr(celery_jobs, "LOOK_EVERY_S", 0.5)

    def worker(folder):
        log = folder.with_suffix(".log")
        stack.enter_context(_running([*HEMOREVIEW, "worker", "--workspace", folder], log))
        wait_until(lambda: "ready" in log.read_text())
        return log

    with ExitStack() as stack:
        broker, jobs = stack.enter_context(Redis("127.0.0.1", redis)), open_jobs(ours)
        stack.callback(jobs.close)
        their_log, queue = worker(theirs), celery_jobs.queue_name(ours)
        jobs.start(job)
        assert broker.delete(queue) == 1  # as when Redis restarts
        wait_until(lambda: broker.llen(queue) == 1, 20)
        worker(ours)
        wait_until(lambda: jobs.board.status(job.key).state == "done")
        assert "received" not in their_log.read_text()


def test_a_folder_of_cases_is_imported_past_a_bad_one(tmp_path):
    study = tmp_path / "study"
    (study / "a broken").mkdir(parents=True)
    (study / "a broken" / "junk.edf").write_bytes(bytes(range(256)))
    write_session(session(), study / "b reference study").truth.unlink()
    (study / "c.csv").write_text("Time (s),SBP,DBP\n10,120,80\n")
    done = subprocess.run(
        [*HEMOREVIEW, "import-folder", study, "--workspace", tmp_path / "workspace"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert all(words in done.stderr for words in ("[3/3] Analysing", "junk.edf", "1 of 3 cases"))
    workspace = Workspace(tmp_path / "workspace")
    cases = [workspace.history(case_id).get().case for case_id in done.stdout.split()]
    assert [case.name for case in cases] == ["b reference study", "c"]
    assert {file.name for file in cases[0].files if file.clock == "reference"} == {
        "reference.hea",
        "reference_trends.csv",
    }
    assert all(map(workspace.is_ready, cases))
    workspace.cache.close()
