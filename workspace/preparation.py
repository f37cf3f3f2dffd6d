"""The job that reads and analyses a case."""

from analysis.pipeline import Progress
from workspace.case import Revision
from workspace.jobs import Job
from workspace.store import Workspace


def preparation(workspace: Workspace, case_id: str, revision: Revision) -> Job:
    key = f"{case_id}-{workspace.facts_key(revision.case)}"
    return Job(key, f"{__name__}:{prepare.__name__}", (case_id, revision.number))


def prepare(workspace: Workspace, progress: Progress, case_id: str, number: int) -> None:
    workspace.prepare(case_id, workspace.history(case_id).get(number), progress)
