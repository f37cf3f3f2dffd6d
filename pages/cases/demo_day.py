"""The offer of a simulated day, which is made in the background on request."""

from dash import Input, html, set_props

from components.controls.widgets import button, row
from pages.shared import context
from pages.shared.job_progress import JobProgress
from workspace.jobs.board import JobState
from workspace.jobs.demos import DAY_JOB

OFFER, MAKE = "demo-day", "demo-day-make"


def offer() -> html.Div:
    """A button; or, while the day is being made, its progress."""
    status = context.current_jobs().board.status(DAY_JOB.key)
    return html.Div(_progress() if status and status.active else _invitation(), id=OFFER)


def _invitation() -> html.Div:
    make = button("Add a simulated day", MAKE, disabled=not context.current_account().may("editor"))
    words = "24 h of pressure, NIRS and posture, with a near-faint. It takes about a minute."
    return html.Div(make, title=words)


def _progress() -> html.Div:
    return row(*_PROGRESS.controls(DAY_JOB.key, width=200))


@context.action(Input(MAKE, "n_clicks"))
def make(_: int) -> None:
    context.require_editor()
    context.current_jobs().start(DAY_JOB)
    set_props(OFFER, {"children": _progress()})


def _ended(status: JobState | None, _: None) -> None:
    if status and status.state == "done":
        context.navigate(f"/case/{status.message}/day")
    else:
        context.notify(f"The day was not finished. {status.message if status else ''}", "orange")
        set_props(OFFER, {"children": _invitation()})


_PROGRESS = JobProgress(OFFER, _ended)
