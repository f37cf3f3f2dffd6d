"""Long runs of samples, kept in a temporary file so that memory follows beats and not samples.

The file has no name, and goes when its samples do. They are mapped, and so read like any array.
"""

import mmap
import tempfile
import threading
from typing import IO
from weakref import WeakSet

import numpy as np

from analysis.core.arrays import Floats
from analysis.errors import PassingError

MOST_IN_MEMORY = 24_000_000  # samples of one channel: a day at 250 Hz stays
PIECE = 1 << 21
_maps: WeakSet[mmap.mmap] = WeakSet()
_lock = threading.Lock()


class Spool:
    """One channel's samples, given in order."""

    def __init__(self, expected: int = 0) -> None:
        self._file: IO[bytes] | None = None
        self._held = np.empty(expected if expected <= MOST_IN_MEMORY else 0, np.float32)
        self._expected, self.size = expected, 0

    def append(self, values: Floats) -> None:
        end = self.size + len(values)
        if self._file is None and max(end, self._expected) <= MOST_IN_MEMORY:
            if end > len(self._held):
                self._held.resize(end, refcheck=False)
            self._held[self.size : end] = values
        else:
            self._write(np.ascontiguousarray(values, np.float32))
        self.size = end

    def skip_to(self, size: int) -> None:
        """Leave a gap."""
        while self.size < size:
            self.append(np.full(min(size - self.size, PIECE), np.nan, np.float32))

    def finish(self) -> Floats:
        if self._file is None:
            return self._held if len(self._held) == self.size else self._held[: self.size]
        with self._file as file:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        with _lock:
            _maps.add(mapped)
        return np.frombuffer(mapped, np.float32)

    def _write(self, values: Floats) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 (`finish` closes it)
                self._file.write(self._held[: self.size].data)
                self._held = np.empty(0, np.float32)
            self._file.write(values.data)
            self._file.flush()
        except OSError as error:
            raise PassingError(
                f"A long recording is kept in ‘{tempfile.gettempdir()}’ while it is read, and that "
                f"failed ({error.strerror}). Free space there, or set TMPDIR to another folder."
            ) from error

    def __del__(self) -> None:
        if self._file:
            self._file.close()


def release_pages() -> None:
    """Hand back the memory of samples that have been read. Windows does so by itself."""
    with _lock:
        maps = list(_maps) if hasattr(mmap, "MADV_DONTNEED") else []
    for mapped in maps:
        mapped.madvise(mmap.MADV_DONTNEED)
