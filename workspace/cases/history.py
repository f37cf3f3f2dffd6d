"""A case's numbered revisions. Undo, the history and the audit trail all come from them."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import msgspec

from analysis.core import InputError
from analysis.version import __version__
from workspace.accounts.audit import AuditLog
from workspace.cases.case import FORMAT, Author, Case, Revision, Upload
from workspace.disk.atomic import write_atomic


class ConflictError(InputError):
    """Someone else changed the same thing first. Nothing was saved."""


class _Stamp(msgspec.Struct):
    format: int


class History:
    """Revisions are only ever added, each by taking its number exclusively."""

    def __init__(self, folder: Path, audit: AuditLog | None = None) -> None:
        self._folder, self._audit = folder / "revisions", audit

    def numbers(self) -> list[int]:
        try:
            names = os.listdir(self._folder)  # noqa: PTH208 (several times quicker than a glob)
        except OSError:
            return []
        return sorted(int(n[:-5]) for n in names if n.endswith(".json") and n[:-5].isdecimal())

    def get(self, number: int | None = None) -> Revision:
        """A revision; by default, the latest."""
        path = self._path(max(self.numbers(), default=1) if number is None else number)
        where = f"‘{self._folder.parent.name}/revisions/{path.name}’"
        try:
            data = path.read_bytes()
            if msgspec.json.decode(data, type=_Stamp).format > FORMAT:
                raise InputError(f"{where} was saved by a newer hemoreview. Upgrade to open it.")
            return msgspec.json.decode(data, type=Revision)
        except (OSError, msgspec.MsgspecError) as error:
            raise InputError(
                f"{where} is missing or damaged. Restore it from a backup, or delete that file "
                "to go back to the revision before it."
            ) from error

    def uploads(self, last: int | None = None) -> list[Upload]:
        """All that any revision names, up to the `last`. A damaged one is passed over."""
        found: dict[Upload, None] = {}
        for number in (n for n in self.numbers() if last is None or n <= last):
            with suppress(InputError):
                found |= {u: None for file in self.get(number).case.files for u in file.uploads}
        return list(found)

    def begin(self, case: Case, author: Author, summary: str) -> Revision:
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._append(Revision(1, author, now(), summary, case))

    def save(
        self, seen: int, change: Callable[[Case], Case], author: Author, summary: str
    ) -> Revision:
        """Apply a change that was made while looking at revision `seen`.

        Others' later edits are kept, unless they touched the same thing: then nothing is saved.
        """

        def follow(latest: Revision) -> Revision | None:
            if latest.number != seen:
                before = self.get(seen).case
                self._refuse_overlap(seen, latest, _differences(before, change(before)), author)
            case = change(latest.case)
            if case == latest.case:
                return None
            return Revision(latest.number + 1, author, now(), summary, case, latest.number)

        return self._extend(follow)

    def undo(self, seen: int, author: Author) -> Revision:
        return self._step(seen, author, back=True)

    def redo(self, seen: int, author: Author) -> Revision:
        return self._step(seen, author, back=False)

    def _step(self, seen: int, author: Author, back: bool) -> Revision:
        def follow(latest: Revision) -> Revision | None:
            if (number := latest.undo_to if back else latest.redo_to) is None:
                return None
            self._refuse_overlap(seen, latest, None, author)
            to = self.get(number)
            summary = f"{'Undid' if back else 'Redid'}: {self._last_edit(latest if back else to)}"
            redo_to = latest.number if back else to.redo_to
            return Revision(latest.number + 1, author, now(), summary, to.case, to.undo_to, redo_to)

        return self._extend(follow)

    def go_back(self, seen: int, number: int, author: Author) -> Revision:
        case = self.get(number).case
        return self.save(seen, lambda _: case, author, f"Went back to revision {number}")

    def _last_edit(self, revision: Revision) -> str:
        """The edit that first led to this revision's state, which follows what it undoes to."""
        later = (self.get(n) for n in range((revision.undo_to or 0) + 1, revision.number))
        return next((r for r in later if r.case == revision.case), revision).summary

    def _refuse_overlap(
        self, seen: int, latest: Revision, touched: set[str] | None, author: Author
    ) -> None:
        for number in range(seen + 1, latest.number + 1):
            theirs = self.get(number)
            changed = _differences(self.get(number - 1).case, theirs.case)
            if theirs.author != author and (touched is None or touched & changed):
                raise ConflictError(
                    f"{theirs.author.name} changed this case in another window ({theirs.summary}). "
                    "Yours was not saved. The page now shows theirs: make your change again if it "
                    "still applies."
                )

    def _extend(self, follow: Callable[[Revision], Revision | None]) -> Revision:
        while True:
            latest = self.get()
            revision = follow(latest)
            try:
                return self._append(revision) if revision else latest
            except FileExistsError:
                continue  # another process took the number first

    def _append(self, revision: Revision) -> Revision:
        revision = replace(revision, version=__version__)
        data = msgspec.json.format(msgspec.json.encode(revision, enc_hook=lambda v: v.item()))
        try:
            # Never store what could not be opened again, such as a number that is not finite.
            revision = msgspec.json.decode(data, type=Revision)
        except msgspec.ValidationError as error:
            raise InputError(f"That value can't be saved ({error}). Enter another.") from error
        write_atomic(self._path(revision.number), data, exclusive=True)
        if self._audit:
            detail = f"Revision {revision.number}: {revision.summary}"
            self._audit.record(revision.author.name, "changed", self._folder.parent.name, detail)
        return revision

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:06d}.json"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _differences(before: Any, after: Any, path: str = "") -> set[str]:
    """The fields that differ, such as ".edits.baseline"."""
    if before == after:
        return set()
    if not (is_dataclass(before) and is_dataclass(after)):
        return {path}
    return {
        found
        for field in fields(before)
        for found in _differences(
            getattr(before, field.name), getattr(after, field.name), f"{path}.{field.name}"
        )
    }
