"""The offer of a simulated day, which is made in the background on request."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html, no_update, set_props

from components.controls.widgets import button, row
from pages.shared.context import (
    action,
    current_account,
    current_jobs,
    navigate,
    notify,
    require_editor,
)
from workspace.jobs.demos import DAY_JOB

OFFER, MAKE, CANCEL = "demo-day", "demo-day-make", "demo-day-cancel"
TICK, BAR, DOING = "demo-day-tick", "demo-day-bar", "demo-day-doing"
POLL_MS = 500


def offer() -> html.Div:
    """A button; or, while the day is being made, its progress."""
    status = current_jobs().board.status(DAY_JOB.key)
    return html.Div(_progress() if status and status.active else _invitation(), id=OFFER)


def _invitation() -> html.Div:
    make = button("Add a simulated day", MAKE, disabled=not current_account().may("editor"))
    words = "24 h of pressure, NIRS and posture, with a near-faint. It takes about a minute."
    return html.Div(make, title=words)


def _progress() -> html.Div:
    return row(
        dmc.Progress(id=BAR, value=5, animated=True, w=200),
        html.Span("Waiting to start", id=DOING),
        button("Cancel", CANCEL, disabled=not current_account().may("editor")),
        dcc.Interval(id=TICK, interval=POLL_MS),
    )


@action(Input(MAKE, "n_clicks"))
def make(_: int) -> None:
    require_editor()
    current_jobs().start(DAY_JOB)
    set_props(OFFER, {"children": _progress()})


@action(Input(CANCEL, "n_clicks"))
def cancel(_: int) -> None:
    require_editor()
    current_jobs().cancel(DAY_JOB.key)


@callback(
    Output(BAR, "value"),
    Output(DOING, "children"),
    Output(TICK, "disabled"),
    Input(TICK, "n_intervals"),
    prevent_initial_call=True,
)
def poll(_: int) -> tuple[Any, Any, bool]:
    status = current_jobs().board.status(DAY_JOB.key)
    if status and status.active:
        return 5 + 95 * status.share, status.message, False
    if status and status.state == "done":
        navigate(f"/case/{status.message}/day")
    else:
        notify(f"The day was not finished. {status.message if status else ''}", "orange")
        set_props(OFFER, {"children": _invitation()})
    return no_update, no_update, True
