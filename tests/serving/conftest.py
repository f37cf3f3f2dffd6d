import pytest

from tests.cases import session
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case


@pytest.fixture(scope="module")
def add_case():
    def add(folder, made=None, analysed=True):
        """Put a simulated case in a workspace, and return its id."""
        workspace = Workspace(folder)
        case_id = add_simulated_case(workspace, "A case", made or session())
        if analysed:
            workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
        workspace.cache.close()
        return case_id

    return add
