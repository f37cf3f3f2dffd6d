"""Who viewed, changed or exported what: a line of JSON each, in a file for each month."""

import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import msgspec
from cachetools import TTLCache

from workspace.disk.atomic import PRIVATE_FOLDER

ONE_VIEWING_S = 600
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    time: str
    who: str
    did: str
    case: str = ""
    detail: str = ""
    format: int = 1


class AuditLog:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._viewing: TTLCache[tuple[str, str], bool] = TTLCache(10_000, ONE_VIEWING_S)

    def record(self, who: str, did: str, case: str = "", detail: str = "") -> None:
        now = datetime.now(UTC)
        line = msgspec.json.encode(Entry(now.isoformat(timespec="seconds"), who, did, case, detail))
        try:
            self._folder.mkdir(PRIVATE_FOLDER, exist_ok=True)
            with self._lock, (self._folder / f"{now:%Y-%m}.jsonl").open("a+b") as file:
                # A line that a full disk cut short must not swallow the next.
                file.seek(max(file.tell() - 1, 0))
                torn = file.read(1) not in (b"", b"\n")
                file.write((b"\n" if torn else b"") + line + b"\n")
        except OSError as error:
            log.error("The audit log can't be written (%s): %s", error.strerror, line.decode())

    def viewed(self, who: str, case: str) -> None:
        """Every plot is a request of its own, so a viewing is noted once in ten minutes."""
        with self._lock:
            if (who, case) in self._viewing:
                return
            self._viewing[who, case] = True
        self.record(who, "viewed", case)

    def forget(self, case: str) -> None:
        """Blank the details of a case's lines, in place, so that none added meanwhile is lost."""
        for path in self._folder.glob("*.jsonl"):
            with self._lock, path.open("r+b") as file:
                for found in re.finditer(rb"[^\n]+", file.read()):
                    if f'"case":"{case}"'.encode() in found[0]:
                        file.seek(found.start())
                        file.write(_without_detail(found[0]).ljust(len(found[0])))
                file.flush()
                os.fsync(file.fileno())

    def latest_first(self) -> Iterator[Entry]:
        for path in sorted(self._folder.glob("*.jsonl"), reverse=True):
            for line in reversed(path.read_bytes().splitlines()):
                with suppress(msgspec.MsgspecError):
                    yield msgspec.json.decode(line, type=Entry)


def _without_detail(line: bytes) -> bytes:
    try:
        return msgspec.json.encode(replace(msgspec.json.decode(line, type=Entry), detail=""))
    except msgspec.MsgspecError:  # it was cut short
        return b""
