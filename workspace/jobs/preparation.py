"""The jobs that read and analyse a case, or many, or validate over them."""

from collections.abc import Sequence

import msgspec

from analysis.cohort.validation import Plan
from analysis.core import Progress
from workspace.cases.case import Revision
from workspace.cases.cohort import Member, analysed, members
from workspace.cases.store import Workspace
from workspace.cases.validation import run_validation, validation_key
from workspace.jobs.board import Job


def preparation(workspace: Workspace, case_id: str, revision: Revision) -> Job:
    key = f"{case_id}-{workspace.facts_key(revision.case)}"
    return Job(key, f"{__name__}:{prepare.__name__}", (case_id, revision.number))


def prepare(workspace: Workspace, progress: Progress, case_id: str, number: int) -> None:
    workspace.prepare(case_id, workspace.history(case_id).get(number), progress)


def cohort_job(workspace: Workspace, cohort: Sequence[Member]) -> Job:
    key = workspace.cache.key([each.key for each in cohort])
    return Job(f"cohort-{key}", f"{__name__}:{analyse_cases.__name__}", tuple(m.id for m in cohort))


def analyse_cases(workspace: Workspace, progress: Progress, *ids: str) -> None:
    wanted = set(ids)
    analysed(workspace, [each for each in members(workspace) if each.id in wanted], progress)


def validation_job(workspace: Workspace, plan: Plan) -> Job:
    """Its result is cached under its key."""
    encoded = msgspec.json.encode(plan).decode()
    return Job(validation_key(workspace, plan), f"{__name__}:{validate.__name__}", (encoded,))


def validate(workspace: Workspace, progress: Progress, plan: str) -> None:
    run_validation(workspace, msgspec.json.decode(plan, type=Plan), progress)
