"""The Cohort page's training tab: choose cases and features, and train in the background."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
import numpy as np
from dash import Input, clientside_callback, html

from analysis.contour import coronary, regression
from analysis.core import InputError
from analysis.core.wording import count, duration
from analysis.state.features import INPUTS, TRAINABLE
from analysis.state.model import KIND as STATE
from analysis.training.flow import BIN_S, Samples
from components.controls import widgets as ui
from components.model_card import feature_labels
from pages.cohort import cases, models
from pages.shared.context import action, current_author, current_jobs, navigate, values_of
from pages.shared.job_progress import job_progress, job_status
from workspace.cases.cohort import LABEL_SOURCES, Member
from workspace.jobs.training import KINDS, Request, training_job, unfit_reason
from workspace.models.model_file import LONGEST_NAME

NAME, CHOSEN, LABELS, START = "train-name", "train-features", "train-labels", "train"
KIND = "train-kind"


def layout(query: Mapping[str, str]) -> Any:
    status = job_status(query.get("job", ""))
    if status is None:
        return _form(query)
    if status.active:
        return job_progress(query["job"], "Training")
    if status.state == "done":
        page = "State" if query.get("kind", STATE) == STATE else "Pulse"
        words = f"The model is ready. No case has changed: choose it on a case’s {page} page."
        return [ui.alert(words, level="good"), *models.layout({"model": status.message})]
    level = "error" if status.state == "failed" else "warning"
    return [ui.alert(f"No model was trained. {status.message}", level=level), _form(query)]


def _label_words(member: Member) -> str:
    case = member.labelled()
    if case is None:
        return "–"
    states = count(len(np.unique(case.states)), "state")
    return (
        f"{'Measured' if case.measured else 'Saved'}: {states}, {count(len(case.states), 'beat')}"
    )


def _samples_words(member: Member) -> str:
    found = member.digest and member.digest.flow
    if not isinstance(found, Samples):
        return "–"
    low, high = found.co_l_min.min(), found.co_l_min.max()
    return f"{low:.1f}–{high:.1f} L/min over {duration(BIN_S * len(found.co_l_min))}"


_DETAILS: dict[str, dict[str, Callable[[Any], Any]]] = {
    STATE: {
        "Features": lambda each: feature_labels(list(each.digest.changes)),
        "Labels": _label_words,
    },
    regression.KIND: {"Reference CO": _samples_words},
    coronary.KIND: {
        "Diagnosis": lambda each: coronary.DIAGNOSES.get(each.diagnosis, "–"),
        "SVA at rest": lambda each: ui.number(getattr(each.rest, "sva_pct", None), unit="%"),
    },
}
_ABOUT = {
    STATE: "Franklin’s classifier, from changes in HR, PAT and MW delay.",
    regression.KIND: (
        "Fang’s regression of CO on each beat’s seven features, with sex, age, height and weight "
        "where every case has them. It takes three subjects with a waveform and a reference CO."
    ),
    coronary.KIND: (
        "Qiu’s logistic model, from BP, systole, HR and SVA at rest. It takes three subjects of "
        "each diagnosis: set that under a case’s Pulse page, SVA and stiffness."
    ),
}


@cases.with_cohort
def _form(cohort: list[Member], query: cases.Query) -> Any:
    kind = query["kind"] if query.get("kind") in KINDS else STATE
    picker = cases.case_picker(
        cohort, query, lambda each: unfit_reason(each, kind=kind), _DETAILS[kind]
    )
    boxes = [dmc.Checkbox(label=INPUTS[name].label, value=name, size="xs") for name in TRAINABLE]
    labels = query["labels"] if query.get("labels") in LABEL_SOURCES else "auto"
    of_states = [
        dmc.CheckboxGroup(
            ui.row(*boxes, className="answer"),
            id=CHOSEN,
            label="Features",
            description="With none ticked, those that all have; with MW delay, the paper’s.",
            value=[name for name in query.get("features", "").split(",") if name in TRAINABLE],
            size="xs",
        ),
        ui.select(LABELS, LABEL_SOURCES, labels, label="Labels"),
    ]
    settings = ui.card(
        "A new model",
        ui.switcher(KIND, KINDS, kind),
        ui.hint(_ABOUT[kind]),
        ui.text_box(
            NAME, label="Name", value=query.get("name", ""), inputProps={"maxLength": LONGEST_NAME}
        ),
        html.Div(of_states, className="stack", hidden=kind != STATE),
        ui.row(ui.button("Train", START, primary=True)),
        ui.hint(
            "Cases with the same subject code are held out together; set it under a case’s Files "
            "page. One simulated case marks the model as trained on simulation."
        ),
    )
    return ui.with_side(ui.card("Cases to train on", picker), settings)


clientside_callback(
    "kind => hemo.go(`/cohort?tab=train&kind=${kind}`)",
    Input(KIND, "value"),
    prevent_initial_call=True,
)


@action(Input(START, "n_clicks"), *values_of(cases.PICKED, NAME, CHOSEN, LABELS, KIND))
def start(_: int, ids: list[str], name: str, features: list[str], labels: str, kind: str) -> None:
    author = current_author().name
    if not ids:
        raise InputError("Tick the cases to train on.")
    job = training_job(Request(author, name or "", (*ids,), (*features,), labels, kind))
    current_jobs().start(job)
    form = {"name": name or "", "features": ",".join(features), "cases": ",".join(ids)}
    form |= {"labels": labels, "kind": kind}
    navigate("/cohort?" + urlencode({"tab": "train", "job": job.key, **form}))
