"""Tables that sort, and may be edited."""

from collections.abc import Sequence
from typing import Any

import dash_ag_grid as dag

_THEME = {
    "function": "themeQuartz.withParams({backgroundColor: 'var(--panel)', foregroundColor: "
    "'var(--text)', borderColor: 'var(--line)', accentColor: 'var(--accent)', fontFamily: "
    "'inherit', fontSize: 13, headerFontSize: 12, spacing: 5, wrapperBorderRadius: 6})"
}


def grid(
    id: str,
    columns: list[dict[str, Any]],
    height: int | str,
    empty: str,
    rows: Sequence[Any] = (),
    **options: Any,
) -> dag.AgGrid:
    """Each row needs a unique text `id`. `empty` is our own words, shown while there are none."""
    return dag.AgGrid(
        id=id,
        columnDefs=columns,
        rowData=list(rows),
        getRowId="params.data.id",
        defaultColDef={"flex": 1, "minWidth": 64, "suppressMovable": True, "cellDataType": False},
        dashGridOptions={
            "theme": _THEME,
            "localeText": {"noRowsToShow": empty},
            "stopEditingWhenCellsLoseFocus": True,
            "tooltipShowDelay": 200,
            "animateRows": False,
            "suppressColumnMoveAnimation": True,
            **options,
        },
        style={"height": height},
    )
