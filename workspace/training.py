"""The job that trains a state model on some of the workspace's cases, and stores it."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import msgspec

from analysis.errors import InputError
from analysis.models.card import Fitted
from analysis.pipeline import Progress
from analysis.state.model import StateModel
from analysis.state.training import LabelledCase, train
from workspace import model_file
from workspace.cohort import LABEL_SOURCES, Member, analysed, member, members
from workspace.jobs import Job
from workspace.models import ModelStore
from workspace.store import Workspace

ANALYSING_SHARE = 0.3


@dataclass(frozen=True)
class Request:
    author: str
    name: str = ""
    cases: tuple[str, ...] = ()  # none: every case that has labels
    features: tuple[str, ...] = ()  # none: those that every case has
    labels: str = "auto"


def training_job(request: Request) -> Job:
    task = f"{__name__}:{run_training.__name__}"
    return Job(f"train-{secrets.token_hex(8)}", task, (msgspec.json.encode(request).decode(),))


def run_training(workspace: Workspace, progress: Progress, request: str) -> str:
    return train_and_store(workspace, msgspec.json.decode(request, type=Request), progress).id


def train_and_store(workspace: Workspace, request: Request, progress: Progress) -> StateModel:
    now = datetime.now(UTC)
    name = " ".join(request.name.split()) or f"Model of {now.astimezone():%Y-%m-%d %H:%M}"
    if len(name) > model_file.LONGEST_NAME:
        raise InputError(f"Give the model a name of at most {model_file.LONGEST_NAME} letters.")
    if request.labels not in LABEL_SOURCES:
        raise InputError(
            f"‘{request.labels}’ is not a source of labels. Use auto, own or measured."
        )
    named = [member(workspace, case_id) for case_id in dict.fromkeys(request.cases)]
    cohort = analysed(
        workspace,
        named or members(workspace),
        lambda share, doing: progress(ANALYSING_SHARE * share, doing),
    )
    cases = _labelled(cohort, request.labels, all_needed=bool(named))
    model = train(
        name,
        list(cases.values()),
        request.features,
        lambda share, doing: progress(ANALYSING_SHARE + (1 - ANALYSING_SHARE) * share, doing),
    )
    card = replace(
        model.card,
        created=now.isoformat(timespec="seconds"),
        author=request.author,
        revisions={each.id: each.revision.number for each in cases},
    )
    return ModelStore(workspace.root).add(model_file.encode(Fitted(card, model.to_fitted().arrays)))


def unfit_reason(each: Member, source: str) -> str:
    """Why a case can't be trained on; empty if it can."""
    labelled = each.labelled(source)
    if each.digest is None or each.digest.problem:
        return "it can't be analysed"
    if labelled is None:
        return {"own": "it has no saved labels", "measured": "it has no measured state"}.get(
            source, "it has no saved labels and no measured state"
        )
    if labelled.measured and not each.digest.aligned:
        return "its reference is not confidently aligned"
    return ""


def _labelled(
    cohort: Sequence[Member], source: str, all_needed: bool
) -> dict[Member, LabelledCase]:
    cases = {}
    for each in cohort:
        reason = unfit_reason(each, source)
        if reason and all_needed:
            raise InputError(
                f"‘{each.name}’ can't be trained on: {reason}. Open the case to put that right, or "
                "leave it out."
            )
        if not reason and (labelled := each.labelled(source)):
            cases[each] = labelled
    return cases
