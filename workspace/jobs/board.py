"""Background jobs: what one is, and the board where every process sees how they stand."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Protocol

import msgspec
import psutil

from workspace.disk.atomic import patiently, remove, write_atomic

HEARTBEAT_S = 2.0
SILENT_TOO_LONG_S = 60.0
INTERRUPTED = "The work was interrupted: the server stopped, or memory or disk space ran out."


@dataclass(frozen=True)
class Job:
    """A call of `task(workspace, progress, *arguments)`, where `task` is "module:function"."""

    key: str
    task: str  # in one of the worker's TASK_MODULES
    arguments: tuple[str | int, ...]


@dataclass(frozen=True)
class Holder:
    """A process. Its start time rules out a reused id."""

    host: str
    pid: int
    started: float


@dataclass(frozen=True)
class JobState:
    state: Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]
    message: str = ""
    share: float = 0.0
    holder: Holder | None = None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class Board:
    def __init__(self, root: Path) -> None:
        self._folder = root / "cache" / "jobs"

    def post(self, key: str, status: JobState) -> None:
        me = Holder(socket.gethostname(), os.getpid(), psutil.Process().create_time())
        self._folder.mkdir(parents=True, exist_ok=True)
        write_atomic(self._path(key), msgspec.json.encode(replace(status, holder=me)))

    def abandon(self, key: str, status: JobState) -> None:
        """Post a last word. On a full disk the job leaves the board, so nobody waits for it."""
        try:
            self.post(key, status)
        except OSError:
            remove(self._path(key))

    def queue(self, key: str, message: str = "Waiting to start") -> None:
        remove(self._path(key, "cancel"))
        self.post(key, JobState("queued", message))

    def clear(self, key: str) -> None:
        """Forget how a job ended, so that it can be tried again."""
        status = self.status(key)
        if status and not status.active:
            remove(self._path(key))

    def cancel(self, key: str) -> None:
        """A mark of its own, which a worker's next report can't overwrite."""
        self._path(key, "cancel").touch()

    def cancelled(self, key: str) -> bool:
        return self._path(key, "cancel").exists()

    def beat(self, key: str) -> None:
        """Show other machines that the holder is alive."""
        with suppress(OSError):
            os.utime(self._path(key))

    def status(self, key: str) -> JobState | None:
        status = self._read(key)
        if status and status.active and self.cancelled(key):
            return JobState("cancelled", "Cancelled.")
        if status and status.active and not self._alive(key, status.holder):
            # It may have finished and left since the first look.
            unchanged = self._read(key) == status
            return JobState("interrupted", INTERRUPTED) if unchanged else self.status(key)
        return status

    def follow(self, key: str, every_s: float = 0.2) -> Iterator[JobState]:
        """The job's status again and again, until it ends."""
        while (status := self.status(key)) is not None:
            yield status
            if not status.active:
                return
            time.sleep(every_s)

    def _alive(self, key: str, holder: Holder | None) -> bool:
        with suppress(psutil.Error, OSError):
            if holder and holder.host != socket.gethostname():
                return time.time() - self._path(key).stat().st_mtime < SILENT_TOO_LONG_S
            if holder:
                process = psutil.Process(holder.pid)
                same = abs(process.create_time() - holder.started) < 1
                return same and process.status() != psutil.STATUS_ZOMBIE
        return False

    def _read(self, key: str) -> JobState | None:
        try:
            return msgspec.json.decode(patiently(self._path(key).read_bytes), type=JobState)
        except (OSError, msgspec.MsgspecError):
            return None

    def _path(self, key: str, suffix: str = "json") -> Path:
        # A key may have come back from a browser.
        return self._folder / f"{''.join(c for c in key if c.isalnum() or c in '-_')}.{suffix}"


class Jobs(Protocol):
    """Something that runs jobs."""

    board: Board

    def start(self, job: Job) -> None:
        """Queue a job, unless it is already under way."""

    def cancel(self, key: str) -> None: ...

    def warm_up(self) -> None: ...

    def close(self) -> None: ...
