"""Parquet files, read as any other table is."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from analysis.readers import limits
from analysis.readers.draft import Draft
from analysis.readers.options import ReadOptions
from analysis.readers.tables.cells import parse_column
from analysis.readers.tables.meaning import table_draft
from analysis.readers.tables.table import Column, Table


def load(path: Path, options: ReadOptions) -> Draft:
    with path.open("rb") as source, pq.ParquetFile(source) as file:
        limits.check_channels(path.name, file.metadata.num_columns - 1)
        limits.check_samples(path.name, file.metadata.num_rows * file.metadata.num_columns)
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        table = file.read(flat)
    notes = [
        f"{key.decode(errors='replace')}: {value.decode(errors='replace')}"
        for key, value in (table.schema.metadata or {}).items()
        if key != b"pandas" and len(value) < 2000
    ]
    columns = tuple(map(_column, table.column_names, table.columns))
    return table_draft(Table(path.name, columns, "\n".join(notes).replace(', "', '\n"')), options)


def _column(name: str, values: pa.ChunkedArray) -> Column:
    kind = values.type
    title = "" if name.startswith("__index_level") else name
    if pa.types.is_duration(kind):
        ticks = pc.cast(pc.cast(values, pa.int64()), pa.float64(), safe=False)
        return Column(title or "Time", kind.unit, ticks.to_numpy())
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal)
    if any(test(kind) for test in numeric):
        return Column(title, "", pc.cast(values, pa.float64(), safe=False).to_numpy())
    return parse_column(title, "", pc.cast(values, pa.string()).combine_chunks(), ".")
