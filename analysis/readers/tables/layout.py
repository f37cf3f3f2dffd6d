"""Where a table starts: its preamble, its header, a row of units, and the first row of data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from analysis.core import InputError
from analysis.readers.limits import check_channels
from analysis.readers.naming.units import is_unit
from analysis.readers.tables.cells import is_blank, is_value
from analysis.readers.tables.headings import is_count, is_personal, is_time, seconds_per_unit

Row = Sequence[str]
HEAD_ROWS = 300
_REMARK = re.compile(r"\s*(#(?![A-Za-z/0]+[!?]?$|$)|//|```|%(?= ))")
_SUMMARY = re.compile(
    r"(?i)\s*(grand )?(total|sum|summe|mean|average|mittelwert|min|max|sd|std)s?:?\s*"
)


@dataclass(frozen=True)
class Layout:
    titles: tuple[str, ...]  # empty strings where the table has no header
    units: tuple[str, ...]
    first_row: int
    preamble: str
    former_titles: tuple[str, ...] = ()


def is_aside(row: Row) -> bool:
    """A comment or a totals row among the data."""
    first = row[0] if row else ""
    return not first[:1].isdigit() and bool(_REMARK.match(first) or _SUMMARY.fullmatch(first))


def find_layout(file: str, rows: Sequence[Row], title_row: int | None = None) -> Layout:
    """`title_row` is the user's: from 1, or 0 for none."""
    if title_row is None and (layout := _from_legend(rows)):
        return layout
    # Each row as a word: "v" for a value, "t" for text and " " for nothing.
    kinds = [
        "".join(" " if is_blank(cell) else "v" if is_value(cell) else "t" for cell in row).rstrip()
        for row in rows
    ]
    valued = [i for i, kind in enumerate(kinds) if "v" in kind]
    data = [i for i in valued if not is_aside(rows[i])] or valued
    if not data:
        raise InputError(
            f"‘{file}’ has no rows of numbers or times. If it should be a table, export it again "
            "with its data."
        )
    header = title_row - 1 if title_row else _header_with_time(rows, kinds, data)
    if header is not None and not 0 <= header < data[-1]:
        raise InputError(f"‘{file}’ has no data under row {title_row}. Choose its titles again.")
    if title_row == 0:
        header, first_row = None, _header_above_numbers(rows, kinds, data)[1]
    elif header is None:
        header, first_row = _header_above_numbers(rows, kinds, data)
    else:
        first_row = header + 1
    units: Row = ()
    if header is not None:
        for below in [i for i in range(header + 1, len(rows)) if kinds[i]][:3]:
            if "v" in kinds[below]:
                break
            if _is_units(rows[below], rows[header]):
                units, first_row = rows[below], below + 1
                break
            if title_row:
                first_row = below + 1
    titles = [cell.strip(" \t\0'\"") for cell in rows[header]] if header is not None else []
    if titles and titles[0] != "#":
        titles[0] = titles[0].lstrip("#%/ ")
    width = max(len(kinds[i]) for i in [*data, header or data[-1]] if i >= first_row or i == header)
    width = max(width, len(kinds[header]) if header is not None else 0)
    check_channels(file, width - 1)
    return Layout(
        tuple([*titles, *[""] * width][:width]),
        tuple([*map(_bare_unit, units), *[""] * width][:width]),
        first_row,
        _preamble(rows[: first_row if header is None else header]),
        tuple(units) if "no_units" in units else (),
    )


def _from_legend(rows: Sequence[Row]) -> Layout | None:
    """Artinis Oxysoft numbers its columns, and names them in a legend above."""
    cells = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    if not (["Legend"] in cells and "oxysoft" in str(cells[:5]).lower()):
        return None
    titles: dict[str, str] = {}
    for index, row in list(enumerate(cells))[cells.index(["Legend"]) :]:
        if titles and row == list(titles):
            stated = {row[0]: row[1] for row in cells[:index] if len(row) > 1}
            # It also states the rate of the recording, and the start of the whole of it.
            preamble = f"Sampling rate: {stated.get('Export sample rate')}"
            if not stated.get("Export time span", "").strip("0.,"):
                preamble += f"\nStart: {stated.get('Start of measurement')}"
            return Layout(tuple(titles.values()), ("",) * len(titles), index + 1, preamble)
        if len(row) > 1 and row[0] == str(len(titles) + 1):
            titles[row[0]] = _bare_unit(row[1])
    return None


def _bare_unit(cell: str) -> str:
    return re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.strip(" '\"")).strip()


def _header_with_time(rows: Sequence[Row], kinds: list[str], data: list[int]) -> int | None:
    """Of the rows that name a time column, the one with most times under it."""
    candidates = {}
    for i, (row, kind) in enumerate(zip(rows, kinds, strict=True)):
        filled = len(kind.replace(" ", ""))
        # Titles may be numbers, such as wavelengths, but "Time, 10:32" is a preamble.
        numbered = all(
            re.fullmatch(r"\s*\d{1,4}\s*", c) for c, k in zip(row, kind, strict=False) if k == "v"
        )
        is_units = _is_units(row, rows[i - 1] if i - 1 in candidates else ())
        if filled >= 2 and numbered and ("v" not in kind or kind[0] == "t") and not is_units:
            places = [
                j for j, k in enumerate(kind) if k == "t" and (is_time(row[j]) or is_count(row[j]))
            ]
            if places:
                candidates[i] = places
    best, best_count = None, 0
    for i, places in candidates.items():
        rivals = (j for j in candidates if j > i and "v" not in kinds[j] and rows[j] != rows[i])
        end = next(rivals, len(rows))
        count = sum(i < j < end and any(kinds[j][p : p + 1] == "v" for p in places) for j in data)
        if count > best_count:
            best, best_count = i, count
    if best is None:
        return None
    # A table of the subject's details may stand above data that has no time column.
    following = [len(kinds[j]) for j in data if j > best]
    retitled = any(
        "v" not in kind and len(kind) == following[-1] for kind in kinds[best + 2 : data[-1]]
    )
    stands_apart = following[0] != following[-1] and len(set(following[1:])) == 1
    return None if retitled and stands_apart else best


def _header_above_numbers(
    rows: Sequence[Row], kinds: list[str], data: list[int]
) -> tuple[int | None, int]:
    usual = Counter(kinds[i] for i in data[len(data) // 2 :]).most_common(1)[0][0]

    def fits(kind: str) -> bool:
        return all(k != "t" or u != "v" for k, u in zip(kind, usual, strict=False))

    first_row = next(i for i in data if kinds[i] == usual)
    while first_row and first_row - 1 in data and fits(kinds[first_row - 1]):
        first_row -= 1
    above = [i for i in range(first_row) if kinds[i]][-2:]
    if len(above) == 2 and _is_units(rows[above[1]]) and len(kinds[above[0]]) >= len(usual):
        above.pop()
    if above and "v" not in kinds[above[-1]] and len(kinds[above[-1]]) >= len(usual):
        is_note = len(usual) == 1 and re.search(
            r"[:=]|[,;\t] ?\d|\d ?k?hz|simulated", rows[above[-1]][0].lower()
        )
        # "Name, Jane Roe" above untitled columns must not become their titles.
        if not is_note and not (len(usual) <= 2 and is_personal(rows[above[-1]][0])):
            return above[-1], above[-1] + 1
    return None, first_row


def _is_units(row: Row, titles: Row = ()) -> bool:
    """Under `titles`, the unit of the time column is proof enough, however odd the others."""
    cells = [cell.strip(" ()[]'\"") for cell in row if not is_blank(cell)]
    pattern = r"(?i)units?:?|text|[hmsdy]{1,4}([-:./ ][hmsdy]{1,4})+.*"
    pairs = zip(titles, (cell.strip(" ()[]'\"") for cell in row), strict=False)
    if any(
        is_time(t) and (is_unit(c) or re.fullmatch(pattern, c)) and not is_blank(c)
        for t, c in pairs
    ):
        return True
    known = sum(
        bool(is_unit(c) or (c.isalpha() and seconds_per_unit(c)) or re.fullmatch(pattern, c))
        for c in cells
    )
    bracketed = all(re.fullmatch(r"\s*[(\[].*[)\]]\s*", c) for c in row if not is_blank(c))
    return bool(cells) and (known > len(cells) / 2 or bracketed)


def _preamble(rows: Sequence[Row]) -> str:
    """The lines above the table. A row of keys over a row of values becomes "key: value" lines."""
    lines = [",".join(row).strip(", ") for row in rows]
    for keys, values in pairwise(rows):
        if sum(map(bool, keys)) > 2 and not any(map(is_value, keys)) and any(map(is_value, values)):
            lines = [f"{key}: {value}" for key, value in zip(keys, values, strict=False)] + [
                line for line in lines if line != ",".join(keys).strip(", ")
            ]
    return "\n".join(lines)
