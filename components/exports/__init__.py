"""A case's dossier as files. Each format imports its libraries only when it is asked for."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import TypeVar

from analysis.core.memo import Progress, silent
from analysis.sharing.dossier import Dossier

T = TypeVar("T")
#: Each format's module and function, which returns the files by what their names end with.
_WRITERS = {
    "html": ("report", "report"),
    "pptx": ("slides", "slides"),
    "xlsx": ("data", "workbook"),
    "csv": ("data", "csv_files"),
    "png": ("pictures", "png_files"),
    "svg": ("pictures", "svg_files"),
}
FORMATS = tuple(_WRITERS)


def export(dossier: Dossier, format: str, progress: Progress = silent) -> dict[str, bytes]:
    """The files by name. That of a single file is its suffix alone, such as ".html"."""
    module, function = _WRITERS[format]
    return getattr(import_module(f"{__name__}.{module}"), function)(dossier, progress)


def counted(parts: Sequence[T], progress: Progress) -> Iterator[T]:
    for done, part in enumerate(parts):
        progress(done / len(parts), f"Part {done + 1} of {len(parts)}")
        yield part


def import_writers() -> None:
    for module, _ in _WRITERS.values():
        import_module(f"{__name__}.{module}")


def one_file(dossier: Dossier, format: str, view: str, progress: Progress) -> tuple[str, bytes]:
    """For a download: its name and content. If `view` is one of the case's, of that alone."""
    if one := [each for each in dossier.views if each.id == view]:
        dossier = replace(dossier, saved_views=tuple(one), own_sequence=True)
    files = export(dossier, format, progress)
    name, data = next(iter(files.items()))
    if len(files) > 1:
        name, data = f"{format}.zip", undated_zip(files)
    return dossier.file_stem + (name if name[0] == "." else f"-{name.removeprefix('01-')}"), data


def undated_zip(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
