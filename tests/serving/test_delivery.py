"""What is sent, and how: compression, the grid's library, and exports made by a worker."""

import io
import re
import time
import zipfile

import psutil
import pytest

from tests.browser.driving import Server
from tests.serving.client import Client
from tests.serving.waiting import wait_until


@pytest.fixture(scope="module")
def client(tmp_path_factory, add_case):
    folder = tmp_path_factory.mktemp("delivery") / "workspace"
    case_id = add_case(folder)
    with Server(folder) as server:
        server.case_id = case_id
        yield Client(server)


def test_a_cases_scripts_come_to_under_3_mb_and_the_grid_only_with_a_page_that_has_one(client):
    case = f"/case/{client.server.case_id}"
    scripts = re.findall(r'src(?:=|: )"([^"]+)"', client.request("GET", case).text)
    sent = [client.request("GET", each) for each in scripts]
    assert sum(len(each.content) for each in sent) > 6e6
    assert sum(int(each.headers["Content-Length"]) for each in sent) < 2.6e6
    assert all("max-age" in each.headers["Cache-Control"] for each in sent)
    assert not any("grid" in each for each in scripts)
    assert "Hemoreview-Needs" not in client.open(f"{case}/review").headers
    grid = client.open(f"{case}/calibrate").headers["Hemoreview-Needs"]
    assert "AgGrid" in client.request("GET", grid).text


def _by_a_job(client, format):
    path, answers = f"/export/{client.server.case_id}/{format}", []
    key = client.request("GET", path, params={"job": "new"}).json()["job"]

    def made():
        time.sleep(0.1)
        answers.append(client.request("GET", path, params={"job": key}))
        return "Content-Disposition" in answers[-1].headers

    wait_until(made)
    return answers[-1], [each.json()["share"] for each in answers[:-1]]


def test_slides_are_made_by_a_worker_that_reports_progress_and_lives_on(client):
    answer, shares = _by_a_job(client, "pptx")
    assert "ppt/slides/slide2.xml" in zipfile.ZipFile(io.BytesIO(answer.content)).namelist()
    assert shares == sorted(shares)
    assert shares[-1] > 0
    assert list((client.server.workspace / "cache" / "exports").iterdir()) == []
    server = psutil.Process(client.server.process.pid)
    workers = {each.pid for each in server.children()}
    assert _by_a_job(client, "csv")[0].content.startswith(b"PK")
    assert {each.pid for each in server.children()} == workers != set()
