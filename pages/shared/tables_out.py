"""Handing out a page's own tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from dash import dcc, html, set_props

from analysis.sharing.spreadsheets import csv_bytes
from components.controls.widgets import button, row
from components.exports import undated_zip
from pages.shared.context import note_export

DOWNLOAD = "table-download"


def export_buttons(kind: str) -> html.Div:
    """Their ids are {"type": kind, "format": "csv" or "xlsx"}."""
    offers = {"csv": "Export CSV", "xlsx": "Export Excel"}
    buttons = (button(label, {"type": kind, "format": name}) for name, label in offers.items())
    return row(*buttons, dcc.Download(id=DOWNLOAD))


def hand_out(sheets: Mapping[str, pd.DataFrame], stem: str, format: str, case_id: str = "") -> None:
    """As a workbook, or as a zip with a CSV file for each sheet."""
    from components.exports.data import workbook_of

    if format == "xlsx":
        name, data = f"{stem}.xlsx", workbook_of(sheets, stem)
    else:
        files = {f"{title}.csv": csv_bytes(table) for title, table in sheets.items()}
        name, data = f"{stem}.zip", undated_zip(files)
    send(data, name, f"the {next(iter(sheets))} table as {format}", case_id)


def send(data: bytes, name: str, what: str, case_id: str = "") -> None:
    note_export(what, case_id)
    sent: Any = dcc.send_bytes(data, name)
    set_props(DOWNLOAD, {"data": sent})
