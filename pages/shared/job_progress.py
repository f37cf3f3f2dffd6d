"""The progress of any background job. When the job ends, the page is laid out afresh."""

import re
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, callback, ctx, dcc, html

from components.controls.widgets import button, hint
from pages.shared.context import action, current_jobs, navigate, require_editor
from workspace.jobs.board import Status

TICK, BAR, DOING, CANCEL = "work-tick", "work-bar", "work-doing", "work-cancel"
POLL_MS = 500


def job_progress(key: str, title: str) -> html.Div:
    """Lay this out only while the job is active."""
    return html.Div(
        [
            html.H2(title),
            dmc.Progress(id={"type": BAR, "job": key}, value=5, animated=True, w=360),
            html.P("Waiting to start", id={"type": DOING, "job": key}),
            button("Cancel", {"type": CANCEL, "job": key}),
            hint("You can leave this page; the work goes on."),
            dcc.Interval(id={"type": TICK, "job": key}, interval=POLL_MS),
        ],
        className="empty job-progress",
    )


@callback(
    Output({"type": BAR, "job": MATCH}, "value"),
    Output({"type": DOING, "job": MATCH}, "children"),
    Output({"type": TICK, "job": MATCH}, "disabled"),
    Input({"type": TICK, "job": MATCH}, "n_intervals"),
    State({"type": TICK, "job": MATCH}, "id"),
)
def poll(_: int, id: dict[str, Any]) -> tuple[float, str, bool]:
    status = job_status(id["job"])
    if status and status.active:
        return 5 + 95 * status.share, status.message, False
    navigate()
    return 100, "", True


@action(Input({"type": CANCEL, "job": ALL}, "n_clicks"))
def cancel(_: list[int]) -> None:
    require_editor()
    if job_status(key := ctx.triggered_id["job"]):
        current_jobs().cancel(key)


def job_status(key: str) -> Status | None:
    """The key may come from a URL, and it names a file."""
    return current_jobs().board.status(key) if re.fullmatch(r"[\w-]{1,80}", key) else None
