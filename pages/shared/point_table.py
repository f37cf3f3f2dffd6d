"""An editable table of calibration points, whether of pressure or of cardiac output."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

import dash_mantine_components as dmc
from dash import Input, State, ctx, dcc, html, set_props

from analysis.core import InputError
from analysis.core.edits import CalibrationPoint, CoPoint
from analysis.core.wording import count
from components.calibration.typed_points import typed_number
from components.controls.widgets import attributes, button, dialog, row
from pages.shared.context import CURSOR, OpenCase, case_action

Point = TypeVar("Point", bound=CalibrationPoint | CoPoint)


class PointTable(ABC, Generic[Point]):
    """Make one of each kind, when its page is imported. `ids` names its components."""

    field: str  # of Edits
    noun: str
    quantity: str  # what its numbers are
    origin: str  # of the points before any edit
    title: str  # of the dialog
    columns: str  # what a typed line holds
    example: str

    def __init__(self, ids: str) -> None:
        """`ids` has a place for each component's own name."""
        id = self.id = ids.format
        self.table, self.gesture = id("points"), id("gesture")
        case_action(Input(self.table, "cellValueChanged"))(self._edit_cell)
        case_action(Input(self.table, "cellClicked"))(self._remove)
        case_action(Input(id("type"), "n_clicks"))(lambda opened, _: self.ask(""))
        case_action(Input(id("add"), "n_clicks"), State(id("typed"), "value"))(self._add_typed)
        case_action(Input(id("reset"), "n_clicks"))(self._reset)
        taken = (Input(id(name), "n_clicks") for name in ("at-cursor", "evenly"))
        case_action(*taken, State(CURSOR, "data"))(self._take)

    @abstractmethod
    def points(self, opened: OpenCase) -> list[Point]: ...

    @abstractmethod
    def rows(self, opened: OpenCase) -> list[dict[str, Any]]: ...

    @abstractmethod
    def reading(self, point: Point) -> str: ...

    @abstractmethod
    def pasted(self, opened: OpenCase, text: str) -> list[Point]: ...

    @abstractmethod
    def from_reference(self, opened: OpenCase, moments_s: list[float] | None) -> list[Point]:
        """With no moments, evenly spaced."""

    def checked(self, opened: OpenCase, point: Point) -> Point:
        """By default a doubtful point is kept, and its row says why it is not used."""
        return point

    def unedited(self) -> dict[str, Any]:
        return {self.field: None}

    def edited(self, point: Point) -> Point:
        return point

    def buttons(self, has_reference: bool, *more: Any) -> html.Div:
        items = [
            dmc.MenuItem("Add one at the cursor", id=self.id("at-cursor")),
            dmc.MenuItem("Replace with five, evenly spaced", id=self.id("evenly")),
        ]
        target = button("From the reference", self.id("from-reference"), disabled=not has_reference)
        menu = dmc.Menu([dmc.MenuTarget(target), dmc.MenuDropdown(items)], keepMounted=True)
        reset = button(f"Reset to {self.origin}", self.id("reset"))
        return row(button("Type or paste…", self.id("type")), *more, menu, reset)

    def unseen(self) -> list[Any]:
        """The dialog, and the store that gestures on the plot arrive in."""
        typed = dmc.Textarea(
            id=self.id("typed"),
            label=f"A line for each point: {self.columns}",
            description=f"Paste cells from a spreadsheet, or type as in {self.example}.",
            autosize=True,
            minRows=4,
            **attributes(data_autofocus="true"),
        )
        return [
            dialog(self.id("dialog"), typed, button("Add", self.id("add"), True), title=self.title),
            dcc.Store(id=self.gesture),
        ]

    def describe(self, opened: OpenCase, point: Point) -> str:
        return f"{self.reading(point)} at {opened.clock.label(point.time_s)}"

    def save(self, opened: OpenCase, summary: str, points: Iterable[Point]) -> None:
        opened.edit(summary, **{self.field: tuple(sorted(points, key=lambda point: point.time_s))})

    def add(self, opened: OpenCase, added: Sequence[Point]) -> None:
        what = count(len(added), self.noun)
        if len(added) == 1:
            what = f"the {self.noun} {self.describe(opened, added[0])}"
        self.save(opened, f"Added {what}", [*self.points(opened), *added])

    def change(self, opened: OpenCase, index: int, **changes: Any) -> str:
        """Returns the edit's summary."""
        points = self.points(opened)
        before = f"the {self.noun} {self.describe(opened, points[index])}"
        points[index] = point = replace(points[index], **changes)
        if "enabled" in changes:
            summary = f"Switched {'on' if point.enabled else 'off'} {before}"
        else:
            points[index] = self.edited(point)
            summary = f"Changed {before} to {self.describe(opened, self.checked(opened, point))}"
        self.save(opened, summary, points)
        return summary

    def ask(self, line: str) -> None:
        set_props(self.id("typed"), {"value": line, "error": None})
        set_props(self.id("dialog"), {"opened": True})

    def _edit_cell(self, opened: OpenCase, changes: list[dict[str, Any]]) -> None:
        index, field = int(changes[-1]["rowId"]), changes[-1]["colId"]
        point, value = self.points(opened)[index], changes[-1]["data"].get(field)
        try:
            if field == "time_s":
                value = opened.clock.parse(str(value or ""), point.time_s)
            elif field != "enabled":
                blank = field == "map_mmhg" and not value
                value = None if blank else typed_number(value, self.quantity)
            if field != "enabled":
                self.checked(opened, replace(point, **{field: value}))
        except InputError as error:  # the table is put back, with the reason at the cell
            rows = self.rows(opened)
            rows[index] |= {"note": f"Not changed. {error}", "at_fault": field}
            set_props(self.table, {"rowData": rows})
        else:
            self.change(opened, index, **{field: bool(value) if field == "enabled" else value})

    def _remove(self, opened: OpenCase, cell: dict[str, Any]) -> None:
        if cell["colId"] == "remove":
            points = self.points(opened)
            removed = self.describe(opened, points.pop(int(cell["rowId"])))
            self.save(opened, f"Removed the {self.noun} {removed}", points)

    def _add_typed(self, opened: OpenCase, _: int, text: str | None) -> None:
        try:
            added = self.pasted(opened, text or "")
        except InputError as error:
            set_props(self.id("typed"), {"error": str(error)})
        else:
            self.add(opened, added)
            set_props(self.id("dialog"), {"opened": False})

    def _take(self, opened: OpenCase, _one: int, _five: int, at_s: float) -> None:
        if ctx.triggered_id == self.id("at-cursor"):
            self.add(opened, self.from_reference(opened, [at_s]))
        else:
            summary = f"Took evenly spaced {self.noun}s from the reference"
            self.save(opened, summary, self.from_reference(opened, None))

    def _reset(self, opened: OpenCase, _: int) -> None:
        opened.edit(f"Reset the {self.noun}s to {self.origin}", **self.unedited())
