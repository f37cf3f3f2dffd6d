"""Slow work, in processes of its own, so that pages stay quick and a crash stays contained."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import msgspec
import psutil

from workspace.atomic import write_atomic

AT_ONCE = 2
INTERRUPTED = "The work was interrupted: the server stopped, or memory or disk space ran out."


@dataclass(frozen=True)
class Job:
    """A call of `task(workspace, progress, *arguments)`, where `task` is "module:function"."""

    key: str
    task: str
    arguments: tuple[str | int, ...]


@dataclass(frozen=True)
class Status:
    state: Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]
    message: str = ""
    share: float = 0.0
    process: tuple[int, float] | None = None  # the id and start time of whoever holds the job

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class Board:
    """Where every process reads and writes how jobs stand."""

    def __init__(self, root: Path) -> None:
        self._folder = root / "cache" / "jobs"

    def post(self, key: str, status: Status) -> None:
        me = psutil.Process()
        self._folder.mkdir(parents=True, exist_ok=True)
        data = msgspec.json.encode(replace(status, process=(me.pid, me.create_time())))
        write_atomic(self._folder / f"{key}.json", data)

    def status(self, key: str) -> Status | None:
        status = self._read(key)
        if status and status.active and _holder(status) is None:
            status = self._read(key)  # it may have finished and left since the first look
            if status and status.active and _holder(status) is None:
                return Status("interrupted", INTERRUPTED)
        return status

    def _read(self, key: str) -> Status | None:
        try:
            return msgspec.json.decode((self._folder / f"{key}.json").read_bytes(), type=Status)
        except (OSError, msgspec.MsgspecError):
            return None


def _holder(status: Status) -> psutil.Process | None:
    """The process that posted a status, if it is alive. Its start time rules out a reused id."""
    with suppress(psutil.Error):
        if status.process:
            process = psutil.Process(status.process[0])
            same = abs(process.create_time() - status.process[1]) < 1
            if same and process.status() != psutil.STATUS_ZOMBIE:
                return process
    return None


class Jobs:
    """Runs each job in a fresh process. One is kept waiting, with its imports done."""

    def __init__(self, root: Path) -> None:
        self.board = Board(root)
        self._root = root
        self._lock = threading.Lock()
        self._queue = ThreadPoolExecutor(AT_ONCE)
        self._spare: subprocess.Popen[bytes] | None = None
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, job: Job) -> None:
        """Queue a job, unless it is already under way."""
        with self._lock:
            status = self.board.status(job.key)
            if not (status and status.active):
                self.board.post(job.key, Status("queued", "Waiting to start"))
                self._queue.submit(self._run, job)

    def cancel(self, key: str) -> None:
        with self._lock:
            status = self.board.status(key)
            if status and status.active:
                if worker := self._running.get(key):
                    worker.kill()
                    worker.wait()
                self.board.post(key, Status("cancelled", "Cancelled."))

    def warm_up(self) -> None:
        with self._lock:
            self._spare = self._spare or self._spawn()

    def close(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            for worker in filter(None, (self._spare, *self._running.values())):
                worker.kill()
            if self._spare:
                self._spare.communicate()
            self._spare = None
        self._queue.shutdown()

    def _spawn(self) -> subprocess.Popen[bytes]:
        # From the program's own folder, so that a stray module where the user stands isn't loaded.
        command = [sys.executable, "-m", "workspace.worker", str(self._root)]
        return subprocess.Popen(command, stdin=subprocess.PIPE, cwd=Path(__file__).parents[1])

    def _run(self, job: Job) -> None:
        with self._lock:
            status = self.board.status(job.key)
            if status is None or status.state != "queued" or job.key in self._running:
                return
            alive = self._spare is not None and self._spare.poll() is None
            worker = self._spare if self._spare and alive else self._spawn()
            self._running[job.key], self._spare = worker, None
        worker.communicate(msgspec.json.encode(job))
        with self._lock:
            del self._running[job.key]
            status = self.board.status(job.key)
            if status and status.active and worker.returncode:
                self.board.post(job.key, Status("interrupted", INTERRUPTED))
        if worker.returncode == 0:
            self.warm_up()
