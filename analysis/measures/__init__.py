"""Measures of the sensor's own waves. Each module here has a `derive`, and is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

from analysis.core import Edits, Memo
from analysis.table.beat_table import BeatTable


def add_measures(table: BeatTable, edits: Edits, memo: Memo) -> None:
    for module in iter_modules(__path__, f"{__name__}."):
        table.add(import_module(module.name).derive(table, edits, memo))
