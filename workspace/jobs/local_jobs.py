"""Jobs in processes of their own, so that pages stay quick and a crash stays contained."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import msgspec
import psutil

from workspace.jobs.board import INTERRUPTED, Board, Job, Status

AT_ONCE = max(2, (os.cpu_count() or 2) // 4)
NICENESS = 10


class LocalJobs:
    """Runs each job in a fresh process. One is kept waiting, with its imports done."""

    def __init__(self, root: Path) -> None:
        self.board = Board(root)
        self._root = root
        self._lock = threading.Lock()
        self._queue = ThreadPoolExecutor(AT_ONCE)
        self._spare: subprocess.Popen[bytes] | None = None
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._keep_spare = False

    def start(self, job: Job) -> None:
        with self._lock:
            status = self.board.status(job.key)
            if not (status and status.active):
                self.board.queue(job.key)
                self._queue.submit(self._run, job)

    def cancel(self, key: str) -> None:
        with self._lock:
            if worker := self._running.pop(key, None):
                worker.kill()
                worker.wait()
            if self.board.status(key):
                self.board.cancel(key)

    def warm_up(self) -> None:
        with self._lock:
            self._keep_spare = True
            if not self._running:
                self._spare = self._spare or self._spawn()

    def close(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            for worker in filter(None, (self._spare, *self._running.values())):
                worker.kill()
            if self._spare:
                self._spare.communicate()
            self._spare, self._keep_spare = None, False
        self._queue.shutdown()

    def _spawn(self) -> subprocess.Popen[bytes]:
        # From the program's own folder, so that a stray module where the user stands isn't loaded.
        command = [sys.executable, "-m", "workspace.jobs.worker", str(self._root)]
        worker = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, cwd=Path(__file__).parents[2]
        )
        with suppress(psutil.Error):  # people who are browsing come first
            psutil.Process(worker.pid).nice(
                getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", NICENESS)
            )
        return worker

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
            if self._running.get(job.key) is worker:
                del self._running[job.key]
                # It may have died before its first report, while the job still stood in our name.
                if (status := self.board.status(job.key)) and status.active:
                    self.board.abandon(job.key, Status("interrupted", INTERRUPTED))
            if self._keep_spare and not self._running:
                self._spare = self._spare or self._spawn()
