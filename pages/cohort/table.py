"""The Cohort page's table: a row for each case, or for each case and phase."""

from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, html

from analysis.cohort.sheets import table_sheets
from analysis.cohort.summary import CaseRow, Metric
from analysis.cohort.table import cautions, cohort_table, matching, measures_in
from analysis.core.wording import count
from components.cohort import grid_of, labels_of
from components.controls import widgets as ui
from components.controls.grid import grid
from pages.cohort import cases
from pages.shared import context
from pages.shared.tables_out import export_buttons, hand_out
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member, members

BY, SEARCH, MEASURES, GRID = "cohort-by", "cohort-search", "cohort-measures", "cohort-grid"
SAID, EXPORT = "cohort-said", "cohort-export"
USUAL = ("good_pct", "map_mmhg", "ref_map_mmhg", "hr_bpm", "rmssd_ms", "map_mmhg_under_65_s")
DEMO_TAG = "demo"
LONGEST_CODE = 80
HOW = (
    "Click a case to open it. Double-click a subject to type their code: cases with one code count "
    "as one. An export has the rows shown, in their order, with all measures and a dictionary."
)


def entries(search: str | None) -> list[CaseRow]:
    return _listed(members(context.current_workspace()), search or "")


def _listed(cohort: list[Member], search: str) -> list[CaseRow]:
    """The demo cases only where they are searched for, or are all that there is."""
    found = matching((each.entry for each in cohort), search)
    return [each for each in found if DEMO_TAG not in each.tags] or found


def search_box(id: str, query: cases.Query) -> Any:
    sought = "Name, subject, tag or status"
    value = query.get("search", "")
    return ui.text_box(
        id, label="Only cases with", placeholder=sought, value=value, w=190, debounce=250
    )


def shown_measures(
    offered: dict[str, Metric], listed: list[str] | None, usual: tuple[str, ...]
) -> dict[str, Metric]:
    names = [name for name in listed or [] if name in offered]
    return {name: offered[name] for name in names or [each for each in usual if each in offered]}


def measure_picker(
    id: str, offered: dict[str, Metric], query: cases.Query, usual: tuple[str, ...]
) -> Any:
    listed = ",".join(shown_measures(offered, query.get("measures", "").split(","), usual))
    return ui.select_many(id, labels_of(offered), listed, label="Measures", searchable=True, flex=1)


@partial(cases.with_cohort, parts=("summary",))
def layout(cohort: list[Member], query: cases.Query) -> Any:
    by = "phase" if query.get("by") == "phase" else "case"
    found = _listed(cohort, query.get("search", ""))
    rows, columns, labels, shown, said = _view(found, by, query.get("measures", "").split(","))
    controls = ui.row(
        ui.switcher(BY, {"case": "A row per case", "phase": "Per case and phase"}, by),
        search_box(SEARCH, query),
        ui.select_many(
            MEASURES, labels, ",".join(shown), label="Measures", searchable=True, flex=1
        ),
        export_buttons(EXPORT),
        className="fields",
    )
    empty = "No case matches, or none has a phase."
    drawn = grid(GRID, columns, "max(320px, 100vh - 260px)", empty, rows)
    return ui.panel(controls, drawn, html.Div(said, id=SAID, className="stack"))


keep_in_url(BY, "by")
keep_in_url(SEARCH, "search")
keep_in_url(MEASURES, "measures")


@callback(
    Output(GRID, "rowData"),
    Output(GRID, "columnDefs"),
    Output(MEASURES, "data"),
    Output(MEASURES, "value"),
    Output(SAID, "children"),
    Input(BY, "value"),
    Input(SEARCH, "value"),
    Input(MEASURES, "value"),
    prevent_initial_call=True,
)
def draw(by: str, search: str | None, listed: list[str]) -> tuple[Any, ...]:
    rows, columns, labels, shown, said = _view(entries(search), by, listed)
    return rows, columns, ui.choices(labels), shown, said


def _view(found: list[CaseRow], by: str, listed: list[str]) -> tuple[Any, ...]:
    """The grid's rows and columns, the measures offered and shown, and the words under it."""
    offered = measures_in(found, by == "phase")
    measures = shown_measures(offered, listed, USUAL)
    rows = _identified(cohort_table(found, by == "phase", measures))
    found = [entry for entry in found if entry.summary.phases or by != "phase"]
    people = len({entry.person for entry in found})
    size = f"{count(len(found), 'case')} of {count(people, 'person', 'people')}."
    said = cautions(found, measures)
    return (
        *grid_of(rows, measures, context.current_account().may("editor")),
        labels_of(offered),
        list(measures),
        [ui.alert(" ".join(said)) if said else None, ui.hint(f"{size} {HOW}")],
    )


def _identified(rows: Any) -> Any:
    return rows.assign(
        id=rows["case_id"].astype(str) + ":" + rows.groupby("case_id").cumcount().astype(str)
    )


@context.action(Input(GRID, "cellClicked"), State(BY, "value"))
def open_case(clicked: dict[str, Any], by: str) -> None:
    if clicked["colId"] == "case":
        case_id = clicked["rowId"].partition(":")[0]
        context.navigate(f"/case/{case_id}/{'protocol' if by == 'phase' else 'review'}")


@context.action(Input(GRID, "cellValueChanged"))
def set_subject(changes: list[dict[str, Any]]) -> None:
    author = context.current_author()
    for change in changes:
        code = " ".join(str(change.get("value") or "").split())[:LONGEST_CODE]
        history = context.current_workspace().history(change["rowId"].partition(":")[0])
        coded = partial(replace, subject_code=code)
        saved = history.save(history.get().number, coded, author, "Changed the subject’s code")
        context.notify(f"The subject of ‘{saved.case.name}’ is now ‘{code}’.")
    context.navigate()


@context.action(
    Input({"type": EXPORT, "format": ALL}, "n_clicks"),
    State(BY, "value"),
    State(SEARCH, "value"),
    State(GRID, "virtualRowData"),
)
def export(_: list[int], by: str, search: str | None, shown: list[dict[str, Any]] | None) -> None:
    found = entries(search)
    measures = measures_in(found, by == "phase")
    rows = _identified(cohort_table(found, by == "phase", measures)).set_index("id")
    if shown is not None:
        rows = rows.loc[[each["id"] for each in shown if each["id"] in rows.index]]
    kept = set(rows["case_id"])
    sheets = table_sheets(rows.reset_index(drop=True), [e for e in found if e.id in kept], measures)
    hand_out(
        sheets, f"cohort-by-{'phase' if by == 'phase' else 'case'}", ctx.triggered_id["format"]
    )
