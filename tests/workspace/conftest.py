import pytest

from tests.cases import session
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case


@pytest.fixture
def workspace(tmp_path):
    made = Workspace(tmp_path / "workspace")
    yield made
    made.cache.close()


@pytest.fixture
def case_id(workspace):
    return add_simulated_case(workspace, "A case", session())
