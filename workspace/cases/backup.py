"""A whole workspace as one zip, taken while it is in use, and the way back from it."""

import hashlib
import os
import re
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import msgspec

from analysis.core import InputError
from analysis.core.wording import listing
from analysis.version import __version__
from workspace.cases.case_zip import BAD_ZIP, Damaged, ZipEntry, extract
from workspace.cases.history import History, now
from workspace.cases.store import Workspace
from workspace.disk.atomic import is_unfinished, move, nameless_file, patiently, remove, sync_folder
from workspace.disk.folders import REBUILT, make_folders

MANIFEST = "hemoreview-backup.json"
FORMAT = 2  # with that of the cases inside, so that an older release refuses before it restores
TRIES = 3
ABANDONED_S = 600
_BLOCK_BYTES = 1024**2
_OUTSIDE = re.compile(r"(^|/)\.{0,2}(/|$)|\x00" + (r"|[\\:]" if os.name == "nt" else ""))


@dataclass(frozen=True)
class Contents:
    """Later versions must read this: add fields with defaults, rename none."""

    format: int
    version: str
    begun: str
    files: dict[str, ZipEntry]

    @property
    def cases(self) -> int:
        return len({name.split("/")[1] for name in self.files if name.startswith("cases/")})


def back_up(workspace: Workspace, out: Path) -> Contents:
    """It holds every edit that was saved before it began, and each case whole."""
    if out.resolve().is_relative_to(workspace.root.resolve()):
        raise InputError(
            f"‘{out}’ is inside the workspace, and would be lost with it. Give a path elsewhere."
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    for left in filter(is_unfinished, out.parent.glob(".*.tmp")):  # by a backup that was killed
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > ABANDONED_S:
                left.unlink()
    # Until it is known to be whole, it must not take the place of an earlier one.
    unproven = out.with_name(f"{out.stem}-incomplete{out.suffix}")
    for _ in range(TRIES):
        # If a case is erased meanwhile, start again, so that none of it is kept.
        with suppress(_ErasedError):
            with nameless_file(unproven) as file:
                manifest, lacking = _write(workspace, file)
            if lacking:
                raise InputError(
                    f"The backup is not whole. Missing or damaged: {listing(lacking[:10])}. The "
                    f"rest is in ‘{unproven}’. Connect any disk that they are on, or restore them "
                    "from an earlier backup; `hemoreview check` lists every fault."
                )
            move(unproven, out)
            sync_folder(out.parent)
            return manifest
    raise InputError("Cases kept being erased during the backup. Take it when that is done.")


class _ErasedError(Exception):
    pass


def _write(workspace: Workspace, file: BinaryIO) -> tuple[Contents, list[str]]:
    manifest, ids = Contents(FORMAT, __version__, now(), {}), workspace.case_ids()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in _files(workspace.root, ids):
            name = path.relative_to(workspace.root).as_posix()
            with suppress(FileNotFoundError):  # an account, a model or a mapping just removed
                manifest.files[name] = _copy(path, archive, name)
        lacking = [f"‘{name}’" for each in ids for name in _lacking(workspace.root, each, manifest)]
        if not set(ids) <= set(workspace.case_ids()):
            raise _ErasedError
        archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    return manifest, lacking


def _lacking(root: Path, case_id: str, manifest: Contents) -> Iterator[str]:
    """What a case's revisions name, and the backup doesn't hold as it was uploaded."""
    home, history = f"cases/{case_id}", History(root / "cases" / case_id)
    held = [n for n in history.numbers() if f"{home}/revisions/{n:06d}.json" in manifest.files]
    for number in range(1, max(held, default=1) + 1):
        try:
            history.get(number)
        except InputError:
            yield f"{home}/revisions/{number:06d}.json"
    for upload in history.uploads(max(held, default=0)):
        if manifest.files.get(f"{home}/{upload.path}") != ZipEntry(upload.sha256, upload.size):
            yield f"{home}/{upload.path}"


def _files(root: Path, case_ids: list[str]) -> Iterator[Path]:
    for case_id in case_ids:
        # A revision is written after all that it names. So fix the last one first, then list.
        folder = root / "cases" / case_id
        last = max(History(folder).numbers(), default=0)
        for path in _under(folder):
            later = path.parent == folder / "revisions" and path.stem.isdecimal()
            if not (later and int(path.stem) > last):
                yield path
    for entry in sorted(root.iterdir()):
        if entry.name not in ("cases", *REBUILT) and not is_unfinished(entry):
            yield from _under(entry) if entry.is_dir() else [entry]


def _under(folder: Path) -> Iterator[Path]:
    """A folder that can't be read stops the backup: it must not pass for an empty one."""

    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        above = {path.resolve() for path in (Path(parent), *Path(parent).parents)}
        folders[:] = [name for name in folders if Path(parent, name).resolve() not in above]
        uploaded = Path(parent).is_relative_to(folder / "uploads")
        paths = (Path(parent, name) for name in sorted(names))
        yield from (path for path in paths if uploaded or not is_unfinished(path))


def _copy(path: Path, archive: zipfile.ZipFile, name: str) -> ZipEntry:
    digest, size = hashlib.sha256(), 0
    with (
        patiently(lambda: path.open("rb")) as source,
        archive.open(name, "w", force_zip64=True) as to,
    ):
        while block := source.read(_BLOCK_BYTES):
            digest.update(block)
            size += to.write(block)
    return ZipEntry(digest.hexdigest(), size)


def restore(backup: Path, root: Path) -> Contents:
    """Into a new workspace. Nothing is put in place until every file has been verified."""
    if root.is_dir() and any(
        entry.name not in REBUILT and (entry.is_file() or any(entry.iterdir()))
        for entry in root.iterdir()
    ):
        raise InputError(
            f"‘{root}’ is not empty, and a restore never overwrites. Give a new folder with "
            "--workspace, or move that one aside."
        )
    building = make_folders(root) / "incoming" / f"restore-{secrets.token_hex(5)}"
    try:
        with zipfile.ZipFile(backup) as archive:
            manifest = _manifest(archive, backup.name, root)
            building.mkdir()
            for name, member in manifest.files.items():
                extract(archive, name, member, building / name)
        # The cases come last, so that they are never there without the accounts that guard them.
        for entry in sorted(building.iterdir(), key=lambda each: each.name == "cases"):
            remove(root / entry.name)
            move(entry, root / entry.name)
        sync_folder(root)
    except (Damaged, msgspec.MsgspecError, *BAD_ZIP) as error:
        cause = str(error) if isinstance(error, Damaged) else "it is cut short, or not a backup"
        raise InputError(
            f"‘{backup.name}’ can't be restored: {cause}. Nothing was changed. Use another file "
            "that `hemoreview backup` wrote."
        ) from error
    finally:
        shutil.rmtree(building, ignore_errors=True)
    return manifest


def _manifest(archive: zipfile.ZipFile, file: str, root: Path) -> Contents:
    manifest = msgspec.json.decode(archive.read(MANIFEST), type=Contents)
    if manifest.format > FORMAT:
        raise InputError(f"‘{file}’ was written by a newer hemoreview. Upgrade to restore it.")
    for name in manifest.files:
        if _OUTSIDE.search(name) or name.split("/")[0] in REBUILT:
            raise Damaged(f"‘{name}’ has no place in a workspace")
    size = sum(member.size for member in manifest.files.values())
    if size > shutil.disk_usage(root).free:
        raise InputError(
            f"‘{file}’ unpacks to {size / 1024**3:.1f} GB, and ‘{root}’ has no room for that. Free "
            "some space."
        )
    return manifest
