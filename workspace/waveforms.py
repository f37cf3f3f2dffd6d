"""Samples kept as files by their hash, so that they can be memory-mapped."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.recording import Recording, Signal
from workspace.atomic import atomic_file

DISK_BYTES = 32 * 1024**3
_NO_SAMPLES = np.empty(0, np.float32)


class WaveformStore:
    """Part of the cache: anything here can be read again from the uploads."""

    def __init__(self, folder: Path, size_limit: int = DISK_BYTES) -> None:
        self._folder, self._size_limit = folder, size_limit

    def put(self, recording: Recording) -> Recording:
        """Store the samples, and return the recording without them."""
        self._folder.mkdir(parents=True, exist_ok=True)
        signals = tuple(map(self._put, recording.signals))
        self._prune({self._path(signal) for signal in signals})
        return replace(recording, signals=signals)

    def attach(self, recording: Recording) -> Recording | None:
        """Map the samples back in; None if any are gone or damaged."""
        try:
            signals = tuple(replace(s, samples=self._map(s)) for s in recording.signals)
        except (OSError, ValueError, EOFError):
            return None
        return replace(recording, signals=signals)

    def _put(self, signal: Signal) -> Signal:
        samples = np.ascontiguousarray(signal.samples, np.float32)
        bare = replace(signal, samples=_NO_SAMPLES, digest=hashlib.sha256(samples.data).hexdigest())
        try:
            self._map(bare)
        except (OSError, ValueError, EOFError):
            with atomic_file(self._path(bare)) as file:
                np.save(file, samples)
        return bare

    def _map(self, signal: Signal) -> np.ndarray:
        samples = np.asarray(np.load(self._path(signal), mmap_mode="r"))
        with suppress(OSError):
            os.utime(self._path(signal))  # marks it as recently used
        return samples

    def _path(self, signal: Signal) -> Path:
        return self._folder / f"{signal.digest}.npy"

    def _prune(self, keep: set[Path]) -> None:
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.npy")]
            total = sum(stat.st_size for stat, _ in files)
            for stat, path in sorted(files, key=lambda file: file[0].st_mtime):
                if total > self._size_limit and path not in keep:
                    path.unlink()
                    total -= stat.st_size
