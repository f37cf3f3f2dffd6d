from dataclasses import replace

import pytest

from analysis.core.edits import StateLabel
from analysis.sharing.remarks import View
from components.controls.markup import to_html
from components.exhibits import exhibit_of
from tests.cases import session
from workspace.cases.case import Author
from workspace.cases.dossiers import Dossiers
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case


@pytest.fixture(scope="module")
def presented(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("visits"))
    labels = (StateLabel(140, 190, "bp_down_svr_up"),)
    for name, code in (("Stranger", "s2"), ("Quarnby before", "s1"), ("Quarnby after", "s1")):
        case_id = add_simulated_case(workspace, name, session())

        def change(case, code=code):
            return replace(case, subject_code=code).edited(labels=labels)

        revision = workspace.history(case_id).save(1, change, Author("a"), "Edited")

    def exhibit(page, tab, hidden=False):
        dossier = Dossiers(workspace).get(case_id, revision, hidden)
        return exhibit_of(dossier, View("", "", page, f"tab={tab}"))[1]

    yield exhibit
    workspace.cache.close()


def test_a_view_of_the_labels_tab_presents_the_labels(presented):
    exhibit = presented("state", "labels")
    assert exhibit.plots[0].figure["layout"]["meta"]["timeline"]["lanes"][0]["title"] == "Labels"
    assert "Label" in to_html(exhibit.side_table)


def test_a_view_of_the_visits_tab_presents_that_subject_s_visits(presented):
    exhibit = presented("pulse", "visits")
    listed = to_html(exhibit.wide_table)
    assert ("Quarnby before" in listed, "Quarnby after" in listed) == (True, True)
    assert "Stranger" not in listed
    assert len(exhibit.plots[0].figure["layout"]["xaxis"]["ticktext"]) == 2
    assert any(words.startswith("Simulated") for words in exhibit.words)


def test_with_identifiers_hidden_visits_have_no_names_or_dates(presented):
    exhibit = presented("pulse", "visits", hidden=True)
    assert exhibit.plots[0].figure["layout"]["xaxis"]["ticktext"] == ["<br>Visit 1", "<br>Visit 2"]
    assert "Quarnby" not in to_html(exhibit.wide_table)
