"""However many channels and cases are browsed, few files stay open."""

import io
import os

import numpy as np
import psutil
import pytest

from pages.shared.routing import CASE_PAGES
from tests.browser.driving import HEMOREVIEW, Server
from tests.cases import session
from tests.serving.client import Client, said
from workspace.cases.case import Author, Case
from workspace.cases.store import Workspace

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no ulimit")
LIMITED = ("sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *HEMOREVIEW)


def _add(workspace, channels, seconds, seed):
    ecg = session().sensor.signals[0]
    samples = ecg.samples[: int(seconds * ecg.rate_hz)]
    others = np.random.default_rng(seed).integers(0, 9, (len(samples), channels - 1))
    rows = np.column_stack([np.arange(len(samples)) / ecg.rate_hz, samples + seed, others])
    names = ",".join(["Time (s)", "ECG", *(f"Aux {n}" for n in range(channels - 1))])
    np.savetxt(text := io.BytesIO(), rows, "%.7g", ",", header=names, comments="")
    draft = workspace.draft()
    draft.receive("wide.csv", text.tell(), 0, io.BytesIO(text.getvalue()))
    case_id = workspace.create_case(Case(f"Case {seed}"), draft, Author("me"), {})
    workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
    return case_id


def _draws(client, path):
    answers = [client.open(path)]
    for callback in filter(client.is_on_page, client.callbacks):
        if not callback["prevent_initial_call"] and callback["output"] != "root.children":
            answers.append(client.call(callback))
    whole = all(each.ok for each in answers) and "job-bar" not in answers[0].text
    return whole and not said(answers) and "can't be" not in answers[0].text[:400]


def test_every_page_draws_with_500_channels_and_after_200_cases_under_a_low_limit(tmp_path):
    workspace = Workspace(tmp_path / "workspace")
    wide = _add(workspace, 500, 12, 0)
    ids = [_add(workspace, 3, 6, seed) for seed in range(1, 201)]
    workspace.cache.close()
    with Server(workspace.root, LIMITED) as server:
        client = Client(server)
        assert "Aux 498" in client.open(f"/case/{wide}/files").text
        for case_id in ids:
            assert "Aux 1" in client.open(f"/case/{case_id}/files").text
        paths = ["/", "/cohort", *(f"/case/{wide}/{page.slug}" for page in CASE_PAGES)]
        assert [path for path in paths if not _draws(client, path)] == []
        assert psutil.Process(server.process.pid).num_fds() < 100
    assert "Too many open files" not in server.log.read_text()
