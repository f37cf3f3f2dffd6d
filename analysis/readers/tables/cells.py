"""What a cell holds, and columns of cells as numbers, however they were typed."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.errors import AmbiguousFileError, Question
from analysis.readers.naming.units import is_unit
from analysis.readers.tables.headings import is_label
from analysis.readers.tables.table import Column

MISSING = (
    *("", "-", "--", "---", "----", "–", "—", ".", "?", "??", "*", "**", "***", "--/--", "-/-"),
    *("na", "n/a", "n.a.", "nan", "-nan", "nat", "null", "none", "<na>", "missing"),
    *("inf", "-inf", "+inf", "infinity", "-infinity"),
    *("#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!"),
)
_MONTH = r"[^\W\d_]{3,10}\.?"
_VALUE = re.compile(
    r"[(+\-−]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?[)-]?"
    r"|\d{1,3}(?:[.,]\d+)? ?/ ?\d{1,3}[\d ./(),]*(?:mmhg|kpa)?"
    r"|\[?(?:[a-z]{3,9},? )?(?:\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}日?"
    rf"|\d{{1,2}}\.?[ -]{_MONTH}[ -]\d{{2,4}}|{_MONTH} \d{{1,2}},? \d{{4}})(?:[t_, ].*)?"
    r"|\d\d? ?[ap]\.?m\.?|\d\d?h\d\d"
    r"|\[?\d{1,3}:\d\d[\d:.,]*(?: ?[ap]\.?m\.?)?[\d+\-:z/ ]*\]?"
)
_WITH_UNIT = re.compile(r"[+\-−]?\d[\d.,]* ?(\D\S{0,11})")
_CONTROLS = r"\x1b\[[0-9;]*m|[\x00\x{feff}\x{200b}]"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$"
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")
_NUMERAL = re.compile(r"[(+\-−]?([\d.,' ]*\d)(?:e[-+]?\d+)?[)-]? ?(\D\S{0,11})?")
_WORDS = {
    **dict.fromkeys(("true", "yes", "wahr", "ja"), "1"),
    **dict.fromkeys(("false", "no", "falsch", "nein"), "0"),
}


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip(" \t\0'\"").casefold()


def is_blank(cell: str) -> bool:
    return _tidy(cell) in MISSING


def is_value(cell: str) -> bool:
    """A number, a date, a time or a pressure reading."""
    cell = _tidy(cell[:80])
    with_unit = _WITH_UNIT.fullmatch(cell)
    return bool(_VALUE.fullmatch(cell) or (with_unit and is_unit(with_unit[1])))


def decimal_mark(columns: Iterable[Iterable[str]]) -> str | None:
    """The mark that these cells prove, by its place or by the size of the numbers around it."""
    votes = {".": 0.0, ",": 0.0}
    for cells in columns:
        whole, either = [], []
        for cell in cells:
            match = _NUMERAL.fullmatch(_tidy(cell[:80]))
            if not match or (match[2] and not is_unit(match[2])):
                continue
            marks = re.findall(r"[.,]", match[1])
            if not marks:
                whole.append(float(re.sub(r"\D", "", match[1])))
            elif _EITHER_WAY.fullmatch(match[1]) and "e" not in cell.lower():
                either.append((marks[0], float(match[1].replace(",", "."))))
            elif marks.count(marks[-1]) == 1:
                votes[marks[-1]] += 1
            elif re.fullmatch(r"\d{1,3}([.,]\d{3})+", match[1]):
                votes[_other(marks[-1])] += 1
        if whole and either:
            # 144, 440, 1.035 counts in thousands; 1.035, 2, 2.965 does not.
            mark, size = either[0][0], np.median([number for _, number in either])
            thousands = 20 * size < max(whole) < 1000
            votes[_other(mark) if thousands else mark] += 0.01
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def settle_decimal(file: str, cells: Iterable[str], separator: str) -> str:
    """The decimal mark of a table in which no cell proves one."""
    doubtful = next((c for c in map(_tidy, cells) if _EITHER_WAY.fullmatch(c) and "," in c), None)
    if doubtful and separator != ";":
        raise decimal_question(file, doubtful)
    return "," if doubtful else "."


def decimal_question(file: str, example: str) -> AmbiguousFileError:
    return AmbiguousFileError(
        Question(
            f"In ‘{file}’, is the comma in ‘{example}’ a decimal mark?",
            "decimal",
            "--decimal point|comma",
            (("comma", "Yes, decimals follow a comma"), ("point", "No, decimals follow a point")),
        )
    )


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def parse_column(title: str, unit: str, cells: pa.Array, decimal: str) -> Column:
    """Numbers if at least half of the filled cells are, and otherwise text."""
    text = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, _CONTROLS, ""))
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pa.array(
            [c and unicodedata.normalize("NFC", c) for c in text.to_pylist()], pa.string()
        )
        lower = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-")
    else:
        lower = text
    cased = pc.utf8_trim(lower, "'\" ")
    lower = pc.utf8_lower(cased)
    filled = pc.and_kleene(pc.is_valid(lower), pc.invert(pc.is_in(lower, pa.array(MISSING))))
    count = pc.sum(filled, min_count=0).as_py()
    as_text = Column(title, unit, text=pc.if_else(filled, text, None))
    some = pc.filter(lower, filled)
    some = some.take(np.linspace(0, count - 1, min(count, 50)).astype(int)).to_pylist()
    if some and set(some) <= set(_WORDS) and not is_label(title):
        digits = pa.array(list(_WORDS.values())).take(pc.index_in(lower, pa.array(list(_WORDS))))
        return Column(title, unit, pc.cast(digits, pa.float64()).to_numpy(zero_copy_only=False))
    if sum(bool(_NUMERAL.fullmatch(cell[:80])) for cell in some) < 0.3 * len(some):
        return as_text
    numerals = _swap_marks(lower, decimal)
    readable = pc.match_substring_regex(numerals, _PLAIN)
    if pc.sum(readable, min_count=0).as_py() < count:
        numerals, cell_unit = _typed_by_hand(cased, decimal)
        unit = cell_unit or unit
        readable = pc.match_substring_regex(numerals, _PLAIN)
    if pc.sum(readable, min_count=0).as_py() < (count if is_label(title) else count / 2):
        return as_text
    numbers = pc.cast(pc.if_else(readable, numerals, None), pa.float64())
    unreadable = pc.indices_nonzero(pc.and_kleene(filled, pc.invert(readable)))
    return Column(
        title, unit, numbers.to_numpy(zero_copy_only=False), None, tuple(unreadable.to_pylist())
    )


def _swap_marks(numerals: pa.Array, decimal: str) -> pa.Array:
    if decimal == ".":
        return numerals
    marked = pc.replace_substring(pc.replace_substring(numerals, ".", "\1"), ",", ".")
    return pc.replace_substring(marked, "\1", ",")


def _typed_by_hand(cells: pa.Array, decimal: str) -> tuple[pa.Array, str]:
    """Strip a unit typed beside each number, thousands marks, and accountants' minus signs."""
    unit = ""
    endings = pc.struct_field(pc.extract_regex(cells, r"^[-+]?[\d.,' ]*\d ?(?P<u>[^\d.,' ].*)$"), 0)
    counts = pc.value_counts(endings.drop_null()).to_pylist()
    units = [
        entry
        for entry in counts
        if is_unit(entry["values"]) and entry["values"].lower() not in ("-", "pm")
    ]
    if units:
        unit = max(units, key=lambda entry: entry["counts"])["values"]
        has_unit = pc.ends_with(cells, unit)
        cells = pc.if_else(
            has_unit, pc.utf8_rtrim(pc.utf8_slice_codeunits(cells, 0, -len(unit)), " "), cells
        )
    cells = _swap_marks(pc.utf8_lower(cells), decimal)
    cells = pc.replace_substring_regex(cells, r"^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$", r"-\1\2")
    grouped = pc.match_substring_regex(cells, r"^[-+]?[1-9]\d{0,2}([,' ’]\d{3})+(\.\d*)?$")
    cells = pc.if_else(grouped, pc.replace_substring_regex(cells, r"[,' ’]", ""), cells)
    # What is left with the other mark, such as 12,5 among points, can only be a decimal.
    return pc.replace_substring_regex(cells, r"^([-+]?\d*),(\d+(e[-+]?\d+)?)$", r"\1.\2"), unit
