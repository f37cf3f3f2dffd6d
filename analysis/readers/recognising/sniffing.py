"""A file's format, from its first bytes where it has a signature, since names are often wrong."""

import zipfile
import zlib
from enum import Enum, auto
from pathlib import Path


class Format(Enum):
    WFDB = auto()
    EDF = auto()
    BIOPAC = auto()
    VITAL = auto()
    SNIRF = auto()
    MATLAB = auto()
    PARQUET = auto()
    EXCEL = auto()
    ZIP = auto()
    GZIP = auto()
    TAR = auto()
    TEXT = auto()


_SIGNATURES = (
    (b"\xffBIOSEMI", Format.EDF),
    (b"MATLAB ", Format.MATLAB),
    (b"\x89HDF", Format.SNIRF),
    (b"PAR1", Format.PARQUET),
    (b"\xd0\xcf\x11\xe0", Format.EXCEL),
)
_SUFFIXES = {
    ".acq": Format.BIOPAC,
    ".edf": Format.EDF,
    ".bdf": Format.EDF,
    ".mat": Format.MATLAB,
    ".snirf": Format.SNIRF,
    ".vital": Format.VITAL,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def sniff(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix == ".hea":
        return Format.WFDB
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return Format.EXCEL if suffix in (".xlsx", ".xlsm") or _is_workbook(path) else Format.ZIP
    if head.startswith(b"\x1f\x8b\x08"):
        return Format.VITAL if suffix == ".vital" or _inflated(head) == b"VITA" else Format.GZIP
    if head[257:263] in (b"ustar\0", b"ustar "):
        return Format.TAR
    if head.startswith(b"0       ") and b"\n" not in head[:256] and head[252:256].strip().isdigit():
        return Format.EDF
    found = next((found for start, found in _SIGNATURES if head.startswith(start)), None)
    if found is Format.SNIRF and suffix == ".mat":
        return Format.MATLAB
    if found is Format.MATLAB and head[126:128] not in (b"IM", b"MI"):
        found = None
    return found or _SUFFIXES.get(suffix, Format.TEXT)


def _is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _inflated(head: bytes) -> bytes:
    try:
        return zlib.decompressobj(wbits=31).decompress(head, 4)
    except zlib.error:
        return b""
