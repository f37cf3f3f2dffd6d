"""Jobs on Celery's workers, which may be on other machines that share the workspace."""

import os
import threading
from pathlib import Path
from typing import Any

import msgspec

from analysis.core.errors import InputError
from workspace.cases.store import Workspace
from workspace.disk.cache import BROKER_SETTING
from workspace.jobs.board import Board, Job, Jobs, Status
from workspace.jobs.local_jobs import LocalJobs
from workspace.jobs.worker import import_slow_libraries, run_job

QUEUE = "hemoreview"
TASK = "hemoreview.run"
TRIES = 3
# Redis hands a job to another worker if it is not done by then.
LONGEST_JOB_S = 6 * 3600


def celery_app(broker: str) -> Any:
    try:
        from celery import Celery
    except ImportError:
        raise InputError(
            f"{BROKER_SETTING} is set, but Celery is not installed. Install hemoreview with its "
            "‘celery’ extra, or unset it."
        ) from None
    app = Celery(QUEUE, broker=broker)
    app.conf.update(
        task_default_queue=QUEUE,
        accept_content=["json"],
        task_ignore_result=True,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"visibility_timeout": LONGEST_JOB_S, "max_retries": 1},
    )
    return app


class CeleryJobs:
    """Sends each job to the broker, and sends it again if its worker dies."""

    def __init__(self, root: Path, broker: str) -> None:
        self.board = Board(root)
        self._app = celery_app(broker)
        self._lock = threading.Lock()

    def start(self, job: Job) -> None:
        with self._lock:
            status = self.board.status(job.key)
            if not (status and status.active):
                self._send(job)
                threading.Thread(target=self._see_through, args=(job,), daemon=True).start()

    def cancel(self, key: str) -> None:
        """The worker stops at its next report of progress."""
        if self.board.status(key):
            self.board.cancel(key)

    def warm_up(self) -> None:
        """Celery's workers are warm already."""

    def close(self) -> None:
        self._app.close()

    def _send(self, job: Job) -> None:
        from kombu.exceptions import OperationalError

        self.board.queue(job.key, "Waiting for a worker")
        try:
            self._app.send_task(TASK, args=[msgspec.to_builtins(job)], retry=False)
        except OperationalError:
            message = f"The job queue does not answer. Check Redis, and {BROKER_SETTING}."
            self.board.post(job.key, Status("failed", message))

    def _see_through(self, job: Job) -> None:
        for _ in range(TRIES - 1):
            for waiting in self.board.follow(job.key):
                if waiting.state == "queued":
                    self.board.beat(job.key)
            with self._lock:
                status = self.board.status(job.key)
                if status is None or status.state != "interrupted":
                    return
                self._send(job)


def open_jobs(root: Path) -> Jobs:
    """Celery's workers if a broker is set, else processes on this machine."""
    broker = os.environ.get(BROKER_SETTING)
    return CeleryJobs(root, broker) if broker else LocalJobs(root)


def work(root: Path) -> None:
    """Run jobs, one at a time, until stopped. Start a worker for each two cores."""
    if not (broker := os.environ.get(BROKER_SETTING)):
        raise InputError(
            f"A worker needs a job queue. Set {BROKER_SETTING} to the URL of your Redis, here and "
            "for the server."
        )
    app = celery_app(broker)
    board = Board(Workspace(root).root)

    @app.task(name=TASK)
    def run(order: dict[str, Any]) -> None:
        job = msgspec.convert(order, Job)
        status = board.status(job.key)
        if status and status.state in ("queued", "interrupted"):
            workspace = Workspace(root)  # afresh, so that its memory is given back
            run_job(workspace, job)
            workspace.cache.close()

    import_slow_libraries()
    flags = ["--pool=solo", "--loglevel=INFO", "--without-gossip", "--without-mingle"]
    app.worker_main(["--quiet", "worker", *flags, f"--hostname={os.getpid()}@%h"])
