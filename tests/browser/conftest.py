import pytest

from tests.browser.driving import Server, Tab, chromium, theatre_arguments
from workspace.cases.store import Workspace


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("served") / "workspace") as started:
        yield started


@pytest.fixture(scope="module")
def workspace(server):
    opened = Workspace(server.workspace)
    yield opened
    opened.cache.close()


@pytest.fixture
def tab(browser, server):
    """Whatever the test does, the browser and the server must have nothing to complain of."""
    server.log.write_text("")
    opened = Tab(browser, server)
    yield opened
    opened.context.close()
    assert opened.problems == []
    assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="module")
def imported_theatre(server, data):
    return server.import_case(*theatre_arguments(data), "--name", "Theatre")


@pytest.fixture
def theatre(server, imported_theatre):
    """The URL of an unedited copy of the theatre case."""
    return f"/case/{server.copy_case(imported_theatre)}"
