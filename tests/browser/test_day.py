import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from pages import day as day_page
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_day

PLOT = "day-overview"
DRAWN = f"#{PLOT} .timeline"
HOUR = 3600


@pytest.fixture(scope="module")
def simulated_day(server):
    workspace = Workspace(server.workspace)
    case_id = add_day(workspace, lambda share, doing: None, hours=1)
    workspace.cache.close()
    return case_id


@pytest.fixture
def day(server, simulated_day):
    return f"/case/{server.copy_case(simulated_day)}/day"


@pytest.fixture(scope="module")
def cuff_case(server, data):
    return server.import_case(data / "ambulatory/day_4.csv")


def query(tab):
    return {name: values[0] for name, values in parse_qs(urlsplit(tab.page.url).query).items()}


def lane(tab, title, graph=PLOT):
    return next(each for each in tab.lanes(graph) if each["title"] == title)


def test_the_near_faint_leads_to_its_moment_on_the_review_page(tab, day):
    tab.open(day, DRAWN)
    spell = tab.page.locator(".spell").first
    expect(spell).to_contain_text("Possible near-faint")
    expect(spell).to_contain_text("after standing up")
    moment = spell.locator("b").inner_text()
    spell.get_by_text("Open in Review").click()
    tab.wait_for("#lanes .timeline")
    expect(tab.moment()).to_have_text(moment)


def test_any_point_leads_to_the_same_moment_on_the_review_page(tab, day):
    tab.open(day, DRAWN)
    tab.click_at(PLOT, "HR", 1234)
    tab.page.click(".to-review")
    tab.wait_for("#lanes .timeline")
    assert float(query(tab)["at"]) == pytest.approx(1234, abs=5)


def test_the_review_page_has_lanes_for_the_brain_and_posture(tab, day):
    tab.open(day.replace("/day", "/review?lanes=cerebral,posture,index"), "#lanes .timeline")
    assert min(filter(None, tab.trace("lanes", "O2Hb")[1]), key=np.nan_to_num) < -4
    assert np.isfinite(tab.trace("lanes", "HVx")[1]).sum() > 50
    assert {tip[2] for tip in lane(tab, "Posture", "lanes")["tips"]} >= {"upright", "lying"}


def test_an_event_typed_on_the_plot_gets_a_response_and_can_be_deleted(tab, day):
    tab.open(f"{day}?tab=events", DRAWN)
    assert query(tab)["event"] == "Stood up"
    tab.click("Add event")
    tab.click_at(PLOT, "HR", 300)
    tab.page.fill("#day-event-name", "<b>Cough</b>")
    tab.click("Add")
    tab.choose("#response-name", "<b>Cough</b> (1)")
    assert query(tab)["event"] == "<b>Cough</b>"
    tab.page.reload()
    tab.wait_for("#response-table td")
    expect(tab.page.locator("#response-name")).to_have_value("<b>Cough</b> (1)")
    tab.page.get_by_label("Delete this event").click()
    expect(tab.page.locator("#response-name")).to_have_value("Stood up (7)")


def test_one_event_can_be_shown_apart_from_the_mean(tab, day):
    tab.open(f"{day}?tab=events&event=Squat", "#response-table td")
    events = tab.page.locator("#response-table td").nth(1)
    expect(events).to_have_text("4")
    tab.page.click("#response-which")
    tab.page.get_by_role("option").nth(2).click()
    expect(events).to_have_text("1")
    expect(tab.page).to_have_url(re.compile("which=1"))


def test_upright_here_turns_the_postures_and_undo_turns_them_back(tab, day):
    tab.open(f"{day}?tab=posture", DRAWN)
    before = lane(tab, "Posture")["tips"]
    start_s, end_s, _ = max((t for t in before if t[2] == "lying"), key=lambda t: t[1] - t[0])
    at_s = start_s + 0.2 * (end_s - start_s)
    tab.click("Upright here")
    tab.click_at(PLOT, "HR", at_s)
    assert [t[2] for t in lane(tab, "Posture")["tips"] if t[0] < at_s < t[1]] == ["upright"]
    expect(tab.page.locator("#day-body")).to_contain_text("as set by hand")
    tab.press("Control+z")
    assert lane(tab, "Posture")["tips"] == before


def test_the_path_length_factor_scales_haemoglobin_and_a_wild_one_is_refused(tab, day):
    tab.open(f"{day}?tab=nirs", "#nirs-plot .timeline")
    titles = [each["title"] for each in tab.lanes("nirs-plot")]
    assert titles == ["Brain", "Deep pair", "Scalp", "HR", "PAT"]
    before = np.nanmin(tab.trace("nirs-plot", "HbT")[1])
    tab.page.fill("#nirs-factor", "0")
    tab.click("Apply")
    expect(tab.page.get_by_text("must be from 1 to 20")).to_be_visible()
    tab.page.fill("#nirs-factor", "3")
    tab.click("Apply")
    assert np.nanmin(tab.trace("nirs-plot", "HbT")[1]) == pytest.approx(2 * before, rel=0.01)


def test_cuff_readings_alone_open_on_the_day_page_and_sleep_can_be_edited(tab, server, cuff_case):
    tab.open(f"/case/{server.copy_case(cuff_case)}", DRAWN)
    report = tab.page.locator("#day-body .sentence")
    expect(report).to_contain_text("SBP fell 17.4% at night: dipper")
    start_s, end_s, _ = lane(tab, "Sleep")["tips"][0]

    tab.drag(PLOT, "Sleep", end_s, end_s - 3 * HOUR)
    assert lane(tab, "Sleep")["tips"][0][:2] == pytest.approx([start_s, end_s - 3 * HOUR], abs=200)
    expect(report).not_to_contain_text("17.4%")

    tab.click("Sleep", within="#day-tool")
    tab.drag(PLOT, "BP", HOUR, 3 * HOUR)
    assert len(lane(tab, "Sleep")["tips"]) == 2
    tab.click_at(PLOT, "BP", 2 * HOUR)
    assert len(lane(tab, "Sleep")["tips"]) == 1

    tab.page.fill("#sleep-from", "23:30")
    tab.page.fill("#sleep-to", "6:15")
    tab.click("Mark as sleep")
    expect(tab.page.locator(".chip")).to_have_text("23:30:00–06:15:00 (6 h 45 min)")
    tab.click("Find it automatically")
    expect(report).to_contain_text("17.4%")


def test_mean_trends_give_the_band_table_and_a_short_span_is_said_to_be_so(tab, server, data):
    case = server.import_case(data / "autoregulation/carnet_sample.csv")
    tab.open(f"/case/{case}", "#regulation-result td")
    result = tab.page.locator("#regulation-result")
    expect(result.locator("tr").nth(2)).to_contain_text("0.95825.40.617")
    tab.drag(PLOT, "BP", 20, 120)
    tab.click("Analyse the span shown")
    expect(result).to_contain_text("Too short")
    tab.click("Choose a span for me")
    expect(result).to_contain_text("0.958")


@pytest.mark.parametrize(
    ("file", "label"),
    [
        ("ambulatory/day_1.csv", "Cuff SBP"),
        ("autoregulation/carnet_sample.csv", "MAP"),
        ("formats/snirf/neuro_run01.snirf", "HbT"),
    ],
)
def test_a_case_with_no_ecg_or_ppg_has_every_tab_and_a_review(tab, server, data, file, label):
    case = f"/case/{server.import_case(data / file)}"
    tab.open(f"{case}/day", DRAWN)
    assert np.isfinite(tab.trace(PLOT, label)[1]).sum() > 15
    for name in day_page.TABS.tabs:
        tab.open(f"{case}/day?tab={name}", DRAWN)
        expect(tab.page.locator("#day-body .card").first).to_be_visible()
    tab.open(f"{case}/review?lanes=bp,cerebral", "#lanes .timeline")
    assert np.isfinite(tab.trace("lanes", label)[1]).sum() > 15


def test_the_simulated_day_is_made_in_the_background_and_can_be_cancelled(tab, server):
    cases = Workspace(server.workspace).case_ids()
    tab.open("/")
    tab.page.click("#demo-day-make")
    expect(tab.page.locator("#demo-day-doing")).to_have_text("Simulating the day")
    tab.page.click("#demo-day-cancel")
    expect(tab.page.locator("#demo-day-make")).to_be_visible()
    assert Workspace(server.workspace).case_ids() == cases
