"""The Cohort page's training tab: choose cases and features, and train in the background."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
import numpy as np
from dash import Input, State, html

from analysis.errors import InputError
from analysis.measures import MEASURES
from analysis.state.quadrants import FEATURES
from analysis.wording import count
from components.model_card import feature_labels
from components.widgets import alert, button, card, hint, row, select
from pages.cohort import cases, models
from pages.context import action, current_author, current_jobs, navigate, require_editor
from pages.job_progress import job_progress, job_status
from workspace.cohort import LABEL_SOURCES, Member
from workspace.model_file import LONGEST_NAME
from workspace.training import Request, training_job, unfit_reason

NAME, CHOSEN, LABELS, START = "train-name", "train-features", "train-labels", "train"


def layout(query: Mapping[str, str]) -> Any:
    status = job_status(query.get("job", ""))
    if status is None:
        return _form(query)
    if status.active:
        return job_progress(query["job"], "Training")
    if status.state == "done":
        words = "The model is ready. No case has changed: choose it on a case’s State page."
        return [alert(words, level="good"), *models.layout({"model": status.message})]
    level = "error" if status.state == "failed" else "warning"
    return [alert(f"No model was trained. {status.message}", level=level), _form(query)]


def _label_words(member: Member) -> str:
    case = member.labelled()
    if case is None:
        return "–"
    states = count(len(np.unique(case.states)), "state")
    return (
        f"{'Measured' if case.measured else 'Saved'}: {states}, {count(len(case.states), 'beat')}"
    )


@cases.with_cohort
def _form(cohort: list[Member], query: cases.Query) -> Any:
    details = {
        "Features": lambda each: feature_labels(list(each.digest.changes)),
        "Labels": _label_words,
    }
    picker = cases.case_picker(cohort, query, lambda each: unfit_reason(each, "auto"), details)
    boxes = [dmc.Checkbox(label=MEASURES[name].label, value=name, size="xs") for name in FEATURES]
    labels = query["labels"] if query.get("labels") in LABEL_SOURCES else "auto"
    settings = card(
        "A new state model",
        dmc.TextInput(
            id=NAME,
            label="Name",
            value=query.get("name", ""),
            size="xs",
            inputProps={"maxLength": LONGEST_NAME},
        ),
        dmc.CheckboxGroup(
            row(*boxes),
            id=CHOSEN,
            label="Features",
            description="With none ticked, those that every chosen case has.",
            value=[name for name in query.get("features", "").split(",") if name in FEATURES],
            size="xs",
        ),
        select(LABELS, LABEL_SOURCES, labels, label="Labels"),
        row(button("Train", START, primary=True)),
        hint(
            "Cases with the same subject code are held out together; set it under a case’s Files "
            "page. One simulated case marks the model as trained on simulation."
        ),
    )
    return html.Div([card("Cases to train on", picker), settings], className="with-side")


@action(
    Input(START, "n_clicks"),
    State(cases.PICKED, "value"),
    State(NAME, "value"),
    State(CHOSEN, "value"),
    State(LABELS, "value"),
)
def start(_: int, ids: list[str], name: str | None, features: list[str], labels: str) -> None:
    require_editor()
    if not ids:
        raise InputError("Tick the cases to train on: at least two subjects, and two states.")
    job = training_job(Request(current_author().name, name or "", (*ids,), (*features,), labels))
    current_jobs().start(job)
    form = {"name": name or "", "features": ",".join(features), "cases": ",".join(ids)}
    navigate("/cohort?" + urlencode({"tab": "train", "job": job.key, "labels": labels, **form}))
