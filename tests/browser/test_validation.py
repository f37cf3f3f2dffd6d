"""From a folder of pairs to a validation's report."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def test_ten_pairs_become_a_report_in_a_few_clicks(tab, data, workspace):
    lines = sorted((data / "surgery").glob("art_*.dat"), key=lambda path: path.stat().st_size)
    numbers = [path.stem[-3:] for path in lines[:10]]
    tab.open("/")
    tab.page.evaluate(COUNT_CLICKS)
    tab.drop([path for number in numbers for path in (data / "surgery").glob(f"*_{number}.*")])
    tab.page.get_by_text("Make 10 separate cases").click()
    report = tab.page.get_by_role("button", name="Report", exact=True)
    report.wait_for(timeout=240_000)
    tab.settle()
    with tab.page.expect_download() as download:
        report.click()
    assert tab.page.evaluate("window.clicks") <= 10
    text = download.value.path().read_text(encoding="utf-8")
    assert "10 people" in text
    assert all(words in text for words in ("causal", "no certification", "DBP", "ISO 81060-3"))
    cases = [workspace.history(id).get() for id in workspace.live_cases()]
    assert sorted(each.case.subject_code for each in cases) == sorted(numbers)
    assert {each.number for each in cases} == {1}

    tab.page.get_by_label("Name", exact=True).fill("Ward")
    tab.click("Save")
    expect(tab.page.get_by_role("link", name="Ward")).to_be_visible()
    report.wait_for()
    tab.settle()
    bar = tab.page.locator("#validation-people .bars .point").first
    bar.scroll_into_view_if_needed()
    bar.hover(force=True)
    bar.click(force=True)
    tab.page.wait_for_url("**/case/*/calibrate*")
    tab.settle()
