"""Catch a background job in the act."""

import time
from functools import cache

import psutil

from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario, simulate
from workspace.cases.store import Workspace
from workspace.jobs.board import Board
from workspace.jobs.preparation import preparation


@cache
def long_session():
    """Long enough for its analysis to be caught halfway."""
    return simulate(Scenario((Phase("baseline", 3600),)))


def wait_until(condition, patience_s=120):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.01)
    return found


def running_job(folder, case_id):
    """The process that is analysing a case, once one is."""
    workspace = Workspace(folder)
    key = preparation(workspace, case_id, workspace.history(case_id).get()).key
    status = wait_until(
        lambda: (now := Board(folder).status(key)) and now.state == "running" and now
    )
    return psutil.Process(status.holder.pid)
