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

from workspace.jobs.board import INTERRUPTED, Board, Job, JobState

AT_ONCE = max(2, (os.cpu_count() or 2) // 4)
NICENESS = 10
TIDYING_S = 10.0
LARGEST_KEPT_BYTES = 512 * 1024**2  # one that a long recording left swollen is let go
Worker = subprocess.Popen[bytes]


class LocalJobs:
    """A worker goes from job to job, since its imports take longer than a short case does."""

    def __init__(self, root: Path) -> None:
        self.board = Board(root)
        self._root = root
        self._lock = threading.Condition()
        self._queue = ThreadPoolExecutor(AT_ONCE)
        self._idle: list[Worker] = []
        self._queued = 0
        self._running: dict[str, Worker] = {}
        self._asked_again: set[str] = set()  # since it was handed to a worker
        self._keep_spare = self._closed = False

    def start(self, job: Job) -> None:
        with self._lock:
            status = self.board.status(job.key)
            if not (status and status.active):
                self.board.queue(job.key)
                self._asked_again.add(job.key)
                self._queued += 1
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
            self._rest()

    def close(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed, self._keep_spare = True, False
            for worker in self._running.values():
                worker.kill()
            while self._idle:
                _dismiss(self._idle.pop())
        self._queue.shutdown()

    def _spawn(self) -> Worker:
        # From the program's own folder, so that a stray module where the user stands isn't loaded.
        command = [sys.executable, "-m", "workspace.jobs.worker", str(self._root)]
        worker = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]
        )
        with suppress(psutil.Error):  # people who are browsing come first
            psutil.Process(worker.pid).nice(
                getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", NICENESS)
            )
        return worker

    def _run(self, job: Job) -> None:
        with self._lock:
            self._lock.wait_for(lambda: self._idle or not self._is_one_ending(), TIDYING_S)
            self._queued -= 1
            status = self.board.status(job.key)
            if status is None or status.state != "queued" or job.key in self._running:
                return
            while self._idle and self._idle[-1].poll() is not None:
                _dismiss(self._idle.pop())
            self._asked_again.discard(job.key)
            self._running[job.key] = worker = self._idle.pop() if self._idle else self._spawn()
        sound = _has_run(worker, job)
        with self._lock:
            if ours := self._running.get(job.key) is worker:
                del self._running[job.key]
                # It may have died before its first report, while the job still stood in our name.
                status = self.board.status(job.key)
                if not sound and status and status.active and job.key not in self._asked_again:
                    self.board.abandon(job.key, JobState("interrupted", INTERRUPTED))
                elif status and status.state == "queued":  # asked for again as it was ending
                    self._queued += 1
                    with suppress(RuntimeError):  # the server is stopping
                        self._queue.submit(self._run, job)
            if ours and sound and not self._closed and _is_small(worker):
                self._idle.append(worker)
            else:
                _dismiss(worker)
            self._rest()
            self._lock.notify_all()

    def _is_one_ending(self) -> bool:
        """A worker tidies up after its job has ended, and is then free sooner than a new one."""
        return not all((each := self.board.status(key)) and each.active for key in self._running)

    def _rest(self) -> None:
        """With nothing to do, one worker waits with its imports done."""
        if self._running or self._queued:
            return
        while len(self._idle) > 1:
            _dismiss(self._idle.pop(0))
        if self._keep_spare and not self._idle:
            self._idle.append(self._spawn())


def _has_run(worker: Worker, job: Job) -> bool:
    """Whether it lived to say so."""
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(msgspec.json.encode(job) + b"\n")
        worker.stdin.flush()
        return bool(worker.stdout.readline())
    except OSError:
        return False


def _is_small(worker: Worker) -> bool:
    try:
        # On Windows the process that we started is only a launcher, and the worker is its child.
        process = psutil.Process(worker.pid)
        family = (process, *process.children(recursive=True))
        return max(each.memory_info().rss for each in family) < LARGEST_KEPT_BYTES
    except psutil.Error:
        return False


def _dismiss(worker: Worker) -> None:
    worker.kill()
    with suppress(OSError), worker:  # which closes its pipes, and waits for it
        pass
