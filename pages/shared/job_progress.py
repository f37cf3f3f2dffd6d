"""The progress of any background job, and the way to cancel it."""

import re
from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from components.controls.widgets import button, hint
from pages.shared.context import action, current_account, current_jobs, navigate, require_editor
from workspace.jobs.board import JobState

POLL_MS = 250


class JobProgress:
    """Make one for each kind of wait, when its page is imported. Lay it out while a job is active.

    `ended` is given the job's last status, and the `about` that it was laid out with.
    """

    def __init__(self, name: str, ended: Callable[[JobState | None, Any], None]) -> None:
        parts = ("bar", "doing", "cancel", "tick", "watched")
        self._ids = bar, doing, cancel, tick, watched = [f"{name}-{part}" for part in parts]
        outputs = Output(bar, "value"), Output(doing, "children"), Output(tick, "disabled")

        @callback(*outputs, Input(tick, "n_intervals"), State(watched, "data"))
        def poll(_: int, job: dict[str, Any]) -> tuple[float, str, bool]:
            status = job_status(job["key"])
            if status and status.active:
                return 5 + 95 * status.share, status.message, False
            ended(status, job["about"])
            return 100, "", True

        @action(Input(cancel, "n_clicks"), State(watched, "data"))
        def stop(_: int, job: dict[str, Any]) -> None:
            require_editor()
            if job_status(job["key"]):
                current_jobs().cancel(job["key"])

    def controls(self, key: str, about: Any = None, width: int = 360) -> list[Any]:
        bar, doing, cancel, tick, watched = self._ids
        return [
            dmc.Progress(id=bar, value=5, animated=True, w=width, transitionDuration=POLL_MS),
            html.P("Waiting to start", id=doing),
            button("Cancel", cancel, disabled=not current_account().may("editor")),
            dcc.Interval(id=tick, interval=POLL_MS),
            dcc.Store(id=watched, data={"key": key, "about": about}),
        ]

    def page(self, key: str, title: str, about: Any = None) -> html.Div:
        leave = hint("You can leave this page; the work goes on.")
        return html.Div([html.H2(title), *self.controls(key, about), leave], className="empty")


#: When the job ends, the page is laid out afresh.
job_progress = JobProgress("work", lambda status, about: navigate()).page


def job_status(key: str) -> JobState | None:
    """The key may come from a URL, and it names a file."""
    return current_jobs().board.status(key) if re.fullmatch(r"[\w-]{1,80}", key) else None
