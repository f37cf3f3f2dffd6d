"""The Align, Calibrate and Agreement pages."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import Tab


def _offset(tab):
    return float(tab.page.input_value("#offset").replace("−", "-"))


def _cell(tab, row, column):
    return tab.page.locator(f'#points [row-id="{row}"] [col-id="{column}"]')


def _type(tab, row, column, text):
    _cell(tab, row, column).click()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.type(text)
    tab.press("Enter")


def _figure(tab, name):
    return (
        tab.page.locator("#calibration-errors tr", has_text=name)
        .locator("td")
        .all_inner_texts()[1:]
    )


def test_the_offset_is_nudged_by_key_and_undone(tab, theatre):
    tab.open(f"{theatre}/align", "#rates .timeline")
    found = _offset(tab)
    expect(tab.page.locator("#verdict")).to_contain_text("Confident")
    for key in "]]]":
        tab.page.keyboard.press(key)
    tab.press(",")
    assert _offset(tab) == pytest.approx(found + 0.29, abs=0.002)
    expect(tab.page.locator("#verdict")).to_contain_text("By hand")
    tab.press("Control+z")
    assert _offset(tab) < found + 0.28
    tab.choose("#align-method", "Automatic")
    assert _offset(tab) == found


def test_the_reference_is_dragged_and_set_by_landmarks(tab, theatre):
    tab.open(f"{theatre}/align?at=900", "#close-up .timeline")
    found = _offset(tab)
    tab.click("Drag reference")
    tab.drag("close-up", "Reference", 899, 900.5)
    assert _offset(tab) == pytest.approx(found + 1.5, abs=0.03)
    tab.click("Landmarks")
    tab.click_at("close-up", "Sensor", 900)
    tab.click_at("close-up", "Reference", 901.5)
    assert _offset(tab) == pytest.approx(found, abs=0.05)


def test_an_alignment_that_is_not_confident_is_flagged_on_every_page(tab, theatre):
    tab.open(f"{theatre}/align", "#rates .timeline")
    tab.choose("#align-method", "Taps")
    for page in ("Align", "Calibrate", "Review", "State", "Agreement"):
        tab.go(page)
        expect(tab.page.locator("#heading")).to_contain_text("Alignment uncertain")


def test_a_dragged_point_changes_the_error_beside_the_one_before_and_is_undone(tab, theatre):
    tab.open(f"{theatre}/calibrate", "#points .ag-row")
    before = _figure(tab, "Mean abs. error")[0]
    tab.drag("calibration-plot", "BP", (1035, 95), (1035, 118))
    now, earlier = _figure(tab, "Mean abs. error")
    assert earlier == before
    assert float(now) > float(before) + 1
    expect(_cell(tab, 3, "note")).to_contain_text("Outlier")
    tab.press("Control+z")
    expect(_cell(tab, 3, "sbp_mmhg")).to_have_text("95")
    tab.press("Control+Shift+z")
    expect(_cell(tab, 3, "sbp_mmhg")).not_to_have_text("95")


def test_the_table_edits_points_and_says_what_is_wrong_at_the_cell(tab, theatre):
    tab.open(f"{theatre}/calibrate", "#points .ag-row")
    _type(tab, 0, "sbp_mmhg", "40")
    expect(_cell(tab, 0, "note")).to_contain_text("above DBP")
    expect(_cell(tab, 0, "sbp_mmhg")).to_contain_class("cell-problem")
    _type(tab, 1, "dbp_mmhg", "low")
    expect(_cell(tab, 1, "note")).to_contain_text("not a number")
    expect(_cell(tab, 1, "dbp_mmhg")).to_have_text("59")
    _cell(tab, 2, "enabled").locator("input").click()
    tab.settle()
    assert _figure(tab, "Points used") == ["5", "6"]
    _cell(tab, 3, "remove").click()
    expect(tab.page.locator("#points .ag-row")).to_have_count(6)


def test_points_are_clicked_pasted_suggested_and_taken_from_the_reference(tab, theatre):
    tab.open(f"{theatre}/calibrate?at=1500", "#points .ag-row")
    tab.click("Add point")
    tab.click_at("calibration-plot", "BP", 300, 100)
    expect(_cell(tab, 1, "source")).to_have_text("borrowed")
    tab.click("Type or paste…")
    tab.page.fill("#typed", "Time\tSBP\tDBP\n0:10:00\t108\t55\n0:20:00\t90\t45\n")
    tab.click("Add", "[role=dialog]")
    assert _figure(tab, "Points used")[0] == "10"
    tab.click("From the reference")
    tab.click("Add one at the cursor")
    assert _figure(tab, "Points used")[0] == "11"
    tab.click("Suggest points")
    expect(tab.page.locator('#points .ag-row [col-id="source"]')).to_have_text(["reference"] * 5)
    assert float(_figure(tab, "Mean abs. error")[0]) < 3

    tab.page.click("#show-history")
    expect(tab.page.locator("#history-list tbody tr")).to_have_count(5)
    tab.page.locator("#history-list tr", has_text="Created the case").get_by_role("button").click()
    expect(tab.page.locator('#points .ag-row [col-id="source"]')).to_have_text(["cuff"] * 7)


def test_a_second_window_is_told_of_the_first_ones_edit(tab, browser, server, theatre):
    other = Tab(browser, server)
    for each in (tab, other):
        each.open(f"{theatre}/calibrate", "#points .ag-row")
    _type(other, 0, "sbp_mmhg", "88")
    other.context.close()
    _type(tab, 0, "sbp_mmhg", "77")
    expect(tab.page.get_by_role("alert")).to_contain_text("Yours was not saved")
    expect(_cell(tab, 0, "sbp_mmhg")).to_have_text("88")


def test_agreement_leads_with_a_verdict_for_each_measure(tab, theatre):
    tab.open(f"{theatre}/agreement", "#error-over-time .timeline")
    verdict = tab.page.locator("#agreement-verdict")
    expect(verdict).to_contain_text(re.compile(r"retrospective .* SBP .* DBP .* MAP"))
    expect(tab.page.locator("main")).to_contain_text("better than the cuff alone")
    expect(tab.page.locator("main")).to_contain_text("not a validation")
    expect(tab.page.locator("#agreement .js-plotly-plot")).to_have_count(4)
    tab.click("CO", "#agreement-measure")
    expect(tab.page.locator("main")).to_contain_text("A constant (no sensor)")
