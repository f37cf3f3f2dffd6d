"""Results of pure stages, on disk and in memory. Deleting or damaging it loses nothing."""

import copy
import errno
import logging
import os
import pickle
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from cachetools import LRUCache

from workspace.disk.atomic import remove
from workspace.disk.fingerprints import code_version, fingerprint

T = TypeVar("T")
BROKER_SETTING = "HEMOREVIEW_BROKER"  # if set, other machines may share the workspace
DISK_BYTES = 2 * 1024**3
MEMORY_BYTES = 384 * 1024**2
# SQLite's write-ahead log lives in memory that only one machine can see.
_ACROSS_MACHINES = {"sqlite_journal_mode": "truncate", "sqlite_mmap_size": 0}
_DISK_TROUBLE = (OSError, sqlite3.Error, diskcache.Timeout)
log = logging.getLogger(__name__)


class StageCache:
    """A Memo. It only ever unpickles what this program wrote, in a folder private to its owner."""

    def __init__(self, folder: Path, size_limit: int = DISK_BYTES) -> None:
        self._folder, self._size_limit = folder, size_limit
        self._lock = threading.Lock()
        self._memory: LRUCache[str, tuple[Any, int]] = LRUCache(MEMORY_BYTES, lambda e: e[1])
        self._open: list[diskcache.Cache] = []  # one at most; `of_case` shares the list
        self._owner = ""

    def __call__(self, stage: Callable[..., T], /, *arguments: Any) -> T:
        key = self.key(stage.__module__, stage.__qualname__, arguments)
        found = self.get(key)
        if found is None:
            found = (stage(*arguments),)  # in a tuple, since a stage may return None
            self.put(key, found)
        return found[0]

    def of_case(self, case_id: str) -> "StageCache":
        """The same cache, marking what it stores as that case's, so that `purge` can spare it."""
        view = copy.copy(self)
        view._owner = case_id
        return view

    @staticmethod
    def key(*parts: Any) -> str:
        return fingerprint((code_version(), parts))

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._memory:
                return self._memory[key][0]
        data = self._on_disk(lambda disk: disk.get(key))
        try:
            return self._remember(key, pickle.loads(data), len(data)) if data else None
        except Exception:  # a damaged pickle can raise anything
            return None

    def put(self, key: str, value: Any) -> None:
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._remember(key, value, len(data))
        self._on_disk(lambda disk: disk.set(key, data, tag=self._owner))

    def forget(self) -> None:
        """Empty the part that is in memory."""
        with self._lock:
            self._memory.clear()

    def purge(self, case_id: str) -> None:
        """Leave no byte that came from a case, or that is not known to have come from another."""

        def scrub(disk: diskcache.Cache) -> bool:
            sql = disk._sql  # diskcache has no public way to empty SQLite's log
            sql("UPDATE Cache SET tag = '' WHERE tag IS NULL")
            disk.evict("", retry=True)
            disk.evict(case_id, retry=True)
            named = {self._folder / (name or "") for (name,) in sql("SELECT filename FROM Cache")}
            for orphan in set(self._folder.rglob("*.val")) - named:
                remove(orphan)
            sql("VACUUM")
            return not sql("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]

        self.forget()
        if not self._on_disk(scrub):
            self.close()
            self._discard()
            if any(path.is_file() for path in self._folder.rglob("*")):
                raise OSError(errno.EBUSY, "the cache is in use")

    def close(self) -> None:
        with suppress(IndexError):
            self._open.pop().close()

    def _remember(self, key: str, value: T, size: int) -> T:
        with self._lock, suppress(ValueError):  # too large to keep
            self._memory[key] = (value, size)
        return value

    def _on_disk(self, action: Callable[[diskcache.Cache], T]) -> T | None:
        try:
            disk = next(iter(self._open), None)
            if disk is None or not (self._folder / diskcache.core.DBNAME).exists():
                self.close()
                disk = diskcache.Cache(
                    self._folder,
                    timeout=10,
                    size_limit=self._size_limit,
                    **(_ACROSS_MACHINES if os.environ.get(BROKER_SETTING) else {}),
                )
                self._open[:] = [disk]
            return action(disk)
        except _DISK_TROUBLE as error:
            log.warning("The cache is unusable (%s); carrying on without it.", error)
            self.close()
            if type(error) is sqlite3.DatabaseError:  # damage, not a full or busy disk
                self._discard()
            return None

    def _discard(self) -> None:
        for path in self._folder.rglob("*"):
            with suppress(OSError):
                path.unlink()
