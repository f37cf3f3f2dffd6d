"""Zip and gzip files, unpacked within the limits and never outside the folder given."""

import gzip
import re
import tarfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from analysis.core import InputError
from analysis.readers import limits
from analysis.readers.recognising.records import is_litter
from analysis.readers.recognising.sniffing import GZIP, TAR, ZIP, sniff

CASE_MANIFEST = "hemoreview-case.json"  # what marks a zip as a whole case
_CHUNK = 1 << 20
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile, tarfile.TarError)


def is_archive(path: Path) -> bool:
    """Zip, gzip or tar; not the formats that only use them inside, such as .xlsx and .vital."""
    try:
        return sniff(path) in (ZIP, GZIP, TAR)
    except OSError:
        return False


def unpack(path: Path, into: Path) -> list[Path]:
    """The files of an archive, and of archives inside it, written under `into`."""
    unpacker = _Unpacker(path.name, [])
    try:
        files = unpacker.unpack(path, into, depth=1)
    except (InputError, RuntimeError, *_DAMAGE) as error:
        for file in unpacker.written:
            file.unlink(missing_ok=True)
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"‘{path.name}’ can't be unpacked: it is damaged, cut short or compressed in an "
            "unusual way. Unpack it yourself and add its files, or copy it again."
        ) from error
    if not files:
        raise InputError(f"‘{path.name}’ is an archive with no files in it. Pack it again.")
    return files


@dataclass
class _Unpacker:
    name: str
    written: list[Path]
    total_bytes: int = 0

    def unpack(self, path: Path, into: Path, depth: int) -> list[Path]:
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise self._refusal("has archives nested too deeply")
        found = sniff(path)
        if found is GZIP:
            with gzip.open(path) as source:
                name = re.sub(r"(?i)\.gz(ip)?$", "", re.sub(r"(?i)\.tgz$", ".tar", path.name))
                files = [self._write(source, into, name or "file")]  # type: ignore[arg-type]
        else:
            files = self._tar(path, into) if found is TAR else self._zip(path, into)
        unpacked = []
        for file in files:
            if is_archive(file):
                # Beside its neighbours, so that a .dat.gz still finds its header.
                alone = sniff(file) is not ZIP
                folder = file.parent if alone else file.with_name(f"{file.stem}_files")
                unpacked += self.unpack(file, folder, depth + 1)
                file.unlink()
            else:
                unpacked.append(file)
        return unpacked

    def _zip(self, path: Path, into: Path) -> list[Path]:
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.filename.endswith(("/", "\\"))
                and not is_litter(Path(member.filename))
            ]
            self._check(len(members), sum(member.file_size for member in members), 0)
            self._check(0, 0, max((member.file_size for member in members), default=0))
            if any(member.flag_bits & 1 for member in members):
                raise self._refusal("is protected by a password")
            files = []
            for member in members:
                with archive.open(member) as source:
                    files.append(self._write(source, into, member.filename))
            return files

    def _tar(self, path: Path, into: Path) -> list[Path]:
        files = []
        with tarfile.open(path, "r:") as archive:
            for member in archive:
                wanted = member.isfile() and not is_litter(Path(member.name))
                if wanted and (source := archive.extractfile(member)):
                    self._check(1, member.size, member.size)
                    files.append(self._write(source, into, member.name))
        return files

    def _write(self, source: IO[bytes], into: Path, name: str) -> Path:
        """Always as a new plain file, so a link in the archive leads nowhere."""
        parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
        if not parts or ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
            raise self._refusal("has a file whose path leads outside the archive")
        target = into.joinpath(*(re.sub(r'[<>:"|?*\x00-\x1f]', "_", part) for part in parts))
        if not target.resolve().is_relative_to(into.resolve()):
            raise self._refusal("has a file whose path leads outside the archive")
        target.parent.mkdir(parents=True, exist_ok=True)
        stem, copy = target.stem, 1
        while target.exists():
            copy += 1
            target = target.with_stem(f"{stem}_{copy}")
        self._check(1, 0, 0)
        with target.open("xb") as sink:
            self.written.append(target)
            while chunk := source.read(_CHUNK):
                self._check(0, len(chunk), sink.tell() + len(chunk))
                self.total_bytes += sink.write(chunk)
        return target

    def _check(self, more_files: int, more_bytes: int, file_bytes: int) -> None:
        if len(self.written) + more_files > limits.MAX_ARCHIVE_FILES:
            raise self._refusal(f"holds more than {limits.MAX_ARCHIVE_FILES:,} files")
        if self.total_bytes + more_bytes > limits.MAX_UNPACKED_BYTES:
            raise self._refusal(f"unpacks to more than {limits.MAX_UNPACKED_BYTES / 1024**3:g} GB")
        if file_bytes > limits.MAX_FILE_BYTES:
            raise self._refusal(f"holds a file of more than {limits.MAX_FILE_BYTES / 1024**3:g} GB")

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"‘{self.name}’ {cause}. Unpack it yourself, and add the files you need.")


def is_case_zip(path: Path) -> bool:
    """The manifest is written first, so even a zip that was cut short is known by it."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(100)
    if not head.startswith(b"PK"):
        return False
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(path) as zip,
    ):
        return any(name.rpartition("/")[2] == CASE_MANIFEST for name in zip.namelist())
    return CASE_MANIFEST.encode() in head
