"""A case's dossier as files. Each format imports its libraries only when it is asked for."""

import io
import zipfile
from collections.abc import Mapping
from importlib import import_module

from analysis.sharing.dossier import Dossier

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


def export(dossier: Dossier, format: str) -> dict[str, bytes]:
    """The files by name. That of a single file is its suffix alone, such as ".html"."""
    module, function = _WRITERS[format]
    return getattr(import_module(f"{__name__}.{module}"), function)(dossier)


def undated_zip(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
