import json
import subprocess
from dataclasses import replace

import pytest

from analysis.core.edits import STARTERS
from tests.browser.driving import HEMOREVIEW
from tests.cases import SHORT, session
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case
from workspace.models import model_file

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    made = Workspace(tmp_path_factory.mktemp("training") / "workspace")
    for seed in (0, 1):
        add_simulated_case(made, f"Subject {seed}", session(replace(SHORT, seed=seed)))
    made.cache.close()
    return made


def train(workspace, *arguments):
    command = [*HEMOREVIEW, "train", "--workspace", workspace.root, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def test_training_prints_a_card_exports_the_model_and_changes_no_case(workspace, tmp_path):
    out = tmp_path / "ward.skops"
    done = train(workspace, "--name", "Ward", "--features", "pat,mw_delay", "--out", out, "--json")
    card = json.loads(done.stdout)
    assert (card["features"], card["simulated"]) == (["pat_ms", "mw_delay_ms"], True)
    assert card["evaluations"][0]["scores"]["Micro AUROC"] > 0.9
    assert model_file.decode(out.read_bytes(), out.name).id == card["id"]
    chosen = {workspace.history(id).get().case.edits.state_model for id in workspace.case_ids()}
    assert chosen == {STARTERS}


def test_the_printed_card_says_that_it_is_simulation(workspace):
    assert "trained on simulation" in train(workspace, "--features", "pat").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--features", "iq"], "not a feature"),
        (["--labels", "own"], "No case has labels"),
        (["nobody"], "no case ‘nobody’"),
        (None, "one subject"),
    ],
)
def test_bad_requests_exit_2_with_the_cause(workspace, arguments, words):
    done = train(workspace, *(arguments or workspace.case_ids()[:1]))
    assert done.returncode == 2
    assert words in done.stderr
