"""Text in whatever encoding it was saved in."""

import codecs
import io
import re
from dataclasses import dataclass
from pathlib import Path

from analysis.core import InputError

HEAD_BYTES = 1 << 17
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Code pages, each with the letters that text in it is mostly made of.
_SCRIPTS = (
    ("cp932", r"(?=.*[\u3041-\u30ff])[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+"),
    ("euc_kr", r"[\uac00-\ud7a3]+"),
    ("cp1251", r"(?:[А-ЯЁ]?[а-яёіїє]+|[А-ЯЁ]+|[№°µ«»–—])"),
    ("gb2312", r"[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+"),
)
_STRAY_BYTES = "hemoreview-cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A byte that isn't UTF-8 was most likely typed in on Windows."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    head: str  # whole lines from the start, each ending in "\n"
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.path.name

    def open(self) -> io.TextIOWrapper:
        errors = _STRAY_BYTES if self.encoding.startswith("utf-8") else "replace"
        return self.path.open(encoding=self.encoding, errors=errors)


def open_text(path: Path) -> TextFile:
    with path.open("rb") as file:
        raw = file.read(HEAD_BYTES)
    encoding, guessed = _encoding(raw)
    with TextFile(path, encoding, "", ()).open() as text:
        head = text.read(HEAD_BYTES)
        if text.read(1) and "\n" in head:
            head = head[: head.rindex("\n") + 1]
    # A logger that loses power leaves zeros after its last line.
    content = head.rstrip("\0")[:8192]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", content)) > 2 + len(content) / 50 or not content:
        raise InputError(
            f"‘{path.name}’ is not in a format that can be read. The formats are: delimited text, "
            "Excel, Parquet, WFDB, EDF, BDF, BIOPAC, VitalDB, SNIRF, Homer, MATLAB, XDF, "
            "LabChart, OpenSignals, and a zip or gzip of these. Export it as one of them."
        )
    warning = (
        f"‘{path.name}’ doesn't state its encoding, and was read as {encoding}. If its text looks "
        "wrong, save it as UTF-8."
    )
    return TextFile(path, encoding, head, (warning,) if guessed else ())


def _encoding(raw: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding, False
    start = raw[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > 0.3 * len(start) and start[others::2].count(0) < 5:
            return encoding, False
    if raw.isascii():
        return "utf-8", False
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(raw)
    broken = as_utf8.count("\ufffd")
    if broken <= len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) / 2:
        return "utf-8", False
    if set(re.findall(rb"[\x80-\xff]", raw)) <= {b"\xb5", b"\xb0", b"\xb2", b"\xb7", b"\xa0"}:
        return "cp1252", False
    return _code_page(b"\n".join(line for line in raw.splitlines() if not line.isascii())), True


def _code_page(lines: bytes) -> str:
    """A table holds too little prose for statistics, so plain cases go by their script."""
    runs = re.findall(rb"[\x80-\xff]+", lines)
    in_latin_words = len(re.findall(rb"[A-Za-z]{2}[\x80-\xff]|[\x80-\xff][A-Za-z]{2}", lines))
    if max(map(len, runs)) <= 2 or in_latin_words >= len(runs) / 2:
        return "cp1252"
    for encoding, letters in _SCRIPTS:
        try:
            found = re.findall(r"[^\x00-\x7f]+", lines.decode(encoding))
        except UnicodeDecodeError:
            continue
        if all(
            re.fullmatch(letters, word)
            for word in (found if encoding == "cp1251" else ["".join(found)])
        ):
            return encoding
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "gbk", "big5", "cp932", "cp949"]
    best = from_bytes(lines, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
