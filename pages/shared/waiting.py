"""What a case's page shows while its files are read and analysed."""

from contextlib import suppress
from typing import Any

from dash import Input, html

from analysis.core.memo import silent
from components.controls.widgets import alert, button, link, row
from pages.shared import context
from pages.shared.context import CaseRef, OpenCase, Page, case_action
from pages.shared.job_progress import JobProgress
from workspace.jobs.board import Job, JobState
from workspace.jobs.preparation import preparation

RETRY = "job-retry"


def _job(opened: OpenCase) -> Job:
    return preparation(context.current_workspace(), opened.id, opened.revision)


def layout(opened: OpenCase, page: Page) -> Any:
    job = _job(opened)
    status = context.current_jobs().board.status(job.key)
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
    with suppress(OSError):  # on a full disk, `_ended` does the work
        context.current_jobs().start(job)
    return _PROGRESS.page(job.key, "Analysing", opened.ref)


def _ended(status: JobState | None, ref: CaseRef) -> None:
    opened, workspace = context.open_case(ref), context.current_workspace()
    if (status is None or status.state == "done") and not workspace.is_ready(opened.case):
        # The worker could not hand over its results, as on a full disk: this process must do.
        workspace.prepare(opened.id, opened.revision, silent)
    context.navigate()


_PROGRESS = JobProgress("job", _ended)


@case_action(Input(RETRY, "n_clicks"))
def retry(opened: OpenCase, _: int) -> None:
    context.current_jobs().board.clear(_job(opened).key)
    context.navigate()
