import shutil
from pathlib import Path

from playwright.sync_api import expect

from analysis.readers import Record
from workspace.cases.case import Author, Case

KEPT = Path(__file__).parents[1] / "stored/format-1-later/workspace/cases/085593006d"


def test_a_case_from_an_earlier_version_says_so_once(tab, server):
    shutil.copytree(KEPT, server.workspace / "cases" / KEPT.name)
    notice = tab.page.get_by_text("last reviewed with hemoreview 0.1.0")
    tab.open(f"/case/{KEPT.name}/review")
    expect(notice).to_be_visible(timeout=60_000)
    tab.open(f"/case/{KEPT.name}/files")
    expect(tab.page.get_by_text("cuff.csv").first).to_be_visible()
    expect(notice).to_have_count(0)


def test_one_of_several_records_is_chosen_on_the_page(tab, server, workspace, data):
    draft = workspace.draft()
    draft.copy_in(Record(data / "exports/matlab_four_people.mat"))
    case_id = workspace.create_case(Case("Four"), draft, Author("me"), {})
    tab.open(f"/case/{case_id}/files")
    tab.page.get_by_placeholder("Choose", exact=True).click(timeout=60_000)
    tab.page.get_by_role("option", name="Record 2").click()
    tab.page.get_by_role("button", name="Read the file").click()
    expect(tab.page.get_by_text("100 Hz").first).to_be_visible(timeout=60_000)
    assert workspace.history(case_id).get().case.files[0].options.record == "2"
