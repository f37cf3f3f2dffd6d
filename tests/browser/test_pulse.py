from dataclasses import replace

import pytest
from playwright.sync_api import expect

from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario
from tests.cases import session
from workspace.cases.case import Author
from workspace.jobs.demos import add_simulated_case

BRIEF = Scenario((Phase("baseline", 70), Phase("bp_up_svr_down", 50)), wavelengths_nm=(515,))


@pytest.fixture(scope="module")
def clinic(workspace):
    """Seven cases of six subjects. All but the first have a diagnosis."""
    ids = []
    for seed in range(7):
        ids.append(
            add_simulated_case(workspace, f"Visit {seed}", session(replace(BRIEF, seed=seed)))
        )

        def label(case, seed=seed):
            diagnosis = ("control", "coronary")[seed % 2] if seed else ""
            return replace(case, subject_code=f"S{seed % 6}").edited(diagnosis=diagnosis)

        history = workspace.history(ids[-1])
        history.save(history.get().number, label, Author("test"), "Labelled")
    return ids


def edits(workspace, url):
    return workspace.history(url.rpartition("/")[2]).get().case.edits


def test_two_spans_are_compared_and_a_link_shows_the_same(tab, theatre):
    tab.open(f"{theatre}/pulse", "#pulse-changes table")
    expect(tab.page.locator("#pulse-shapes")).to_contain_text("Diastolic peak")
    tab.choose("#pulse-event", "Before and after fluid administration, 0:26:16")
    expect(tab.page.locator("#pulse-when")).to_contain_text("A: 0:25:16–0:26:16. B: 0:28:41")
    tab.drag("pulse-time", "BP", 480, 600)
    expect(tab.page.locator("#pulse-when")).to_contain_text("–0:26:16. B: 0:0")
    shown = tab.page.locator("#pulse-changes").inner_text()
    assert "Change" in shown
    tab.open(tab.page.url.removeprefix(tab.server.url), "#pulse-changes table")
    assert tab.page.locator("#pulse-changes").inner_text() == shown


def test_co_points_the_method_and_rap_are_edited(tab, workspace, theatre):
    def points():
        return [point.co_l_min for point in edits(workspace, theatre).co_points]

    tab.open(f"{theatre}/pulse?tab=flow", "#co-points .ag-row")
    expect(tab.page.locator("#co-methods")).to_contain_text("A constant (no sensor)")
    tab.drag("flow-time", "CO", (67.2, 3.1), (67.2, 4.0))
    tab.click("Add point")
    tab.click_at("flow-time", "CO", 900, 4.5)
    assert points() == pytest.approx([4.0, 4.5], abs=0.11)
    tab.click("Type or paste…")
    tab.page.locator("#co-typed").fill("0:25:00 90")
    tab.page.locator("#co-add").click()
    expect(tab.page.get_by_text("Line 1: CO must be between")).to_be_visible()
    tab.page.locator("#co-typed").fill("0:25:00 3,2")
    tab.page.locator("#co-add").click()
    expect(tab.page.locator("#co-points .ag-row")).to_have_count(3)
    tab.click("Remove", "#co-points")
    assert points()[1:] == [3.2]
    tab.click("From the reference")
    tab.click("Replace with five, evenly spaced")
    assert len(points()) == 5
    tab.choose("#co-method", "Systolic area")
    tab.page.locator("#rap").fill("12")
    tab.click("Set")
    expect(tab.page.locator("#rap-note")).to_contain_text("entered as 12 mmHg")
    assert edits(workspace, theatre).co_method == "systolic_area"


def train(tab, kind, cases):
    tab.open(f"/cohort?tab=train&kind={kind}&name=Ours&cases={','.join(cases)}", "#train-name")
    tab.page.locator("#train").click()
    tab.wait_for("#model-export")


def test_fang_s_regression_is_trained_and_joins_the_methods(tab, clinic):
    train(tab, "flow", clinic)
    expect(tab.page.locator("main")).to_contain_text("Percentage error")
    tab.open(f"/case/{clinic[1]}/pulse?tab=flow", "#co-methods table")
    tab.choose("#flow-model", "Ours (simulation)")
    tab.choose("#co-method", "Fang’s regression")
    expect(tab.page.locator("#flow-time").get_by_label("trained on simulation")).to_have_count(2)


def test_no_likeness_is_shown_until_a_coronary_model_is_trained(tab, workspace, clinic):
    url = f"/case/{clinic[0]}"
    tab.open(f"{url}/pulse?tab=sva", "#sva-routes table")
    expect(tab.page.locator("#sva-rest")).to_contain_text("m/s")
    tab.open(f"{url}/pulse?tab=coronary", "#diagnosis")
    expect(tab.page.locator("#coronary-likeness")).not_to_contain_text("%")
    tab.choose("#diagnosis", "No coronary disease")
    assert edits(workspace, url).diagnosis == "control"
    train(tab, "coronary", clinic)
    expect(tab.page.locator("main .legend").first).to_contain_text("All features")
    tab.open(f"{url}/pulse?tab=coronary", "#diagnosis")
    tab.choose("#coronary-model", "Ours (simulation)")
    expect(tab.page.locator("#coronary-likeness")).to_contain_text("% Trained on simulation")


def test_a_subject_s_visits_are_a_trend(tab, clinic):
    tab.open(f"/case/{clinic[0]}/pulse", "#pulse-changes table")
    tab.click("Visits")
    tab.wait_for("main .js-plotly-plot")
    assert tab.page.locator("main td a").all_inner_texts() == ["Visit 0", "Visit 6"]
    tab.open(f"/case/{clinic[1]}/pulse?tab=visits")
    expect(tab.page.locator("main")).to_contain_text("No other visits")
