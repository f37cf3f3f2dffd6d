"""Read a case's files, once. One that can't be read is set aside with its reason."""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from analysis import readers
from analysis.core import InputError, Recording
from analysis.errors import AmbiguousFileError, PassingError, Question
from analysis.readers.options import ReadOptions
from workspace.cases.case import CaseFile, DeviceMapping
from workspace.disk.cache import StageCache
from workspace.disk.waveforms import WaveformStore

QUICK_S, PATIENCE = 1.0, 20  # a slow failure is not tried again for this many times as long
Stamps = tuple[tuple[Path, int, int], ...]


@dataclass(frozen=True, eq=False)
class Loaded:
    """What came of reading one file."""

    options: ReadOptions  # the file's own, or a device mapping's
    recording: Recording | None = None
    mapping: str | None = None
    error: str | None = None
    question: Question | None = None
    passing: bool = False  # whether the error is the computer's rather than the file's
    recovered: bool = False  # whether it was read after an error, which earlier results still show


@dataclass(frozen=True)
class _Failure:
    """It stands while the files are as they were; a passing one, only until it is tried again."""

    loaded: Loaded
    stamps: Stamps
    again_at: float


class Loader:
    def __init__(self, cache: StageCache, waveforms: WaveformStore) -> None:
        self._cache, self._waveforms = cache, waveforms
        self._unstored: dict[str, Loaded] = {}

    def cached(self, file: CaseFile) -> Loaded | None:
        if self._unstored and (kept := self._unstored.get(self._key(file))):
            return kept
        loaded = self._read_before(file)
        if loaded is None or loaded.recording is None:
            failure = self._failure(file)
            stands = failure and failure.stamps == _stamps(path for path, *_ in failure.stamps)
            return failure.loaded if failure and stands else None
        recording = self._waveforms.attach(loaded.recording)
        return replace(loaded, recording=recording) if recording else None

    def has_failed(self, file: CaseFile) -> bool:
        return self._read_before(file) is None and self._failure(file) is not None

    def has_recovered(self, file: CaseFile) -> bool:
        loaded = self._read_before(file)
        return loaded is not None and loaded.recovered

    def load(self, folder: Path, file: CaseFile) -> Loaded:
        loaded = self.cached(file)
        if loaded and loaded.recording:
            return loaded
        failure, begun = self._failure(file), time.time()
        stamps = _stamps(folder / upload.path for upload in file.uploads)
        if failure and failure.stamps == stamps and begun < failure.again_at:
            return failure.loaded
        loaded = _unsound(folder, file) or _read(folder / file.path, file)
        if loaded.recording is None:
            took_s = time.time() - begun
            wait_s = PATIENCE * took_s if took_s > QUICK_S else 0
            failure = _Failure(loaded, stamps, begun + wait_s if loaded.passing else math.inf)
            self._cache.of_case(folder.name).put(self._cache.key("failure", file), failure)
            return loaded
        loaded = replace(loaded, recovered=failure is not None)
        try:
            bare = loaded.recording and self._waveforms.put(loaded.recording)
        except OSError:  # the disk is full, so the samples stay in memory
            self._unstored[self._key(file)] = loaded
            return loaded
        self._cache.of_case(folder.name).put(self._key(file), replace(loaded, recording=bare))
        return self.cached(file) or loaded

    def forget(self) -> None:
        self._unstored.clear()
        self._waveforms.unmap()

    def keep_only(self, files: Iterable[CaseFile]) -> None:
        """Delete the stored samples of every other file."""
        found = (self._cache.get(self._key(file)) for file in files)
        self._waveforms.keep_only(each.recording for each in found if each and each.recording)

    def _read_before(self, file: CaseFile) -> Loaded | None:
        key = self._key(file)
        return self._unstored.get(key) or self._cache.get(key)

    def _failure(self, file: CaseFile) -> _Failure | None:
        return self._cache.get(self._cache.key("failure", file))

    def _key(self, file: CaseFile) -> str:
        uploads = [(upload.name, upload.sha256) for upload in file.uploads]
        return self._cache.key("read", uploads, file.options, file.mappings)


def _stamps(paths: Iterable[Path]) -> Stamps:
    stamps = []
    for path in paths:
        try:
            found = path.stat()
            stamps.append((path, found.st_size, max(found.st_mtime_ns, found.st_ctime_ns)))
        except OSError:
            stamps.append((path, -1, -1))
    return tuple(stamps)


def _unsound(folder: Path, file: CaseFile) -> Loaded | None:
    """Results are kept under the uploads' hashes, so no other bytes may give any."""
    for upload in file.uploads:
        if fault := upload.fault_in(folder):
            error = f"‘{upload.name}’ {fault}. Restore it from a backup, or add it again."
            return Loaded(file.options, error=error)
    return None


def channel_names(recording: Recording) -> tuple[str, ...]:
    return tuple(sorted(channel.name for channel in recording.channels))


def _read(path: Path, file: CaseFile) -> Loaded:
    plain = _try(path, file.options)
    for mapping in file.mappings:
        if _may_suit(mapping, plain):
            with suppress(InputError):
                recording = readers.read(path, mapping.options)
                if _has_channels(recording, mapping.channels):
                    return Loaded(mapping.options, recording, mapping.name)
    return plain


def _may_suit(mapping: DeviceMapping, plain: Loaded) -> bool:
    if plain.recording is None:
        return bool(plain.question) or mapping.options.sets_layout
    # Read as having no titles, any table of that width would have the mapping's channels.
    retitles = mapping.options.sets_layout and mapping.options.title_row != 0
    return retitles or _has_channels(plain.recording, mapping.channels)


def _has_channels(recording: Recording, names: tuple[str, ...]) -> bool:
    """By their names now, or by those that they had when the mapping was saved."""
    formerly = {channel.former_name or channel.name for channel in recording.channels}
    since_dropped = set(recording.former_channels)
    return channel_names(recording) == names or formerly == set(names) - since_dropped


def _try(path: Path, options: ReadOptions) -> Loaded:
    try:
        return Loaded(options, readers.read(path, options))
    except AmbiguousFileError as error:
        return Loaded(options, error=error.question.text, question=error.question)
    except InputError as error:
        return Loaded(options, error=str(error), passing=isinstance(error, PassingError))
