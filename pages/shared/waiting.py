"""What a case's page shows while its files are read and analysed."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from components.controls.widgets import alert, button, hint, link, row
from pages.shared.context import (
    CASE,
    CaseRef,
    OpenCase,
    Page,
    action,
    current_account,
    current_jobs,
    current_workspace,
    navigate,
    open_case,
    require_editor,
)
from workspace.jobs.board import Job
from workspace.jobs.preparation import preparation

TICK, BAR, DOING, CANCEL, RETRY = "job-tick", "job-bar", "job-doing", "job-cancel", "job-retry"
POLL_MS = 250


def _job(opened: OpenCase) -> Job:
    return preparation(current_workspace(), opened.id, opened.revision)


def layout(opened: OpenCase, page: Page) -> Any:
    job = _job(opened)
    status = current_jobs().board.status(job.key)
    if status and not status.active and status.state != "done":
        stopped = alert(
            f"This case has not been analysed. {status.message} Its files and edits are safe. ",
            row(
                button("Try again", RETRY, primary=True),
                link("Change its files", opened.url("files")),
            ),
            level="error" if status.state == "failed" else "warning",
        )
        if page.needs_results:
            return html.Div(stopped, className="empty")
        return [stopped, page.layout(opened, {})]
    with suppress(OSError):  # on a full disk, `poll` does the work
        current_jobs().start(job)
    return html.Div(
        [
            html.H2("Analysing"),
            dmc.Progress(id=BAR, value=0, animated=True, w=360, transitionDuration=POLL_MS),
            html.P("Waiting to start", id=DOING),
            button("Cancel", CANCEL, disabled=not current_account().may("editor")),
            hint("You can leave this page; the work goes on."),
            dcc.Interval(id=TICK, interval=POLL_MS),
        ],
        className="empty",
    )


@callback(
    Output(BAR, "value"),
    Output(DOING, "children"),
    Output(TICK, "disabled"),
    Input(TICK, "n_intervals"),
    State(CASE, "data"),
)
def poll(_: int, ref: CaseRef) -> tuple[float, str, bool]:
    opened, workspace = open_case(ref), current_workspace()
    status = current_jobs().board.status(_job(opened).key)
    if status and status.active:
        return 5 + 95 * status.share, status.message, False
    if (status is None or status.state == "done") and not workspace.is_ready(opened.case):
        # The worker could not hand over its results, as on a full disk: this process must do.
        workspace.prepare(opened.id, opened.revision, lambda share, doing: None)
    navigate()
    return 100, "", True


@action(Input(CANCEL, "n_clicks"), State(CASE, "data"))
def cancel(_: int, ref: CaseRef) -> None:
    require_editor()
    current_jobs().cancel(_job(open_case(ref)).key)


@action(Input(RETRY, "n_clicks"), State(CASE, "data"))
def retry(_: int, ref: CaseRef) -> None:
    current_jobs().board.clear(_job(open_case(ref)).key)
    navigate()
