import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import Tab


def _span(tab, graph="lanes"):
    return tab.plot(graph, "plot => plot._fullLayout.xaxis.range")


def _beat_marks(tab):
    return [handle["x"] for handle in tab.lanes("strip")[0]["handles"]]


def test_the_keys_move_the_view_and_the_url_follows(tab, theatre):
    tab.open(f"{theatre}/review?from=400&to=800&at=600", "#lanes .timeline")
    tab.press("ArrowRight")
    assert _span(tab) == [500, 900]
    tab.press("+")
    assert _span(tab) == [550, 750]
    tab.press("n")
    expect(tab.moment()).to_have_text("0:10:58")
    tab.go("Calibrate")
    assert tab.page.url.endswith("/calibrate?from=550&to=750&at=657.5")
    assert _span(tab, "calibration-plot") == [550, 750]
    tab.page.go_back()
    tab.wait_for("#lanes .timeline")
    tab.press("0")
    assert _span(tab) == pytest.approx([0, 1974.6])
    tab.press("?")
    expect(tab.page.get_by_role("dialog")).to_contain_text("Next and previous event")


def test_the_header_stays_between_pages_until_someone_else_edits_the_case(tab, theatre, browser):
    page, keep = tab.page, tab.page.locator("#keep-view")
    tab.open(f"{theatre}/review", "#lanes .timeline")
    header = page.locator(".shell > header").element_handle()
    tab.go("Present")
    expect(page).to_have_title(re.compile("^Present · Theatre"))
    expect(page.locator("nav a.active")).to_have_text("Present")
    expect(keep).to_be_hidden()
    tab.go("Review")
    expect(keep).to_be_visible()
    assert header.evaluate("header => header.isConnected")
    assert page.locator("nav").bounding_box()["x"] == page.locator("nav").bounding_box()["y"] == 0

    colleague = Tab(browser, tab.server)
    colleague.open(f"{theatre}/review", "#lanes .timeline")
    colleague.drag("lanes", "BP", (1035, 95), (1035, 115))
    moved = colleague.trace("lanes", "Estimated SBP")
    colleague.context.close()
    assert tab.trace("lanes", "Estimated SBP") != moved
    tab.go("Files")
    tab.go("Review")
    assert not header.evaluate("header => header.isConnected")
    assert str(tab.trace("lanes", "Estimated SBP")) == str(moved)


def test_dragging_zooms_and_the_overviews_window_pans(tab, theatre):
    tab.open(f"{theatre}/review", "#lanes .timeline")
    tab.drag("lanes", "HR", 600, 900)
    assert _span(tab) == pytest.approx([600, 900], abs=5)
    tab.drag("overview", "Overview", 750, 1250)
    assert _span(tab) == pytest.approx([1100, 1400], abs=10)


def test_a_click_on_a_finding_goes_there(tab, theatre):
    tab.open(f"{theatre}/review", "#lanes .timeline")
    tab.page.locator("#side label", has_text="Findings").click()
    tab.page.locator(".finding", has_text="rise in MAP").click()
    tab.settle()
    start_s, end_s = _span(tab)
    assert start_s < 240 < 320 < end_s < 800


def test_a_span_is_excluded_with_its_reason_and_undone(tab, theatre):
    tab.open(f"{theatre}/review?at=700", "#lanes .timeline")
    tab.click("Leave out", "#span-tool")
    tab.drag("lanes", "HR", 600, 800)
    tab.page.fill("#exclude-reason", "Table tilted")
    tab.page.click("#exclude")
    why = tab.page.locator("#values").get_by_label("Left out: Table tilted")
    expect(why).to_be_visible()
    expect(tab.page.get_by_role("dialog")).to_have_count(0)
    tab.press("Control+z")
    expect(why).to_have_count(0)


def test_a_span_of_one_channel_is_left_out_and_the_others_stay(tab, theatre):
    tab.open(f"{theatre}/review?at=700", "#lanes .timeline")
    tab.click("Leave out", "#span-tool")
    tab.drag("lanes", "HR", 600, 800)
    tab.choose("#exclude-channel", "Only ‘PLETH’")
    tab.page.click("#exclude")
    values = tab.page.locator("#values tr")
    expect(values.filter(has_text="PAT").locator("b")).to_have_text("–")
    expect(values.filter(has_text="HR").locator("b")).to_have_text(re.compile(r"\d\d"))


def test_the_baseline_is_set_by_dragging(tab, theatre):
    tab.open(f"{theatre}/review?at=480", "#lanes .timeline")
    tab.click("Baseline", "#span-tool")
    tab.drag("lanes", "HR", 180, 250)
    expect(tab.page.locator("#state")).to_contain_text("Pressure up")
    tab.drag("lanes", "HR", 400, 560)
    expect(tab.page.locator("#state")).to_contain_text("Pressure unchanged")


def test_a_beat_is_deleted_added_and_moved_and_each_undone(tab, theatre):
    tab.open(f"{theatre}/review?at=900", "#strip .timeline")
    tab.click("Edit beats")
    found = _beat_marks(tab)
    tab.click_at("strip", "ECG_II", found[4])
    deleted = _beat_marks(tab)
    assert deleted == found[:4] + found[5:]
    tab.click_at("strip", "ECG_II", found[4] + 0.01)
    added = _beat_marks(tab)
    assert added == pytest.approx(found, abs=0.01)
    tab.drag("strip", "ECG_II", found[2], found[2] + 0.4)
    assert _beat_marks(tab)[2] == pytest.approx(found[2] + 0.4, abs=0.06)
    for expected in (added, deleted, found):
        tab.press("Control+z")
        assert _beat_marks(tab) == expected


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_the_page_fits_one_screen_in_both_themes(browser, server, theatre, size):
    tab = Tab(browser, server, size)
    tab.open(f"{theatre}/review", "#lanes .timeline")
    background = "getComputedStyle(document.body).backgroundColor"
    light = tab.page.evaluate(background)
    tab.page.get_by_label("Switch between light and dark").click()
    tab.page.reload()
    tab.wait_for("#lanes .timeline")
    assert tab.page.evaluate(background) != light
    overflow = (
        "main => [main.scrollWidth - main.clientWidth, main.scrollHeight - main.clientHeight]"
    )
    assert tab.page.locator("main").evaluate(overflow) == [0, 0]
    for part in ("#story", "#lanes", "#state"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
    tab.context.close()


@pytest.mark.parametrize("path", ["/case/nothing/review", "/nowhere"])
def test_a_wrong_address_says_what_to_do(tab, path):
    tab.open(path)
    expect(tab.page.locator("main")).to_contain_text("under Cases")


def test_the_cursors_panel_gives_the_measured_state_beside_the_classifiers(tab, theatre):
    tab.open(f"{theatre}/review?at=215", "#lanes .timeline")
    expect(tab.page.locator("#state")).to_contain_text("Pressure down")
    expect(tab.page.locator("#state").get_by_label("Measured: pressure down")).to_be_visible()
