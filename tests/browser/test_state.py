from dataclasses import replace

import pytest
from playwright.sync_api import expect

from analysis.core.edits import STARTERS
from analysis.state.starters import starter_cards
from components.model_card import menu_label
from tests.browser.driving import theatre_arguments
from tests.cases import SHORT, session
from workspace.jobs.demos import add_simulated_case

CHEST = replace(SHORT, scg=True, wavelengths_nm=(515, 680, 900))
LOW = "BP↓ SVR↑"  # the state from 130 to 200 s


@pytest.fixture(scope="module")
def cases(workspace):
    return [
        add_simulated_case(workspace, f"Subject {seed}", session(replace(CHEST, seed=seed)))
        for seed in (0, 1)
    ]


def edits(workspace, case_id):
    return workspace.history(case_id).get().case.edits


def test_a_click_explains_the_beat_and_its_state_run(tab, cases):
    tab.open(f"/case/{cases[0]}/state", "#state-runs .ag-row")
    expect(tab.page.locator("#state-against").get_by_label("The two states agree")).to_be_visible()
    tab.click("Why (SHAP)")
    tab.wait_for("#shap-time .timeline")
    tab.click_at("shap-time", "SHAP", 180)
    expect(tab.page.locator("#shap-what")).to_contain_text(LOW)
    expect(tab.page.locator("#shap-sentence")).to_contain_text("ms above baseline")
    *steps, total = tab.plot("waterfall", "plot => plot.data[0].x")
    assert sum(steps) == pytest.approx(total)
    tab.click("State run")
    expect(tab.page.locator("#shap-what")).to_contain_text("The medians of 0:02:1")


def test_selecting_points_marks_their_times(tab, cases):
    tab.open(f"/case/{cases[0]}/state?tab=features", "#fold-change .point")
    box = tab.page.locator("#fold-change .nsewdrag").first.bounding_box()
    corners = [(0.01, 0.01), (0.3, 0.01), (0.3, 0.4), (0.01, 0.4), (0.01, 0.02)]
    for at, (x, y) in enumerate(corners):
        tab.page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
        if not at:
            tab.page.mouse.down()
    tab.page.mouse.up()
    tab.settle()
    marked = """plot => plot._fullData
        .filter((trace) => trace.fillcolor?.replaceAll(" ", "").startsWith("rgba(250,176,5"))
        .flatMap((trace) => [...(trace.x ?? [])].filter(Number.isFinite))"""
    times_s = tab.plot("feature-time", marked)
    assert 130 < min(times_s) < 160
    assert 190 < max(times_s) < 210
    tab.click("Clear marks")
    assert tab.plot("feature-time", marked) == []


def test_signals_show_the_waves_and_fit_spo2(tab, workspace, cases):
    tab.open(f"/case/{cases[0]}/state?tab=signals&at=60", "#mw-pulses .scatterlayer .trace")
    expect(tab.page.locator("#beat-timing")).to_contain_text("LVET")
    tab.click("Fit to the reference")
    assert edits(workspace, cases[0]).spo2_points
    expect(tab.page.locator("#spo2-note .chip").first).to_be_visible()


def test_labels_are_drawn_erased_and_taken_from_events(tab, workspace, cases):
    def labels():
        return [(round(e.start_s, -1), e.state) for e in edits(workspace, cases[1]).labels]

    tab.open(f"/case/{cases[1]}/state?tab=labels", "#label-time .timeline")
    tab.click("BP↑ SVR↑", "#label-tool")
    tab.drag("label-time", "ΔHR", 20, 100)
    tab.click("Erase")
    tab.drag("label-time", "ΔHR", 40, 60)
    assert labels() == [(20, "bp_up_svr_up"), (60, "bp_up_svr_up")]
    tab.click("Remove all")
    tab.click("Label from events")
    assert labels() == [(0, "baseline"), (130, "bp_down_svr_up")]
    tab.click("Label from the measured state")
    expect(tab.page.locator("#label-list")).to_contain_text("The measured state")


def test_a_model_is_trained_exported_imported_and_chosen(tab, workspace, cases, tmp_path):
    tab.open("/cohort?tab=train", "#train-name")
    tab.page.locator("#train-name").fill("Ward <b>7</b>")
    tab.page.locator("#train").click()
    tab.wait_for("#model-export")
    expect(tab.page.locator("main")).to_contain_text("The paper’s 20/80 split")
    assert edits(workspace, cases[0]).state_model == STARTERS
    with tab.page.expect_download() as download:
        tab.click("Export")
    download.value.save_as(exported := tmp_path / "ward.skops")
    tab.click("Remove")
    tab.click("Remove it from the list")
    expect(tab.page.locator("main")).not_to_contain_text("Ward")

    (bad := tmp_path / "bad.skops").write_text("not a model")
    tab.page.locator("#model-import input").set_input_files(bad)
    expect(tab.page.get_by_text("‘bad.skops’ can't be used as a model")).to_be_visible()
    tab.page.locator("#model-import input").set_input_files(exported)
    tab.wait_for("#model-export")

    tab.open(f"/case/{cases[0]}/state", "#state-runs .ag-row")
    tab.choose("#state-model", "Ward <b>7</b> (simulation)")
    expect(tab.page.get_by_label("Trained on simulation. In simulated")).to_be_visible()
    expect(tab.page.locator("#state-against")).to_contain_text("trained on this case")
    (copy,) = (workspace.folder(cases[0]) / "models").iterdir()
    assert copy.stem == edits(workspace, cases[0]).state_model


def test_one_subject_is_refused_with_the_cause(tab, cases):
    tab.open(f"/cohort?tab=train&cases={cases[0]}", "#train-name")
    tab.page.locator("#train").click()
    expect(tab.page.locator("main")).to_contain_text("from one subject")


def test_agreement_is_pooled_by_subject(tab, cases):
    tab.open("/cohort?points=first", "#validation-plots .js-plotly-plot")
    expect(tab.page.locator("main")).to_contain_text("simulated: 2 people")


def test_an_older_case_keeps_its_model_and_is_offered_the_real_one(tab, server, workspace, data):
    case_id = server.import_case(*theatre_arguments(data))
    tab.open(f"/case/{case_id}/state?tab=explain&at=220", "#waterfall .trace")
    expect(tab.page.locator("#shap-what")).to_contain_text("BP↓")
    expect(tab.page.locator("#shap-pulses img")).to_be_visible()
    bars = tab.plot("waterfall", "p => p.data[0].y")
    assert any(name.startswith("Pulse decay") for name in bars)
    expect(tab.page.locator("#waterfall .ytick")).to_have_count(len(bars))  # each has its name

    tab.choose("#state-model", "Starter model 1 (simulation)")
    assert edits(workspace, case_id).state_model == "starter-1"
    expect(tab.page.get_by_label("Starter model 3 does better")).to_be_visible()
    tab.choose("#state-model", menu_label(starter_cards()["starter-3"]))
    expect(tab.page.get_by_label("Vascular tone is less reliable").first).to_be_visible()
    expect(tab.page.get_by_label("too few of its people had them all").first).to_be_visible()
    assert edits(workspace, case_id).state_model == "starter-3"
