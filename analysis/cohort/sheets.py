"""The cohort's tables as they leave the program, each with what explains it."""

from collections.abc import Sequence

import pandas as pd

from analysis.cohort.paired import DIFFERENCE_COLUMNS, Contrast, pair_columns
from analysis.cohort.summary import CaseRow, Metric
from analysis.cohort.table import cautions, dictionary
from analysis.pipeline.outputs import NOTICE
from analysis.version import __version__

Sheets = dict[str, pd.DataFrame]  # the main one first


def table_sheets(
    table: pd.DataFrame, entries: Sequence[CaseRow], measures: dict[str, Metric]
) -> Sheets:
    name = "phases" if "phase" in table else "cases"
    return _explained({name: table}, measures, cautions(entries, measures))


def comparison_sheets(comparison: Contrast, measures: dict[str, Metric]) -> Sheets:
    tables = {"pairs": comparison.table(measures), "differences": comparison.differences(measures)}
    said = [*cautions(comparison.entries, measures), *comparison.left_out]
    return _explained(tables, DIFFERENCE_COLUMNS | pair_columns(measures), said)


def _explained(tables: Sheets, columns: dict[str, Metric], said: Sequence[str]) -> Sheets:
    rows = [("Use", NOTICE), ("hemoreview", __version__), *(("Caution", each) for each in said)]
    about = pd.DataFrame(rows, columns=["item", "value"])
    return {**tables, "columns": dictionary(tables, columns), "about": about}
