import pytest

from tests.cases import session
from workspace.demos import add_simulated_case
from workspace.store import Workspace


@pytest.fixture
def workspace(tmp_path):
    made = Workspace(tmp_path / "workspace")
    yield made
    made.cache.close()


@pytest.fixture
def case_id(workspace):
    return add_simulated_case(workspace, "A case", session())
