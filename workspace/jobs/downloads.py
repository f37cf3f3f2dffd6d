"""Exports as jobs. Each leaves one file in the cache, until it is fetched."""

import secrets
import time
from contextlib import suppress
from pathlib import Path

from workspace.cases.store import Workspace
from workspace.disk.atomic import remove, write_atomic
from workspace.jobs.board import Job

ABANDONED_S = 3600.0
# By name, since what draws an export is above this layer.
_TASKS = "commands.exporting"
WARM_UP = Job("warm-up-exports", f"{_TASKS}:warm_up", ())


def download_job(case_id: str, number: int, format: str, hidden: bool, view: str) -> Job:
    """Never the same job twice: a report also tells of the subject's other cases."""
    key = f"{case_id}-{format}-{'hidden' if hidden else 'named'}-{secrets.token_hex(8)}"
    return Job(key, f"{_TASKS}:prepare_download", (key, case_id, number, format, int(hidden), view))


def same_download(key: str, job: Job) -> bool:
    return key.rpartition("-")[0] == job.key.rpartition("-")[0]


def put_download(workspace: Workspace, key: str, data: bytes) -> None:
    folder = _folder(workspace)
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_S:
                remove(path)
    write_atomic(folder / key, data)


def take_download(workspace: Workspace, key: str) -> bytes | None:
    path = _folder(workspace) / key
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return None
    remove(path)
    return data


def _folder(workspace: Workspace) -> Path:
    return workspace.root / "cache" / "exports"
