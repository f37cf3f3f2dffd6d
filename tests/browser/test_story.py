"""The Review page's story, episodes, limits and lanes."""

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.core.edits import Limit
from tests.browser.driving import Tab
from workspace.cases.defaults import FILE, read_defaults

READY = "#lanes .timeline"
# Pairs of things on the page that can be read or pressed, and that lie over one another.
OVERLAPS = """() => {
    const leaves = "header h1, header .badge, header .subject, button, label, .hint, td, .js-plotly-plot";
    const seen = (each) => {
        const box = each.getBoundingClientRect().toJSON();
        for (let up = each.parentElement; up; up = up.parentElement) {
            if (getComputedStyle(up).overflowX === "visible") continue;
            const edge = up.getBoundingClientRect();
            for (const side of ["left", "top"]) box[side] = Math.max(box[side], edge[side]);
            for (const side of ["right", "bottom"]) box[side] = Math.min(box[side], edge[side]);
        }
        return [each, box];
    };
    const shown = [...document.querySelectorAll(`.shell :is(${leaves})`)].filter((e) => e.offsetParent).map(seen);
    return shown.flatMap(([a, p], i) => shown.slice(i + 1).filter(([b, q]) =>
        !a.contains(b) && !b.contains(a)
        && Math.min(p.right, q.right) - Math.max(p.left, q.left) > 2
        && Math.min(p.bottom, q.bottom) - Math.max(p.top, q.top) > 2
    ).map(([b]) => [a.textContent.slice(0, 30), b.textContent.slice(0, 30)]));
}"""  # noqa: E501


def _titles(tab):
    return [lane["title"] for lane in tab.lanes("lanes")]


def _marks(tab):
    return [handle["x"] for handle in tab.lanes("strip")[0]["handles"]]


def test_from_a_dropped_file_to_a_confirmed_episode_in_the_report(tab, data, tmp_path):
    page = tab.page
    tab.open("/")
    tab.drop([data / "bidmc" / "bidmc_41_Signals.csv"])
    tab.click("Analyse")
    tab.wait_for(READY)
    story = page.locator(".told").all_inner_texts()
    assert story[0].startswith("MAP was under 65")
    assert 2 <= len(story) <= 3
    page.locator(".told").first.click()
    expect(page.locator("#episode-card")).to_contain_text("SV mL, uncal.")
    page.fill("#episode-comment", "Seen on the <b>chart</b> too")
    tab.click("Confirm")
    expect(page.locator("#episode-card .badge")).to_have_text("Confirmed")
    page.click("#show-history")
    expect(page.locator("#history-list")).to_contain_text("Confirmed ‘MAP under 65’ at 0:00:")
    tab.press("Escape")
    tab.go("Present")
    with page.expect_download() as download:
        page.get_by_role("link", name="Report").click()
    download.value.save_as(report := tmp_path / "report.html")
    page.goto(report.as_uri())
    tab.problems[:] = [each for each in tab.problems if "file:" not in each]
    assert page.locator(".report section").first.locator(".told").all_inner_texts()[0] == story[0]
    row = page.locator(".episodes tr", has_text="Confirmed")
    expect(row).to_contain_text("MAP under 65")
    expect(row).to_contain_text("Seen on the <b>chart</b> too")


def test_episodes_are_stepped_through_by_key_and_an_artefact_leaves_the_story(tab, theatre):
    tab.open(f"{theatre}/review", READY)
    story, card = tab.page.locator("#story"), tab.page.locator("#episode-card")
    expect(story).to_contain_text("lowest 42 at 0:03:")
    expect(tab.moment()).to_contain_text("0:03:")
    tab.press("a")  # no card is on show, so nothing is judged
    tab.press("e")
    expect(card).to_contain_text("MAP under 65, 1 of 2")
    tab.press("E")
    expect(card).to_contain_text("MAP under 65, 2 of 2")
    expect(card).to_contain_text("fluid administration start")
    expect(card.locator(".scatterlayer .trace")).to_have_count(2)
    tab.press("e")
    tab.press("a")
    expect(card.locator(".badge")).to_have_text("Artefact")
    expect(story).not_to_contain_text("lowest 42")
    tab.page.reload()
    tab.wait_for(READY)
    tab.click("Bring it back")
    expect(story).to_contain_text("lowest 42")


def test_limits_are_set_for_the_case_and_for_new_cases(tab, theatre, server):
    tab.open(f"{theatre}/review", READY)
    tab.click("Limits")
    tab.page.get_by_label("Value of limit 1").fill("60")
    tab.page.get_by_label("Value of limit 2").fill("")
    tab.click("Use these for new cases too")
    tab.click("Save the limits")
    expect(tab.page.locator("#story")).to_contain_text("MAP was under 60")
    tab.click("Limits")
    expect(tab.page.locator("#limits")).to_contain_text("MAP under 60")
    expect(tab.page.locator("#limits")).not_to_contain_text("under 55")
    limits = read_defaults(server.workspace).limits
    (server.workspace / FILE).unlink()
    assert (limits[0], len(limits)) == (Limit("map_mmhg", "under", 60), 5)


def test_any_channel_can_be_a_lane_in_any_order_and_the_choice_is_remembered(tab, theatre):
    tab.open(f"{theatre}/review", READY)
    tab.click("Lanes")
    tab.page.get_by_label("Add a lane").first.fill("CVP")
    tab.page.get_by_role("option", name="CVP").click()
    tab.settle()
    for label in ("Remove SVA", "Raise HR"):
        tab.page.get_by_label(label).click()
        tab.settle()
    chosen = _titles(tab)
    assert chosen.index("HR") < chosen.index("BP")
    assert "SVA" not in chosen
    (cvp,) = (title for title in chosen if "CVP" in title)
    assert 2 < np.nanmedian(np.array(tab.trace("lanes", cvp)[1], float)) < 20
    tab.open(f"{theatre}/review", READY)
    assert _titles(tab) == chosen
    tab.click("Lanes")
    tab.click("The usual")
    assert "SVA" in _titles(tab)


def test_a_line_artefact_is_named_and_overruled_either_way(tab, server, data):
    case_id = server.import_case(data / "bidmc" / "bidmc_41_Signals.csv")
    tab.open(f"/case/{case_id}/review", READY)

    def named():
        return next(lane for lane in tab.lanes("lanes") if lane["title"] == "Artefacts")["tips"]

    start_s, end_s, _ = next(each for each in named() if "flush" in each[2])
    tab.click("Leave out", "#span-tool")
    tab.click_at("lanes", "Artefacts", (start_s + end_s) / 2)
    assert [start_s, end_s, "kept as real"] in named()
    tab.drag("lanes", "HR", 100, 130)
    tab.choose("#exclude-channel", "Only ‘ABP’")
    tab.click("Leave it out")
    assert named()[0][:2] == pytest.approx([100, 130], abs=2)
    assert named()[0][2] == "marked as an artefact"
    tab.open(f"/case/{case_id}/review?at=115", READY)
    tab.click("Keep it as real")
    assert named()[0][0] > 130


def test_one_click_tests_the_cuffless_estimate_against_the_files_own_line(tab, server, data):
    case_id = server.import_case(data / "bidmc" / "bidmc_04_Signals.csv")
    tab.open(f"/case/{case_id}/review", READY)
    tab.click("Test the cuffless estimate against the line")
    expect(tab.page.locator("main.page-agreement .js-plotly-plot").first).to_be_visible()
    tab.go("Review")
    expect(tab.page.locator("#values")).to_contain_text("BP, est.")
    expect(tab.page.locator("#values")).to_contain_text("BP, ref.")
    expect(tab.page.locator("#test-cuffless")).to_be_hidden()


def test_a_beat_is_deleted_added_and_moved_by_keys_alone(tab, theatre):
    tab.open(f"{theatre}/review?at=900", "#strip .timeline")
    tab.press(".")
    found = _marks(tab)
    tab.press("x")  # not while only looking
    assert _marks(tab) == found
    tab.press("b")
    tab.press("x")
    (at_s,) = set(found) - set(_marks(tab))
    assert 900 < at_s < 901.5
    tab.press("i")
    assert _marks(tab) == pytest.approx(found, abs=0.01)
    for key in ">" * 12:
        tab.page.keyboard.press(key)
    tab.settle()
    tab.press("v")
    assert min(abs(np.array(_marks(tab)) - at_s)) == pytest.approx(0.24, abs=0.05)


@pytest.mark.parametrize("page", ["review", "review?episode=a-0", "calibrate", "state", "pulse"])
def test_nothing_overlaps_on_a_tablet(browser, server, theatre, page):
    tab = Tab(browser, server, (820, 1180))
    tab.open(f"{theatre}/{page}", ".timeline")
    assert tab.page.evaluate(OVERLAPS) == []
    assert tab.page.locator("main").evaluate("main => main.scrollWidth - main.clientWidth") == 0
    tab.context.close()
