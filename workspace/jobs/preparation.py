"""The job that reads and analyses a case."""

from analysis.core.memo import Progress
from workspace.cases.case import Revision
from workspace.cases.store import Workspace
from workspace.jobs.board import Job


def preparation(workspace: Workspace, case_id: str, revision: Revision) -> Job:
    key = f"{case_id}-{workspace.facts_key(revision.case)}"
    return Job(key, f"{__name__}:{prepare.__name__}", (case_id, revision.number))


def prepare(workspace: Workspace, progress: Progress, case_id: str, number: int) -> None:
    workspace.prepare(case_id, workspace.history(case_id).get(number), progress)
