"""Files on their way in: received in chunks, unpacked, then moved into a case."""

import filecmp
import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO

from analysis import readers
from analysis.core import InputError
from analysis.readers import limits
from analysis.readers.options import ReadOptions
from workspace.cases.case import CaseFile, DeviceMapping, Upload
from workspace.cases.grouping import likely_clock
from workspace.disk.atomic import move, remove

STALE_S = 2 * 86_400
IDLE_PART_S = 600
SHARED_BYTES = 64 * 1024  # a file this small, such as a protocol's events, may be many people's
SPARE_BYTES = 64 * 1024**2  # left free, so that edits can still be saved
_WFDB = (".hea", ".dat", ".mat", ".atr")
_COPY_BYTES = 1024**2
_LONGEST_NAME_BYTES = 240
_WINDOWS_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class Batch:
    """One batch of uploads that belongs to no case yet."""

    def __init__(self, incoming: Path, token: str | None = None) -> None:
        self.token = token or secrets.token_hex(16)
        if not re.fullmatch(r"[0-9a-f]{32}", self.token):
            raise InputError("This upload is not known. Reload the page and drop the files again.")
        self._folder = incoming / self.token
        self._files = self._folder / "files"

    def receive(self, name: str, size: int, offset: int, chunk: IO[bytes]) -> None:
        """Add a chunk. The file appears in the draft only once it is whole."""
        target = self._target(name)
        part = self._folder / (hashlib.sha256(name.encode()).hexdigest() + ".part")
        self._files.mkdir(parents=True, exist_ok=True)
        if offset == 0:
            self._check_room(name, size)
            part.write_bytes(b"")
        if not (part.exists() and 0 <= offset <= part.stat().st_size):
            raise InputError(f"The upload of ‘{name}’ was interrupted. Drop the file again.")
        with part.open("r+b") as file:
            file.truncate(offset)  # a chunk may be sent twice
            file.seek(offset)
            while block := chunk.read(_COPY_BYTES):
                if file.tell() + len(block) > size:
                    raise InputError(f"‘{name}’ grew while it was uploaded. Drop it again.")
                file.write(block)
            whole = file.tell() == size
        if whole:
            self._place(part, target)

    def copy_in(self, record: readers.Record) -> list[str]:
        """Copy a record, or a folder of them, from elsewhere on this machine. Returns its keys."""
        before = {self.key(each) for each in self.records()}
        home = record.path.parent
        paths = sorted(record.path.rglob("*")) if record.path.is_dir() else [record.path]
        subfolder = str(len(before))  # two records may share a file name
        for path in (path for path in (*paths, *record.companions) if path.is_file()):
            name = f"{subfolder}/{path.absolute().relative_to(home.absolute()).as_posix()}"
            with path.open("rb") as source:
                self.receive(name, path.stat().st_size, 0, source)
        return [key for key in map(self.key, self.records()) if key not in before]

    def complete(self, halves: Sequence[Path]) -> str | None:
        """Copy in files that form one record with some of ours, and return that record's key."""
        ours = {path for record in self.records() for path in (record.path, *record.companions)}
        copies = [self._files / path.name for path in halves]
        if not (
            ours
            and ours.isdisjoint(copies)
            and all(p.suffix.lower() in _WFDB and p.is_file() for p in halves)
        ):
            return None
        for path, copy in zip(halves, copies, strict=True):
            shutil.copyfile(path, copy)
        for record in self.records():
            paths = {record.path, *record.companions}
            if paths & ours and paths >= set(copies):
                return self.key(record)
        for copy in copies:
            remove(copy)
        return None

    def records(self) -> list[readers.Record]:
        return readers.find_records(sorted(p for p in self._files.rglob("*") if p.is_file()))

    def case_zips(self) -> list[Path]:
        """Whole cases that were dropped. They are set aside, not unpacked."""
        return sorted(path for path in self._folder.glob("cases/**/*") if path.is_file())

    def key(self, record: readers.Record) -> str:
        return record.path.relative_to(self._files).as_posix()

    def remove(self, key: str) -> None:
        for record in self.records():
            if self.key(record) == key:
                for path in (record.path, *record.companions):
                    remove(path)

    def split_off(self, records: Sequence[readers.Record]) -> "Batch":
        """A draft of its own for some of the records, which keep their keys."""
        other = Batch(self._folder.parent)
        for path in (path for record in records for path in (record.path, *record.companions)):
            target = other._files / path.relative_to(self._files)
            target.parent.mkdir(parents=True, exist_ok=True)
            move(path, target)
        return other

    def drop_unfinished(self) -> None:
        for part in self._folder.glob("*.part"):
            remove(part)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def move_into(
        self,
        case_folder: Path,
        clocks: Mapping[str, str],
        options: Mapping[str, ReadOptions],
        mappings: Sequence[DeviceMapping],
    ) -> tuple[CaseFile, ...]:
        """Hand the files to a case. `clocks` and `options` are by key, and may leave some out."""
        batch = f"uploads/{secrets.token_hex(4)}"
        files = []
        for record in self.records():
            key, suffix = self.key(record), record.path.suffix.lower()
            uploads = tuple(self._describe(p, batch) for p in (record.path, *record.companions))
            own = options.get(key, ReadOptions())
            offered = tuple(m for m in mappings if m.suffix == suffix and own == ReadOptions())
            files.append(CaseFile(uploads, clocks.get(key, likely_clock(key)), own, offered))
        if not files:
            raise InputError("There are no files to add. Drop a recording first.")
        (case_folder / "uploads").mkdir(parents=True, exist_ok=True)
        move(self._files, case_folder / batch)
        self.discard()
        return tuple(files)

    def _describe(self, path: Path, batch: str) -> Upload:
        with path.open("r+b") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            os.fsync(file.fileno())
        name = path.relative_to(self._files).as_posix()
        return Upload(f"{batch}/{name}", sha256, path.stat().st_size)

    def _target(self, name: str) -> Path:
        parts = [re.sub(r'[<>:"|?*\x00-\x1f]', "_", part) for part in re.split(r"[/\\]", name)]
        parts = ["_" + p if _WINDOWS_DEVICES.fullmatch(p) else p for p in parts if p.strip(". ")]
        if not parts or any(len(part.encode()) > _LONGEST_NAME_BYTES for part in parts):
            raise InputError(f"‘{name}’ can't be a file's name here. Give it a short, plain one.")
        return self._files.joinpath(*parts)

    def _check_room(self, name: str, size: int) -> None:
        if size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"‘{name}’ is {size / 1024**3:.1f} GB, and the limit is "
                f"{limits.MAX_FILE_BYTES // 1024**3} GB. Export a shorter stretch of it."
            )
        if size + SPARE_BYTES > shutil.disk_usage(self._folder).free:
            raise InputError(
                f"There is no room for ‘{name}’ on the server’s disk. Free some space."
            )

    def _place(self, part: Path, wanted: Path) -> None:
        """Devices name every export alike, so a name that is taken goes in a folder of its own.

        It keeps the name, by which the files of a record find each other.
        """
        whole_case = readers.is_case_zip(part)
        home = self._folder / "cases" if whole_case else self._files
        name = Path(wanted.name) if whole_case else wanted.relative_to(self._files)
        for number in count(1):
            target = home / name if number == 1 else home / f"upload {number}" / name
            # Half of a record may be the same while its other half is not.
            alone = target.suffix.lower() not in _WFDB
            if alone and target.is_file() and filecmp.cmp(part, target, shallow=False):
                remove(part)
                return
            if not any(path.exists() for path in (target, _unpacked(target))):
                break
        target.parent.mkdir(parents=True, exist_ok=True)
        move(part, target)
        if not whole_case and readers.is_archive(target):
            try:
                readers.unpack(target, target.parent if _is_gzip(target) else _unpacked(target))
            finally:
                remove(target)


def _is_gzip(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _unpacked(archive: Path) -> Path:
    """A lone gzipped file belongs beside its neighbours; a zip keeps to itself."""
    return archive.with_name(archive.stem if _is_gzip(archive) else f"{archive.stem}_files")


def discard_stale(incoming: Path) -> None:
    for folder in incoming.glob("*"):
        with suppress(OSError):
            if time.time() - max(p.stat().st_mtime for p in (folder, *folder.rglob("*"))) > STALE_S:
                shutil.rmtree(folder)


def discard_copies(incoming: Path, uploads: Sequence[Path]) -> None:
    """Delete what was dropped of these files, whole or in part, and never made into a case."""
    telling = min(SHARED_BYTES, max((path.stat().st_size for path in uploads), default=0))
    for draft in incoming.iterdir():
        with suppress(FileNotFoundError):  # it has just become a case
            files = [path for path in draft.rglob("*") if path.is_file()]
            copies = [file for file in files if any(_is_copy(file, each) for each in uploads)]
            if copies and copies == files:
                remove(draft)
                continue
            # An interrupted zip can't be compared with what came out of it.
            parts = [
                p for p in draft.glob("*.part") if time.time() - p.stat().st_mtime > IDLE_PART_S
            ]
            for path in {
                *parts,
                *(c for c in copies if c.stat().st_size >= telling or c.suffix == ".part"),
            }:
                remove(path)


def _is_copy(file: Path, upload: Path) -> bool:
    if file.suffix != ".part":
        return filecmp.cmp(file, upload, shallow=False)
    with file.open("rb") as part, upload.open("rb") as whole:
        begun = part.read(_COPY_BYTES)
        return bool(begun) and whole.read(len(begun)) == begun
