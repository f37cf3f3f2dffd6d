"""Jobs on Celery's workers, which may be on other machines that share the workspace."""

import os
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from analysis.core import InputError
from workspace.cases.store import Workspace
from workspace.disk.atomic import write_atomic
from workspace.disk.cache import BROKER_SETTING
from workspace.disk.folders import QUEUE_NAME
from workspace.jobs.board import Board, Job, Jobs, JobState
from workspace.jobs.local_jobs import LocalJobs
from workspace.jobs.worker import import_slow_libraries, run_job

TASK = "hemoreview.run"
TRIES = 3
LOOK_EVERY_S = 5.0  # whether a waiting job is still in the queue
LOOKS = 6  # without an answer from Redis, before the job fails
# Redis hands a job to another worker if it is not done by then.
LONGEST_JOB_S = 6 * 3600
NO_ANSWER = f"The job queue does not answer. Check Redis, and {BROKER_SETTING}."


def queue_name(root: Path) -> str:
    """Kept in the workspace, since each machine may mount it at a path of its own."""
    with suppress(FileExistsError):
        if not (root / QUEUE_NAME).exists():
            name = f"hemoreview-{secrets.token_hex(8)}"
            write_atomic(root / QUEUE_NAME, name.encode(), exclusive=True)
    return (root / QUEUE_NAME).read_text().strip()


def celery_app(broker: str, root: Path) -> Any:
    try:
        from celery import Celery
    except ImportError:
        raise InputError(
            f"{BROKER_SETTING} is set, but Celery is not installed. Install hemoreview with its "
            "‘celery’ extra, or unset it."
        ) from None
    app = Celery("hemoreview", broker=broker)
    app.conf.update(
        task_default_queue=queue_name(root),
        accept_content=["json"],
        task_ignore_result=True,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"visibility_timeout": LONGEST_JOB_S, "max_retries": 1},
    )
    return app


class CeleryJobs:
    """Sends each job to the broker, and sends it again if it is lost or its worker dies."""

    def __init__(self, root: Path, broker: str) -> None:
        self.board = Board(root)
        self._app = celery_app(broker, root)
        self._lock, self._closed = threading.Lock(), False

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
        self._closed = True
        self._app.close()

    def _send(self, job: Job) -> None:
        self.board.queue(job.key, "Waiting for a worker (`hemoreview worker` starts one)")
        if not self._publish(job):
            self.board.post(job.key, JobState("failed", NO_ANSWER))

    def _publish(self, job: Job) -> bool:
        from kombu.exceptions import OperationalError

        try:
            self._app.send_task(TASK, args=[msgspec.to_builtins(job)], retry=False)
        except OperationalError:
            return False
        return True

    def _see_through(self, job: Job) -> None:
        for attempt in range(1, TRIES + 1):
            self._follow(job)
            with self._lock:
                status = self.board.status(job.key)
                if self._closed or attempt == TRIES or not status or status.state != "interrupted":
                    return
                self._send(job)

    def _follow(self, job: Job) -> None:
        """Until it ends. A job that waits while the queue is empty has lost its message.

        A second message does no harm: a worker drops any whose job is no longer waiting.
        """
        looked, silences = time.monotonic(), 0
        for status in self.board.follow(job.key):
            if self._closed:
                return
            if status.state != "queued" or time.monotonic() - looked < LOOK_EVERY_S:
                continue
            self.board.beat(job.key)
            waiting = self._messages_waiting()
            answered = bool(waiting) or (waiting == 0 and self._publish(job))
            looked, silences = time.monotonic(), 0 if answered else silences + 1
            if silences == LOOKS:
                self.board.post(job.key, JobState("failed", NO_ANSWER))

    def _messages_waiting(self) -> int | None:
        """None if the broker does not answer."""
        from kombu.exceptions import OperationalError

        with self._app.connection_for_write() as connection:
            try:
                queue = self._app.conf.task_default_queue
                return connection.default_channel.queue_declare(queue, passive=True).message_count
            except (OperationalError, *connection.connection_errors):
                return None
            except connection.channel_errors:  # to Redis, an empty queue does not exist
                return 0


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
    board = Board(Workspace(root).root)
    app = celery_app(broker, root)

    @app.task(name=TASK)
    def run(order: dict[str, Any]) -> None:
        job = msgspec.convert(order, Job)
        status = board.status(job.key)
        if status and status.state in ("queued", "interrupted"):
            with Workspace(root) as workspace:  # afresh, so that its memory is given back
                run_job(workspace, job)

    import_slow_libraries()
    flags = ["--pool=solo", "--loglevel=INFO", "--without-gossip", "--without-mingle"]
    app.worker_main(["--quiet", "worker", *flags, f"--hostname={os.getpid()}@%h"])
