"""Sorting dropped files into records: a WFDB header with its files, and everything else alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.core import InputError
from analysis.readers.recognising.wfdb_header import annotation_files, named_files

_LITTER = {".ds_store", "__macosx", "thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class Record:
    """The file to hand to `read`, and the files that it reads along with it."""

    path: Path
    companions: tuple[Path, ...] = ()


def is_litter(path: Path) -> bool:
    """What operating systems and office programs leave in folders."""
    return path.name.startswith(("._", "~$", ".~lock")) or any(
        part.casefold() in _LITTER for part in path.parts
    )


def find_records(paths: Sequence[Path]) -> list[Record]:
    """The records among these files, in their order. A folder is one record."""
    files = {path.absolute(): path for path in paths if not is_litter(path)}
    companions = {path: [file for file in _wanted(path) if file in files] for path in files}
    # Headers that name each other are both kept, so that each gets its error.
    claimed = {
        file
        for owner, owned in companions.items()
        for file in owned
        if owner not in companions.get(file, ())
    }
    return [
        Record(given, tuple(files[file] for file in companions.get(path, ()) if file != path))
        for path, given in files.items()
        if path not in claimed
    ]


def whole_record(path: Path) -> Record:
    """The record with each file on disk that `read(path)` would use."""
    return Record(path, tuple(file for file in _wanted(path) if file != path and file.is_file()))


def _wanted(path: Path) -> list[Path]:
    if path.suffix.lower() != ".hea":
        return []
    try:
        return list(dict.fromkeys([*named_files(path), *annotation_files(path)]))
    except (InputError, OSError):
        # A broken header still owns its files: one error is enough.
        return [path.with_suffix(suffix) for suffix in (".dat", ".mat", ".atr")]
