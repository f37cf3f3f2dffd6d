"""Delimited text to a Table: by Arrow where the rows are regular, else row by row."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise, repeat, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from analysis.core import Floats, InputError
from analysis.readers.limits import check_channels
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables import cells
from analysis.readers.tables.headings import is_date, is_label, is_time
from analysis.readers.tables.layout import HEAD_ROWS, Layout, Row, find_layout, is_aside
from analysis.readers.tables.table import Column, Table

SPACES, EVERY_SPACE, ONE_COLUMN = " ", "\x1e", "\x1f"
#: In order of trust: a comma may be a decimal mark, and a space part of a date.
_SEPARATORS = ("\t", ";", "|", ",", ONE_COLUMN, SPACES)
# A comment's mark and a bracketed unit stay with their title, and a time with its date.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d{4}-\d\d-\d\d \d\d:\S+|(?:^# +)?[^\s"]\S*(?: [(\[][^\s()\[\]]*[)\]])?'
)
_CHUNK_ROWS = 20_000
_NULLS = sorted({form for m in cells.MISSING for form in (m, m.upper(), m.title())} | {"NaN"})


def first_rows(text: TextFile, options: ReadOptions, skip: int = 0) -> tuple[str, list[list[str]]]:
    """The separator, and the file's first rows. The first `skip` lines are not of the table."""
    lines = list(islice(io.StringIO(text.head), HEAD_ROWS + skip))
    separator = _separator(text.name, lines[skip:] or [""], options)
    rows = list(islice(split_rows(io.StringIO(text.head), separator), HEAD_ROWS + skip))
    if separator == SPACES and any(map(_titles_date_and_time, rows)):
        separator = EVERY_SPACE
        rows = list(split_rows(lines, separator))
    return separator, rows


def _titles_date_and_time(row: Row) -> bool:
    return any(is_date(a) and is_time(b) and not is_date(b) for a, b in pairwise(row))


def numbers_below(text: TextFile, first_row: int, options: ReadOptions) -> list[Floats]:
    """The columns under a device's own header, which has this many lines."""
    separator, rows = first_rows(text, options, first_row)
    width = max((len(_filled(row)) for row in rows[first_row:]), default=0)
    if not width:
        raise InputError(f"‘{text.name}’ has a header but no rows under it. Export it again.")
    check_channels(text.name, width - 1)
    layout = Layout(("",) * width, ("",) * width, first_row, "")
    columns = read_rows(text, separator, layout, rows, options).columns[:width]
    if any(column.numbers is None for column in columns):
        raise InputError(f"‘{text.name}’ has text where its samples should be. Export it again.")
    numbers = [np.asarray(column.numbers) for column in columns]
    # In a single column, an empty line before the end is a missing sample.
    filled = np.any([np.isfinite(each) for each in numbers], axis=0)
    kept = filled if width > 1 else np.logical_or.accumulate(filled[::-1])[::-1]
    return numbers if kept.all() else [each[kept] for each in numbers]


def _filled(row: Row) -> Row:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)]


def read_delimited(text: TextFile, options: ReadOptions) -> Table:
    separator, rows = first_rows(text, options)
    return read_rows(
        text, separator, find_layout(text.name, rows, options.title_row), rows, options
    )


def read_rows(
    text: TextFile, separator: str, layout: Layout, rows: Sequence[Row], options: ReadOptions
) -> Table:
    try:
        columns = _read_regular(text, separator, layout, rows, options)
    except (pa.ArrowException, UnicodeError):
        columns = None
    if columns is not None:
        table = Table(text.name, columns, layout.preamble)
    else:
        with text.open() as file:
            body = islice(split_rows(file, separator), layout.first_row, None)
            table = table_of_rows(text.name, layout, body, options, separator)
    table = _without_cut_row(text, table, rows[layout.first_row :], separator)
    return replace(table, warnings=(*text.warnings, *table.warnings))


def split_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        return map(_split_at_spaces, lines)
    if separator == EVERY_SPACE:  # the date and the time each have a title
        return (_split_at_spaces(re.sub(r"(?<=\d) (?=\d\d:)", "  ", line)) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split_at_spaces(line: str) -> list[str]:
    return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]


def _separator(file: str, lines: Sequence[str], options: ReadOptions) -> str:
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0]):
        return declared[1]
    lines = [line for line in lines if not line.startswith("#")]
    sample = lines[-60:]
    counts = {}
    for separator in _SEPARATORS:
        rows = (
            list(split_rows(sample, separator)) if separator in "".join(sample) + ONE_COLUMN else []
        )
        counts[separator] = sum(
            (len(row) > 1 or separator == ONE_COLUMN)
            and any(map(cells.is_value, row[:1] if separator == SPACES else row))
            and not (separator == ONE_COLUMN and _holds_several(row[0]))
            for row in rows
        )
    best = next(s for s in _SEPARATORS if counts[s] >= 0.6 * max(counts.values()))
    return ONE_COLUMN if best == "," and _is_one_column(file, lines, options) else best


def _holds_several(cell: str) -> bool:
    """Whether spaces part numbers in it, other than a date, its time and their zone."""
    several = r":\d[\d.,]* +(?!-\d{4}\s*$)-?[\d.]+(?:\s|$)" if ":" in cell else r"\d +[-+.]?\d"
    return bool(re.search(several, cell))


def _is_one_column(file: str, lines: Sequence[str], options: ReadOptions) -> bool:
    """Whether lines such as "57,992" are one number each, rather than two."""
    matches = [re.fullmatch(r"(-?\d+)(,\d+)?\s*", line) for line in lines]
    first = next((i for i, match in enumerate(matches) if match), None)
    if first is None or not all(
        m or not line.strip() for m, line in zip(matches[first:], lines[first:], strict=True)
    ):
        return False
    above = [line.strip() for line in lines[:first] if line.strip()][-1:]
    # Two titles, or a row of data; but not "Rate,250".
    if above and "," in above[0] and not re.match(r"[^\d.-][^,]*, ?\d", above[0]):
        return False
    leading = [int(match[1]) for match in matches if match]
    if len(leading) > 2 and np.all(np.diff(leading) > 0):
        return False
    if not above and options.decimal is None:
        raise cells.decimal_question(file, next(m[0].strip() for m in matches if m and m[2]))
    return options.decimal != "point"


def _read_regular(
    text: TextFile, separator: str, layout: Layout, rows: Sequence[Row], options: ReadOptions
) -> tuple[Column, ...] | None:
    """None, or an Arrow error, where the rows need more care."""
    body = [row for row in rows[layout.first_row :] if row]
    width = len(body[0]) if body else 0
    heading = rows[: layout.first_row]
    if (
        separator in (SPACES, EVERY_SPACE)
        or width < len(layout.titles)
        or not text.encoding.startswith("utf-8")
    ):
        return None
    if any(len(row) != width or is_aside(row) for row in body) or any(
        "\n" in c for r in heading for c in r
    ):
        return None
    if any(layout.titles) and not layout.titles[-1]:
        return None
    samples = list(zip(*body, strict=True))
    decimal = {"point": ".", "comma": ",", None: None}[options.decimal] or cells.decimal_mark(
        samples
    )
    numeral = re.compile(
        rf" *-?\d+(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)? *" if decimal else r" *-?\d+ *"
    )
    types = {}
    for index, sample in enumerate(samples):
        filled = [cell for cell in sample if cell not in _NULLS]
        numeric = filled and all(map(numeral.fullmatch, filled))
        types[str(index)] = (pa.float64() if decimal else pa.int64()) if numeric else pa.string()
    with pa.OSFile(str(text.path)) as file:
        parsed = arrow_csv.read_csv(
            file,
            arrow_csv.ReadOptions(skip_rows=layout.first_row, column_names=list(types)),
            arrow_csv.ParseOptions(
                delimiter=separator,
                # Looking for them is slower, and a number never holds one.
                newlines_in_values='"' in text.head and pa.string() in types.values(),
                ignore_empty_lines=width > 1,
            ),
            arrow_csv.ConvertOptions(
                column_types=types, null_values=_NULLS, decimal_point=decimal or "."
            ),
        )
    arrays = [
        column.combine_chunks() if column.type == pa.string() else column
        for column in parsed.columns
    ]
    if any(
        array.type == pa.string() and pc.any(pc.match_substring(array, '"')).as_py()
        for array in arrays
    ):
        return None  # a quote after a space, which Arrow takes as part of the text
    return _columns(text.name, layout, arrays, decimal, separator)


def table_of_rows(
    file: str, layout: Layout, rows: Iterable[Row], options: ReadOptions, separator: str = ""
) -> Table:
    """From rows of any length. In a single column, an empty line is a missing sample."""
    width = len(layout.titles)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    # An event may well be called "#1" or "max".
    labelled = is_label(layout.titles[0])
    kept = (row for row in rows if (row or width == 1) and (labelled or not is_aside(row)))
    named = max((i + 1 for i, title in enumerate(layout.titles) if title), default=width)
    if separator and is_label(layout.titles[named - 1]):
        kept = (_rejoined(row, named, separator) for row in kept)
    count = overlong = 0
    while chunk := list(islice(kept, _CHUNK_ROWS)):
        count += len(chunk)
        overlong += sum(len(row) > named and any(map(cells.is_value, row[named:])) for row in chunk)
        columns = list(islice(zip_longest(*chunk, fillvalue=""), width))
        columns += [("",) * len(chunk)] * (width - len(columns))
        for parts, column in zip(chunks, columns, strict=True):
            parts.append(pa.array(column, pa.string()))
    if not count:
        raise InputError(f"‘{file}’ has a header but no rows under it. Export it again.")
    warning = f"{overlong:,} row(s) of ‘{file}’ have more cells than its header has titles."
    if separator == "," and overlong > count / 2:
        raise InputError(
            f"{warning} If its decimals follow a comma, save it with semicolons between the cells; "
            "otherwise give every column a title."
        )
    decimal = {"point": ".", "comma": ",", None: None}[options.decimal]
    arrays = [pa.concat_arrays(parts) for parts in chunks]
    parsed = _columns(file, layout, arrays, decimal, separator)
    return Table(file, parsed, layout.preamble, (warning,) if overlong else ())


def _rejoined(row: Row, width: int, separator: str) -> Row:
    """Text typed in the last column without quotes, with the separator in it."""
    if len(row) <= width or cells.is_value(row[width - 1]):
        return row
    return [*row[: width - 1], f"{separator} ".join(filter(None, row[width - 1 :]))]


def _columns(
    file: str, layout: Layout, arrays: Sequence[pa.Array], decimal: str | None, separator: str
) -> tuple[Column, ...]:
    if decimal is None:
        samples = [_spread(array) for array in arrays if array.type == pa.string()]
        decimal = cells.decimal_mark(samples) or cells.settle_decimal(
            file, (cell for sample in samples for cell in sample), separator
        )
    swallowed_row = rf"\n[\d.:/ -]+{re.escape(separator)}"
    texts = (array for array in arrays if separator and array.type == pa.string())
    if any(pc.any(pc.match_substring_regex(array, swallowed_row)).as_py() for array in texts):
        raise InputError(
            f"A quotation mark in ‘{file}’ is never closed, and swallows the rows after it. "
            "Close or remove it."
        )
    spare = [""] * (len(arrays) - len(layout.titles))
    columns = (
        cells.parse_column(title, unit, array, decimal)
        if array.type == pa.string()
        else Column(title, unit, array.to_numpy().astype(float, copy=False))
        for title, unit, array in zip(
            (*layout.titles, *spare), (*layout.units, *spare), arrays, strict=True
        )
    )
    formers = chain(layout.former_titles, repeat(""))
    return tuple(
        replace(c, former_title=former) for c, former in zip(columns, formers, strict=False)
    )


def _spread(array: pa.Array) -> list[str]:
    """Some cells from all along a column."""
    filled = array.filter(pc.not_equal(array, ""))
    places = np.linspace(0, len(filled) - 1, min(len(filled), HEAD_ROWS)).astype(int)
    return filled.take(places).to_pylist()


def _without_cut_row(text: TextFile, table: Table, body: Sequence[Row], separator: str) -> Table:
    """A last line that has no line end and too few cells was cut, perhaps inside a number."""
    with text.path.open("rb") as file:
        file.seek(max(0, text.path.stat().st_size - 4096))
        last = re.split(rb"[\r\n]", file.read().replace(b"\0", b""))[-1].decode("latin-1")
    row = next(split_rows([last], separator), [])
    widths = {len(other) for other in body[:-1] if other}
    if not (row and widths and len(row) < min(widths) and cells.is_value(row[0])):
        return table
    columns = tuple(
        replace(c, text=c.text[:-1]) if c.numbers is None else replace(c, numbers=c.numbers[:-1])  # type: ignore[index]
        for c in table.columns
    )
    warning = f"The last row of ‘{text.name}’ is cut short, and was left out."
    return replace(table, columns=columns, warnings=(*table.warnings, warning))
