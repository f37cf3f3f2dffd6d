"""The controls that the tables of pressure points and CO points share."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls.widgets import attributes, button, row


def reference_menu(id: str, at_cursor_id: str, evenly_id: str, disabled: bool) -> dmc.Menu:
    items = [
        dmc.MenuItem("Add one at the cursor", id=at_cursor_id),
        dmc.MenuItem("Replace with five, evenly spaced", id=evenly_id),
    ]
    target = dmc.MenuTarget(button("From the reference", id, disabled=disabled))
    return dmc.Menu([target, dmc.MenuDropdown(items)], keepMounted=True)


def typing_dialog(
    id: str, field_id: str, add_id: str, title: str, columns: str, example: str
) -> dmc.Modal:
    typed = dmc.Textarea(
        id=field_id,
        label=f"A line for each point: {columns}",
        description=f"Paste cells from a spreadsheet, or type as in {example}.",
        autosize=True,
        minRows=4,
        **attributes(data_autofocus="true"),
    )
    body = html.Div([typed, row(button("Add", add_id, primary=True))], className="stack")
    return dmc.Modal(body, id=id, title=title, keepMounted=True)


def refused(rows: list[dict[str, Any]], index: int, field: str, why: str) -> dict[str, Any]:
    """The properties that put a table back as it was, with the reason at the cell."""
    rows[index] |= {"note": f"Not changed. {why}", "at_fault": field}
    return {"rowData": rows}
