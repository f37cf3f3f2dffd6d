import socket

import pytest

from tests.browser.driving import Server, Tab, chromium, theatre_arguments
from workspace.cases.store import Workspace


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="session")
def ports():
    """Those used so far. The browser keeps compiled scripts by address, which halves a load."""
    return [0]


def _if_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return 0
    return port


@pytest.fixture(scope="module")
def browser(profile):
    with chromium(profile) as started:
        yield started


@pytest.fixture(scope="module")
def server(tmp_path_factory, ports):
    folder = tmp_path_factory.mktemp("served") / "workspace"
    with Server(folder, port=_if_free(ports[-1])) as started:
        ports.append(started.port)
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
    context = browser.contexts[0]
    opened = Tab(browser, server, context=context)
    stored = {"origin": server.url, "storageTypes": "cookies,local_storage"}
    context.new_cdp_session(opened.page).send("Storage.clearDataForOrigin", stored)
    yield opened
    context.set_offline(False)
    for page in context.pages[1:]:  # the first keeps the browser open
        page.close()
    assert opened.problems == []
    assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="module")
def imported_theatre(server, data):
    return server.import_case(*theatre_arguments(data), "--name", "Theatre")


@pytest.fixture
def theatre(server, imported_theatre):
    """The URL of an unedited copy of the theatre case."""
    return f"/case/{server.copy_case(imported_theatre)}"
