"""A table's columns before they are given a meaning."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from analysis.core import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """Either numbers or text. A column of dates, or of "120/80", is text."""

    title: str
    unit: str = ""  # from a units row or the cells; a unit in the title stays there
    numbers: Floats | None = None
    text: pa.Array | None = None  # null where the cell is empty
    unreadable_rows: tuple[int, ...] = ()  # cells that should have been numbers
    former_title: str = ""  # where an earlier version took another row for the titles

    @property
    def has_cells(self) -> bool:
        if self.text is not None:
            return self.text.null_count < len(self.text)
        numbers = np.asarray(self.numbers)
        return bool(np.isfinite(numbers[:100]).any() or np.isfinite(numbers).any())


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    columns: tuple[Column, ...]
    preamble: str = ""
    warnings: tuple[str, ...] = ()
