"""What the Cohort page's tabs share: having every case analysed, and choosing among them."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, ctx, dcc, html, set_props

from components.controls import widgets as ui
from pages.shared.context import action, current_jobs, current_workspace, navigate
from pages.shared.job_progress import job_progress
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member, members
from workspace.jobs.preparation import cohort_job

RETRY, PICKED, ALL_CASES, NO_CASES = "cohort-retry", "cohort-cases", "cohort-all", "cohort-none"
OFFERED, AWAITED = "cohort-offered", "cohort-awaited"
Query = Mapping[str, str]


def with_cohort(
    layout: Callable[[list[Member], Query], Any], parts: Sequence[str] = ("digest",)
) -> Callable[[Query], Any]:
    """A tab's layout, which waits until a background job has given every case these parts."""

    @wraps(layout)
    def when_ready(query: Query) -> Any:
        cohort = members(current_workspace())
        if not cohort:
            return ui.empty_state("No cases yet", "Add some under ", ui.link("Cases", "/"), ".")
        return waiting_for(cohort, parts) or layout(cohort, query)

    return when_ready


def waiting_for(cohort: Sequence[Member], parts: Sequence[str] = ("digest",)) -> list[Any]:
    """What to show while a background job analyses some of these cases; empty once it has."""
    if all(each.has(*parts) for each in cohort):
        return []
    job, jobs = cohort_job(current_workspace(), cohort), current_jobs()
    status = jobs.board.status(job.key)
    if status and not status.active:
        words = f"Some cases have not been analysed. {status.message}"
        awaited = dcc.Store(id=AWAITED, data=[each.id for each in cohort])
        return [ui.alert(words, ui.row(ui.button("Analyse them", RETRY, primary=True))), awaited]
    jobs.start(job)
    return [job_progress(job.key, "Analysing the cases")]


@action(Input(RETRY, "n_clicks"), State(AWAITED, "data"))
def retry(_: int, ids: list[str]) -> None:
    workspace = current_workspace()
    current_jobs().start(cohort_job(workspace, [m for m in members(workspace) if m.id in ids]))
    navigate()


def case_picker(
    cohort: Sequence[Member],
    query: Query,
    unfit: Callable[[Member], str],
    details: Mapping[str, Callable[[Member], Any]] | None = None,
) -> html.Div:
    """A tick for each case, whose ids are PICKED's value. `unfit` says why one can't be ticked.

    Simulated cases start unticked where there are real ones to use.
    """
    details = details or {}
    reasons = {each.id: unfit(each) for each in cohort}
    offered = [each for each in cohort if not reasons[each.id]]
    ticked = [each for each in offered if not is_simulated(each)] or offered
    if "cases" in query:
        ticked = [each for each in offered if each.id in query["cases"].split(",")]

    def cells(each: Member) -> list[Any]:
        reason = reasons[each.id]
        box = dmc.Checkbox(label=each.name, value=each.id, size="xs", disabled=bool(reason))
        simulated = ui.badge("Simulated", "warning") if is_simulated(each) else None
        return [
            [box, ui.hint(f"Not usable: {reason}.") if reason else None],
            [each.revision.case.subject_code, " ", simulated],
            *(describe(each) for describe in details.values()),
        ]

    rows = map(cells, cohort)
    group = dmc.CheckboxGroup(
        ui.table(["Case", "Subject", *details], rows), id=PICKED, value=[each.id for each in ticked]
    )
    return ui.stack(
        html.Div(group, className="scroll case-picker"),
        ui.row(ui.button("All", ALL_CASES), ui.button("None", NO_CASES)),
        dcc.Store(id=OFFERED, data=[each.id for each in offered]),
    )


keep_in_url(PICKED, "cases")


@action(Input(ALL_CASES, "n_clicks"), Input(NO_CASES, "n_clicks"), State(OFFERED, "data"))
def tick(_all: int, _none: int, offered: list[str]) -> None:
    set_props(PICKED, {"value": offered if ctx.triggered_id == ALL_CASES else []})


def is_simulated(member: Member) -> bool:
    return bool(member.digest and member.digest.simulated)


def picked(ids: Sequence[str]) -> list[Member]:
    return [each for each in members(current_workspace()) if each.id in ids and each.digest]


def simulation_notice(cohort: Sequence[Member]) -> Any:
    simulated = sum(map(is_simulated, cohort))
    which = "these" if simulated == len(cohort) else f"{simulated} of these {len(cohort)}"
    return ui.alert(f"Simulated: {which} cases are not from people.") if simulated else None
