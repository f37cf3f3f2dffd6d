"""A case as it is stored. Later versions must open these: add fields with defaults, rename none."""

import getpass
import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.core import Edits
from analysis.readers.options import ReadOptions
from analysis.sharing.remarks import Note, Status, Verdict, View

FORMAT = 2  # raised whenever an older release would drop a field at its next edit


@dataclass(frozen=True)
class Upload:
    """A file in the case's folder, which is never modified."""

    path: str  # from the case's folder, with forward slashes
    sha256: str
    size: int

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def fault_in(self, folder: Path) -> str | None:
        """What is wrong with the stored file, as the rest of a sentence."""
        try:
            with (folder / self.path).open("rb") as file:
                same = hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return "is gone from the case’s folder"
        except OSError as error:
            return f"can't be read ({error.strerror})"
        return None if same else "is not as it was uploaded"


@dataclass(frozen=True)
class DeviceMapping:
    """How to read every file that has this suffix and exactly these channels."""

    name: str
    suffix: str
    channels: tuple[str, ...]
    options: ReadOptions


@dataclass(frozen=True)
class CaseFile:
    """One record: the file that names it, and any that it reads along with it."""

    uploads: tuple[Upload, ...]
    clock: str  # "sensor", "reference", "reference 2", ...
    options: ReadOptions = field(default_factory=ReadOptions)
    # Copied when the file was added, so that changing a mapping never changes a case.
    mappings: tuple[DeviceMapping, ...] = ()

    def __post_init__(self) -> None:
        if not self.uploads:
            raise ValueError("A record has at least one file.")

    @property
    def path(self) -> str:
        return self.uploads[0].path

    @property
    def name(self) -> str:
        return self.uploads[0].name


@dataclass(frozen=True)
class Case:
    name: str
    files: tuple[CaseFile, ...] = ()
    edits: Edits = field(default_factory=Edits)
    subject_code: str = ""  # ties together one person's cases
    tags: tuple[str, ...] = ()
    binned: bool = False
    notes: tuple[Note, ...] = ()
    views: tuple[View, ...] = ()  # in the order that they are presented
    own_sequence: bool = False  # whether `views` is the whole sequence, automatic ones included
    status: Status = field(default_factory=Status)
    verdicts: tuple[Verdict, ...] = ()

    def edited(self, **changes: Any) -> "Case":
        return replace(self, edits=replace(self.edits, **changes))

    def with_file(self, path: str, **changes: Any) -> "Case":
        files = tuple(replace(f, **changes) if f.path == path else f for f in self.files)
        return replace(self, files=files)


@dataclass(frozen=True)
class Author:
    """Who is editing, and from which browser tab; a tab never conflicts with itself."""

    name: str
    tab: str = ""


def local_author() -> Author:
    try:
        return Author(getpass.getuser())
    except (KeyError, OSError):  # a container's user may have no name
        return Author("unknown")


@dataclass(frozen=True)
class Revision:
    """The whole case after one edit."""

    number: int
    author: Author
    time: str  # ISO 8601, UTC
    summary: str
    case: Case
    undo_to: int | None = None
    redo_to: int | None = None
    format: int = FORMAT
    version: str = "0.1.0"  # of hemoreview, which saved it; that one didn't say
