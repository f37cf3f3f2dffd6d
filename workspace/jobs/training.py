"""The job that trains a model on some of the workspace's cases, and stores it."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import msgspec

from analysis.contour import coronary, regression
from analysis.contour.stiffness import Rest
from analysis.core import InputError, Progress
from analysis.core.memo import part_of
from analysis.models.card import Fitted
from analysis.state import model as state
from analysis.training import flow
from analysis.training import state as states
from workspace.cases.cohort import LABEL_SOURCES, Member, analysed, member, members
from workspace.cases.store import Workspace
from workspace.jobs.board import Job
from workspace.models import model_file
from workspace.models.library import ModelStore

ANALYSING_SHARE = 0.3
KINDS = {state.KIND: "State", regression.KIND: "Cardiac output", coronary.KIND: "Coronary disease"}


@dataclass(frozen=True)
class Request:
    author: str
    name: str = ""
    cases: tuple[str, ...] = ()  # none: every case that has labels
    features: tuple[str, ...] = ()  # none: those that every case has
    labels: str = "auto"
    kind: str = state.KIND  # the features and the labels count only for a state model


def training_job(request: Request) -> Job:
    task = f"{__name__}:{run_training.__name__}"
    return Job(f"train-{secrets.token_hex(8)}", task, (msgspec.json.encode(request).decode(),))


def run_training(workspace: Workspace, progress: Progress, request: str) -> str:
    return train_and_store(workspace, msgspec.json.decode(request, type=Request), progress).id


def train_and_store(workspace: Workspace, request: Request, progress: Progress) -> Any:
    now = datetime.now(UTC)
    name = " ".join(request.name.split()) or f"Model of {now.astimezone():%Y-%m-%d %H:%M}"
    if len(name) > model_file.LONGEST_NAME:
        raise InputError(f"Give the model a name of at most {model_file.LONGEST_NAME} letters.")
    if request.labels not in LABEL_SOURCES:
        raise InputError(
            f"‘{request.labels}’ is not a source of labels. Use auto, own or measured."
        )
    if request.kind not in KINDS:
        raise InputError(f"‘{request.kind}’ is not a kind of model. Use {', '.join(KINDS)}.")
    named = [member(workspace, case_id) for case_id in dict.fromkeys(request.cases)]
    cohort = analysed(workspace, named or members(workspace), part_of(progress, 0, ANALYSING_SHARE))
    cases = _usable(cohort, request, all_needed=bool(named))
    model = _train(name, cases, request, part_of(progress, ANALYSING_SHARE, 1))
    card = replace(
        model.card,
        created=now.isoformat(timespec="seconds"),
        author=request.author,
        revisions={each.id: each.revision.number for each in cases},
    )
    return ModelStore(workspace.root).add(model_file.encode(Fitted(card, model.to_fitted().arrays)))


def _train(name: str, cases: Sequence[Member], request: Request, progress: Progress) -> Any:
    if request.kind == regression.KIND:
        samples = [
            replace(each.digest.flow, subject=each.subject)
            for each in cases
            if each.digest and isinstance(each.digest.flow, flow.Samples)
        ]
        return flow.train(name, samples, progress)
    if request.kind == coronary.KIND:
        patients = [
            coronary.Patient(each.subject, each.diagnosis, each.rest, each.digest.simulated)
            for each in cases
            if each.digest and isinstance(each.rest, Rest)
        ]
        return coronary.train(name, patients, progress)
    labelled = [case for each in cases if (case := each.labelled(request.labels))]
    return states.train(name, labelled, request.features, progress)


def unfit_reason(each: Member, source: str = "auto", kind: str = state.KIND) -> str:
    """Why a case can't be trained on; empty if it can."""
    digest, misaligned = each.digest, "its reference is not confidently aligned"
    if digest is None or digest.problem:
        return "it can't be analysed"
    if kind == regression.KIND:
        if isinstance(digest.flow, str):
            return _as_clause(digest.flow)
        return "" if digest.aligned else misaligned
    if kind == coronary.KIND:
        if each.diagnosis not in coronary.DIAGNOSES:
            return "it has no diagnosis"
        if isinstance(digest.rest, str):
            return _as_clause(digest.rest)
        return "" if digest.rest.sbp_mmhg > digest.rest.dbp_mmhg else "it has no pressure at rest"
    labelled = each.labelled(source)
    if labelled is None:
        return {"own": "it has no saved labels", "measured": "it has no measured state"}.get(
            source, "it has no saved labels and no measured state"
        )
    return misaligned if labelled.measured and not digest.aligned else ""


def _as_clause(reason: str) -> str:
    first = reason.partition(". ")[0].rstrip(".")
    return re.sub("^needs", "it needs", first[:1].lower() + first[1:])


def _usable(cohort: Sequence[Member], request: Request, all_needed: bool) -> list[Member]:
    reasons = {each: unfit_reason(each, request.labels, request.kind) for each in cohort}
    for each, reason in reasons.items():
        if reason and all_needed:
            raise InputError(
                f"‘{each.name}’ can't be trained on: {reason}. Open the case to put that right, or "
                "leave it out."
            )
    return [each for each, reason in reasons.items() if not reason]
