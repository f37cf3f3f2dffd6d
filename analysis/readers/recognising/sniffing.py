"""A file's format, from its first bytes where it has a signature, since names are often wrong."""

import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Format:
    module: str  # in `formats`, with `load(path, options)`; imported when a file needs it
    called: str
    signature: bytes = rb"(?!)"  # a pattern for the start of `_head`
    suffixes: str = ""  # count only where no signature fits
    fragile: bool = False  # its library can crash or hang on a damaged file
    wrapped: tuple[str, bytes] = ("", b"")  # suffixes that claim a container with this start


_PK, _GZ, _HDF5 = b"PK", b"\x1f\x8b\x08", b"\x89HDF"
_WORKBOOK = rb"\xd0\xcf\x11\xe0|PK\n(.*\n)?(xl/workbook\.(xml|bin)|content\.xml)\n"
_MAT = rb"MATLAB .{119}(IM|MI)"
ZIP = Format("", "a zip file", rb"PK\n")
GZIP = Format("", "a gzip file", _GZ)
TAR = Format("", "a tar file", rb".{257}ustar[\0 ]")
TEXT = Format("text", "a table")
#: The first that fits is taken. A device's text export is listed in `devices` instead.
FORMATS = (
    Format("wfdb_record", "a WFDB record", wrapped=(".hea", b"")),
    Format("excel", "a spreadsheet", _WORKBOOK, "", True, (".xlsx .xlsm", _PK)),
    Format("vital", "a VitalDB file", _GZ + b"VITA", ".vital", wrapped=(".vital", _GZ)),
    *(ZIP, GZIP, TAR),
    Format("edf", "an EDF or BDF file", rb"\xffBIOSEMI|0 {7}[^\n]{244} {0,3}\d", ".edf .bdf"),
    Format("matlab", "a MATLAB file", _MAT, ".mat .nirs", True, (".mat .nirs", _HDF5)),
    Format("opensignals", "an OpenSignals file", fragile=True, wrapped=(".h5 .hdf5", _HDF5)),
    Format("snirf", "a SNIRF file", _HDF5, ".snirf", fragile=True),
    Format("parquet", "a Parquet file", b"PAR1"),
    Format("xdf", "an XDF file", b"XDF:", ".xdf", fragile=True),
    Format("adicht", "a LabChart file", b"A\0D\0I\0n\0s\0t\0r\0u\0", ".adicht", fragile=True),
    Format("biopac", "a BIOPAC file", suffixes=".acq", fragile=True),
)


def sniff(path: Path) -> Format:
    suffix, head = path.suffix.lower(), _head(path)
    fitting = (
        *(f for f in FORMATS if suffix in f.wrapped[0].split() and head.startswith(f.wrapped[1])),
        *(f for f in FORMATS if re.match(f.signature, head, re.DOTALL)),
        *(f for f in FORMATS if suffix in f.suffixes.split()),
    )
    return fitting[0] if fitting else TEXT


def _head(path: Path) -> bytes:
    """The first bytes. After a gzip's signature come those inside it; after a zip's, its names."""
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(_GZ):
        with suppress(zlib.error):
            return _GZ + zlib.decompressobj(wbits=31).decompress(head, 256)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        head = b"PK\n"
        with (
            suppress(zipfile.BadZipFile, ValueError, RuntimeError),
            zipfile.ZipFile(path) as zipped,
        ):
            head += "\n".join([*zipped.namelist(), ""]).encode(errors="replace")
    return head
