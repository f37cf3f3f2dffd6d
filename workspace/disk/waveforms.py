"""Samples and their min/max levels, kept as files by their hash so that they can be mapped."""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from analysis.core import Recording, Signal
from analysis.core.levels import Pyramid, build_levels, level_sizes
from analysis.core.parallel import in_parallel
from analysis.readers.limits import MAX_CHANNELS
from workspace.disk.atomic import atomic_file, remove

DISK_BYTES = 32 * 1024**3
RECENT_S = 30.0
MAPS_KEPT = 2 * MAX_CHANNELS
_NO_SAMPLES = np.empty(0, np.float32)
_DAMAGE = (OSError, ValueError, EOFError)


def _map_version(path: Path, inode: int, size: int) -> np.ndarray:
    """The inode and size only tell a kept map from that of a file since replaced or cut short.

    Python's own maps each keep a file descriptor open. Arrow's outlive the file that made them.
    """
    import pyarrow

    with path.open("rb") as file:
        np.lib.format.read_magic(file)
        shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
        start = file.tell()
    with pyarrow.memory_map(str(path)) as mapped:
        values = np.frombuffer(mapped.read_buffer(), dtype, offset=start)
    return values.reshape(shape, order="F" if by_column else "C")


class WaveformStore:
    """Part of the cache: anything here can be read again from the uploads."""

    def __init__(self, folder: Path, size_limit: int = DISK_BYTES) -> None:
        self._folder, self._size_limit = folder, size_limit
        self._mapped = lru_cache(MAPS_KEPT)(_map_version)

    def put(self, recording: Recording) -> Recording:
        """Store the samples, and return the recording without them."""
        self._folder.mkdir(parents=True, exist_ok=True)
        signals = tuple(in_parallel(self._put, recording.signals))
        self._prune({path for signal in signals for path in self._paths(signal)})
        return replace(recording, signals=signals)

    def attach(self, recording: Recording) -> Recording | None:
        """Map the samples back in; None if any are gone or damaged."""
        try:
            return replace(recording, signals=tuple(map(self._attach, recording.signals)))
        except _DAMAGE:
            return None

    def unmap(self) -> None:
        """Windows can't delete or replace a file that is mapped."""
        self._mapped.cache_clear()

    def keep_only(self, recordings: Iterable[Recording]) -> None:
        self.unmap()
        keep = {path for each in recordings for s in each.signals for path in self._paths(s)}
        for path in set(self._folder.glob("*")) - keep:
            remove(path)

    def _put(self, signal: Signal) -> Signal:
        samples = np.ascontiguousarray(signal.samples, np.float32)
        digest = hashlib.sha256(samples.data).hexdigest()
        bare = replace(signal, samples=_NO_SAMPLES, digest=digest, levels=None)
        try:
            self._attach(bare)
        except _DAMAGE:
            self.unmap()
            arrays = (samples, build_levels(samples))
            for path, array in zip(self._paths(bare), arrays, strict=True):
                with atomic_file(path) as file:
                    np.save(file, array)
        return bare

    def _attach(self, signal: Signal) -> Signal:
        samples, extremes = map(self._map, self._paths(signal))
        if extremes.shape != (2, sum(level_sizes(len(samples)))):
            raise ValueError("The levels are not of these samples.")
        return replace(signal, samples=samples, levels=Pyramid(samples, extremes))

    def _map(self, path: Path) -> np.ndarray:
        found = path.stat()
        if time.time() - found.st_mtime > RECENT_S:
            with suppress(OSError):
                os.utime(path)  # marks it as recently used
        return self._mapped(path, found.st_ino, found.st_size)

    def _paths(self, signal: Signal) -> tuple[Path, Path]:
        return self._folder / f"{signal.digest}.npy", self._folder / f"{signal.digest}.levels.npy"

    def _prune(self, keep: set[Path]) -> None:
        self.unmap()
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.npy")]
            total = sum(stat.st_size for stat, _ in files)
            for stat, path in sorted(files, key=lambda file: file[0].st_mtime):
                if total > self._size_limit and path not in keep:
                    with suppress(PermissionError):  # in use; the next oldest goes instead
                        path.unlink()
                        total -= stat.st_size
