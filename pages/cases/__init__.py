"""The Cases page: drop files to make a case, and find the ones that there are."""

from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html

from analysis.core import InputError, Role
from analysis.core.roles import ROLE_LABELS
from analysis.core.source import SENSOR
from analysis.core.wording import duration
from analysis.sharing.dossier import local_time, subject_words
from analysis.sharing.remarks import STAGES
from components.controls import widgets as ui
from pages.cases import demo_day, erasing, many
from pages.files.details import bin_summary
from pages.shared import uploads
from pages.shared.context import action, current_author, current_workspace, navigate, notify
from pages.shared.remarks import status_label, status_level
from workspace.cases.case import Case, Revision
from workspace.cases.dossiers import edited_after_sign_off
from workspace.cases.naming import case_name
from workspace.cases.store import Facts

NAME, CREATE = "new-name", "create"
SEARCH, SHELF, LIST, BIN = "search", "shelf", "case-list", "bin"
PAGER = "case-page"
PER_PAGE = 25
_LISTED_ROLES = {role: role.name for role in (Role.ECG, Role.PPG, Role.ABP, Role.CO, Role.NIRS)}
_LISTED_ROLES |= {role: ROLE_LABELS[role] for role in (Role.TONOMETRY, Role.FLOW_VELOCITY)}
_LISTED_ROLES[Role.CUFF_SBP] = "Cuff"


def layout() -> html.Div:
    name = ui.text_box(
        NAME, placeholder="Name of the case (optional)", w=300, named="Name of the case"
    )
    sought = "Search name, subject, tag or status"
    search = ui.text_box(SEARCH, named="Search", placeholder=sought, w=240, debounce=150)
    listed, pages = _listing("", binned=False, page=1)
    finish = many.offer(), ui.row(name, ui.button("Analyse", CREATE, primary=True))
    pager = dmc.Pagination(id=PAGER, total=pages, value=1, size="sm", hideWithOnePage=True)
    tools = ui.row(demo_day.offer(), search, ui.switcher(SHELF, {"cases": "Cases", "bin": "Bin"}))
    return ui.stack(
        ui.card("New case", uploads.drop_zone("Drop a recording’s files here", *finish)),
        ui.card("Cases", html.Div(listed, id=LIST), pager, actions=tools),
        erasing.layout(),
        className="narrow",
    )


@action(Input(CREATE, "n_clicks"), Input(NAME, "n_submit"), State(NAME, "value"), *uploads.CHOICES)
def create(_click: int, _enter: int, name: str | None, *choices: Any) -> None:
    draft, clocks = uploads.chosen(*choices)
    own = [record for record in draft.records() if clocks.get(draft.key(record)) == SENSOR]
    if not own:
        raise InputError("Mark at least one file as the sensor’s. A reference is compared with it.")
    largest = max(own, key=lambda r: sum(p.stat().st_size for p in (r.path, *r.companions)))
    parts = PurePosixPath(draft.key(largest)).parts
    stem = PurePosixPath(parts[0]).stem.removesuffix("_files")
    others = [record.path.stem for record in draft.records()]
    case = Case((name or "").strip() or case_name(stem, parts[1:-1], others))
    case_id = current_workspace().create_case(case, draft, current_author(), clocks)
    navigate(f"/case/{case_id}")


@callback(
    Output(LIST, "children"),
    Output(PAGER, "total"),
    Output(PAGER, "value"),
    Input(SEARCH, "value"),
    Input(SHELF, "value"),
    Input(PAGER, "value"),
    Input({"type": BIN, "case": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def list_cases(search: str | None, shelf: str, page: int, _: list[int]) -> tuple[Any, int, int]:
    binned, page = shelf == "bin", 1 if ctx.triggered_id in (SEARCH, SHELF) else max(page or 1, 1)
    if isinstance(ctx.triggered_id, dict) and ctx.triggered[0]["value"]:
        move_to_bin(ctx.triggered_id["case"], not binned)
    listed, pages = _listing(search or "", binned, page)
    return listed, pages, min(page, pages)


def _listing(search: str, binned: bool, page: int) -> tuple[Any, int]:
    """A page of the cases, the last edited first, and how many pages there are."""
    workspace, found, damaged = current_workspace(), [], []
    for case_id in workspace.case_ids():
        try:
            revision = workspace.history(case_id).get()
        except InputError as error:
            damaged.append([[ui.badge("Damaged", "error"), f" {error}"], *[""] * 6])
            continue
        case = revision.case
        words = " ".join(
            [case_id, case.name, case.subject_code, *case.tags, STAGES[case.status.stage]]
        ).casefold()
        if case.binned == binned and all(word in words for word in search.casefold().split()):
            found.append((case_id, revision))
    found.sort(key=lambda pair: pair[1].time, reverse=True)
    pages = max(-(-len(found) // PER_PAGE), 1)
    shown = found[(min(page, pages) - 1) * PER_PAGE :][:PER_PAGE]
    rows = [_row(id, revision, workspace.facts(revision.case)) for id, revision in shown] + damaged
    if not rows:
        nothing = "The bin is empty." if binned else "No cases yet. Drop some files above."
        return ui.hint("No case matches that search." if search else nothing), pages
    head = ["Case", "Status", "Subject", "Signals", "Length", "Last edit", ""]
    in_all = ui.hint(f"{len(found):,} in all.") if pages > 1 else None
    return [ui.table(head, rows, "cases"), in_all], pages


def move_to_bin(case_id: str, binned: bool) -> None:
    history = current_workspace().history(case_id)
    moved, summary = partial(replace, binned=binned), bin_summary(binned)
    saved = history.save(history.get().number, moved, current_author(), summary)
    where = "in the bin, from where it can be restored" if binned else "restored"
    notify(f"‘{saved.case.name}’ is {where}.")


def _row(case_id: str, revision: Revision, facts: Facts | None) -> list[Any]:
    case = revision.case
    labels = [ui.badge("Simulated", "warning")] if facts and facts.simulated else []
    roles = [_LISTED_ROLES[r] for r in facts.roles if r in _LISTED_ROLES] if facts else []
    id = {"type": BIN, "case": case_id}
    edited = edited_after_sign_off(current_workspace().history(case_id), case)
    return [
        ui.row(
            ui.link(case.name, f"/case/{case_id}", "case-link"), *labels, *map(ui.badge, case.tags)
        ),
        ui.badge(status_label(case.status, edited), status_level(case.status, edited)),
        subject_words(facts.subject if facts else case.edits.subject, case.subject_code),
        ", ".join(roles) if facts else "Analysed when opened",
        duration(facts.duration_s) if facts else "",
        f"{local_time(revision.time)}, {revision.author.name}",
        ui.row(ui.button("Restore", id), erasing.offer(case_id))
        if case.binned
        else ui.icon_button("bin", f"Put {case.name} in the bin", id),
    ]
