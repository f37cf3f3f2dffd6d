"""A WFDB header, parsed far enough to check it and find its files before wfdb is given it."""

import re
from dataclasses import dataclass
from pathlib import Path

from analysis.core import InputError
from analysis.readers.limits import check_channels

DEFAULT_GAIN = 200
LARGEST_HEADER_BYTES = 4 * 1024**2
ANNOTATION_SUFFIXES = re.compile(
    r"\.(atr|ann|ari|ecg|qrs\w?|[gswx]qrs\w?|wabp|abp|ple|al|alarm|not|st|apn|man|pu\d?|breath|evt)"
)
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::\d+)?(?:\+(\d+))?")
_GAIN = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(\(-?\d+\))?(?:/(.*))?")


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: str
    per_frame: int
    offset_bytes: int
    unit: str
    name: str
    calibrated: bool
    numbers: str  # the fields that say how it is stored, as wfdb is to be given them


@dataclass(frozen=True)
class Header:
    frame_rate_hz: float
    frames: int | None
    clock: tuple[str, ...]  # the time and the date, in either order
    signals: tuple[SignalLine, ...]
    segments: tuple[tuple[str, int], ...]
    comments: str


def header_text(path: Path) -> str:
    with path.open("rb") as file:
        raw = file.read(LARGEST_HEADER_BYTES)
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def beside(path: Path, name: str) -> Path:
    """The file of this name in the header's folder, in whatever letter case it has there."""
    file = path.with_name(name)
    if file.exists():
        return file
    return next((f for f in path.parent.iterdir() if f.name.lower() == name.lower()), file)


def parse_header(path: Path) -> Header:
    text = header_text(path)
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    comments = "\n".join(line.lstrip("# ") for line in lines if line.startswith("#"))
    rows = [line.split(None, 8) for line in lines if not line.startswith("#")]
    try:
        first, *rest = rows
        segment_count = first[0].rpartition("/")[2]
        multiple = "/" in first[0] and segment_count.isdecimal()
        check_channels(path.name, int(first[1]))
        count = int(segment_count if multiple else first[1])
        if len(rest) < count or count < 0:
            raise ValueError("fewer lines than it announces")
        header = Header(
            float(first[2].partition("/")[0]) if len(first) > 2 else 250.0,
            int(first[3]) or None if len(first) > 3 else None,
            tuple(first[4:6]),
            () if multiple else tuple(_signal_line(row) for row in rest[:count]),
            tuple((_bare(row[0]), int(row[1])) for row in rest[:count]) if multiple else (),
            comments,
        )
        if min([header.frames or 0, *(frames for _, frames in header.segments)]) < 0:
            raise ValueError("a negative length")
    except (ValueError, IndexError) as error:
        raise InputError(
            f"‘{path.name}’ is not a valid WFDB header: a line is missing or malformed. "
            "Copy it again from its source."
        ) from error
    for name in [*(line.file for line in header.signals), *(name for name, _ in header.segments)]:
        if name != "~" and not re.fullmatch(r"[-\w]+(\.\w+)?", name):
            raise InputError(
                f"‘{path.name}’ points to ‘{name[:80]}’, which is not a plain file name. A header "
                "may name only files that lie beside it: correct it, and add those files."
            )
    return header


def _signal_line(row: list[str]) -> SignalLine:
    layout = _FORMAT.fullmatch(row[1])
    gain = _GAIN.fullmatch(row[2]) if len(row) > 2 else None
    if not layout or (len(row) > 2 and not gain) or int(layout[2] or 1) < 1:
        raise ValueError("a malformed signal line")
    numbers = 0
    while numbers < 5 and re.fullmatch(r"-?\d+", "".join(row[3 + numbers : 4 + numbers])):
        numbers += 1
    unit = (gain[3] if gain else "") or ""
    size = float(gain[1]) if gain else 0.0
    scale = f"{size or DEFAULT_GAIN:.20f}{(gain[2] if gain else '') or ''}"
    stored = " ".join([row[1], scale, *row[3 : 3 + numbers]])
    name = " ".join(row[3 + numbers :])
    per_frame, offset = int(layout[2] or 1), int(layout[3] or 0)
    return SignalLine(_bare(row[0]), layout[1], per_frame, offset, unit, name, bool(size), stored)


def _bare(name: str) -> str:
    """Some data sets write the record's folder before its files, which lie beside the header."""
    return re.sub(r"^(?:\w[-\w]*/)+", "", name)


def named_files(path: Path) -> list[Path]:
    """The signal files and segments that a header needs, whether or not they exist."""
    header = parse_header(path)
    names = [line.file for line in header.signals]
    for segment, _ in header.segments:
        names.append(f"{segment}.hea")
        try:
            names += [line.file for line in parse_header(beside(path, names[-1])).signals]
        except (InputError, OSError):
            names.append(f"{segment}.dat")
    return [beside(path, name) for name in dict.fromkeys(names) if name not in ("~", "~.hea")]


def annotation_files(path: Path) -> list[Path]:
    return sorted(
        file
        for file in path.parent.iterdir()
        if file.stem == path.stem and ANNOTATION_SUFFIXES.fullmatch(file.suffix.lower())
    )
