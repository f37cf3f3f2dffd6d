"""A case as one zip: its uploads, revisions and models, after a manifest of their hashes."""

import hashlib
import io
import os
import re
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from analysis.core import InputError
from analysis.readers import limits
from analysis.readers.recognising.archives import CASE_MANIFEST
from analysis.version import __version__
from workspace.cases.case import FORMAT, Author
from workspace.cases.drafts import SPARE_BYTES
from workspace.cases.history import History
from workspace.cases.store import Workspace
from workspace.disk.atomic import move, sync_folder

ZIP_FORMAT = 1
LARGEST_MANIFEST_BYTES = 32 * 1024**2
LARGEST_REVISION_BYTES = 64 * 1024**2
NEVER_HIDDEN = (
    "A case’s zip holds its original files and its history, so its identifiers can't be hidden. "
    "Share the report, the slides or the data instead."
)
_BLOCK_BYTES = 1024**2
_PART = r"(?![. ]+(?:/|$))[^/\\:\x00-\x1f]+"
_MEMBER = re.compile(rf"revisions/\d{{6,}}\.json|models/{_PART}|uploads(?:/{_PART})+")
BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class ZipEntry:
    sha256: str
    size: int


@dataclass(frozen=True)
class Manifest:
    """Later versions must read this: add fields with defaults, rename none."""

    format: int
    case_format: int
    version: str
    files: dict[str, ZipEntry]


class _Formats(msgspec.Struct):
    format: int
    case_format: int = FORMAT


class Damaged(Exception):
    """What is wrong with a zip, as a clause."""


class _Sink(io.RawIOBase):
    """Collects what the zip writes, so that it can be sent on in pieces."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self.pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        taken, self.pieces = b"".join(self.pieces), []
        return taken


def zipped(workspace: Workspace, case_id: str) -> Iterator[bytes]:
    """The zip, in pieces. A case that isn't whole is refused before the first."""
    folder, history = workspace.folder(case_id), workspace.history(case_id)
    numbers = history.numbers()
    files = _uploads(history, numbers)
    for name, member in files.items():
        if not (folder / name).is_file() or (folder / name).stat().st_size != member.size:
            raise InputError(
                f"‘{name}’ is missing from the case’s folder, or cut short, so the case can't be "
                "exported whole. Restore it from a backup."
            )
    small = [folder / "revisions" / f"{number:06d}.json" for number in numbers]
    for path in (*small, *sorted((folder / "models").glob("[!.]*"))):
        data = path.read_bytes()
        files[path.relative_to(folder).as_posix()] = ZipEntry(
            hashlib.sha256(data).hexdigest(), len(data)
        )
    return _pieces(folder, Manifest(ZIP_FORMAT, FORMAT, __version__, files))


def _uploads(history: History, numbers: list[int]) -> dict[str, ZipEntry]:
    """Every upload that any revision names, so that undo works on the other side."""
    found: dict[str, ZipEntry] = {}
    for number in numbers:
        for upload in (u for file in history.get(number).case.files for u in file.uploads):
            member = ZipEntry(upload.sha256, upload.size)
            if found.setdefault(upload.path, member) != member:
                raise InputError(f"The case’s revisions disagree about ‘{upload.name}’.")
    return found


def _pieces(folder: Path, manifest: Manifest) -> Iterator[bytes]:
    sink = _Sink()
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(CASE_MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
        for name, member in manifest.files.items():
            large = member.size > zipfile.ZIP64_LIMIT // 2
            with (
                (folder / name).open("rb") as source,
                archive.open(name, "w", force_zip64=large) as to,
            ):
                while block := source.read(_BLOCK_BYTES):
                    to.write(block)
                    yield sink.take()
    yield sink.take()


def import_zip(workspace: Workspace, path: Path, author: Author) -> str:
    """Add the case in a zip, whole or not at all, and return its new id."""
    case_id = secrets.token_hex(5)
    building = workspace.root / "incoming" / f"case-{case_id}"
    try:
        with zipfile.ZipFile(path) as archive:
            manifest, prefix = _manifest(archive, path.name)
            _check_room(manifest, path.name, workspace.root)
            for name, member in manifest.files.items():
                extract(archive, prefix + name, member, building / name)
        _check_whole(building, manifest)
        move(building, workspace.root / "cases" / case_id)
    except (Damaged, msgspec.MsgspecError, *BAD_ZIP) as error:
        cause = str(error) if isinstance(error, Damaged) else "it is cut short or can't be unpacked"
        raise InputError(
            f"‘{path.name}’ is damaged: {cause}. Nothing was imported. Export the case again, or "
            "get another copy."
        ) from error
    finally:
        shutil.rmtree(building, ignore_errors=True)
    sync_folder(workspace.root / "cases")
    workspace.audit.record(author.name, "created", case_id, "Imported from a zip")
    return case_id


def _manifest(archive: zipfile.ZipFile, file: str) -> tuple[Manifest, str]:
    """Also the folder that it is in: a zip that was unpacked and packed again has one."""
    named = (name for name in archive.namelist() if name.rpartition("/")[2] == CASE_MANIFEST)
    name = min(named, key=len, default=CASE_MANIFEST)
    with archive.open(name) as source:
        data = source.read(LARGEST_MANIFEST_BYTES)
    stamp = msgspec.json.decode(data, type=_Formats)
    if stamp.format > ZIP_FORMAT or stamp.case_format > FORMAT:
        raise InputError(
            f"‘{file}’ was exported by a newer hemoreview than this one ({__version__}). Nothing "
            "was imported. Upgrade, and import it again."
        )
    manifest = msgspec.json.decode(data, type=Manifest)
    if len({name.casefold() for name in manifest.files}) < len(manifest.files):
        raise Damaged("it lists a file twice")
    for member, listed in manifest.files.items():
        largest = limits.MAX_FILE_BYTES if member.startswith("uploads") else LARGEST_REVISION_BYTES
        if not (_MEMBER.fullmatch(member) and 0 <= listed.size <= largest):
            raise Damaged(f"‘{member}’ has no place in a case")
    return manifest, name.removesuffix(CASE_MANIFEST)


def _check_room(manifest: Manifest, file: str, root: Path) -> None:
    size = sum(member.size for member in manifest.files.values())
    if size + SPARE_BYTES > shutil.disk_usage(root).free:
        raise InputError(
            f"‘{file}’ unpacks to {size / 1024**3:.1f} GB, and there is no room for that. Nothing "
            "was imported. Free some space."
        )


def extract(archive: zipfile.ZipFile, name: str, member: ZipEntry, target: Path) -> None:
    try:
        size = archive.getinfo(name).file_size
    except KeyError:
        raise Damaged(f"‘{name}’ is missing from it") from None
    digest = hashlib.sha256()
    if size == member.size:
        target.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as source, target.open("xb") as to:
            while block := source.read(_BLOCK_BYTES):
                digest.update(block)
                to.write(block)
            to.flush()
            os.fsync(to.fileno())
    if size != member.size or digest.hexdigest() != member.sha256:
        raise Damaged(f"‘{name}’ is not as it was exported")


def _check_whole(folder: Path, manifest: Manifest) -> None:
    history = History(folder)
    numbers = history.numbers()
    try:
        uploads = _uploads(history, numbers)
        in_order = numbers and [history.get(number).number for number in numbers] == numbers
    except InputError:
        raise Damaged("one of its revisions can't be read") from None
    if not in_order:
        raise Damaged("its history is incomplete")
    for name, member in uploads.items():
        if not name.startswith("uploads/") or manifest.files.get(name) != member:
            raise Damaged(f"its history names ‘{name}’, which it doesn’t hold")
