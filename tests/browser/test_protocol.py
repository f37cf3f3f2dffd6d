"""From a protocol's recordings to the table in the paper."""

import io
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.browser.driving import Server, Tab


def _exported(tab, label="Export CSV"):
    with tab.page.expect_download() as download:
        tab.click(label)
    raw = download.value.path().read_bytes()
    if "Excel" in label:
        return pd.read_excel(io.BytesIO(raw), sheet_name=None, engine="calamine")
    with zipfile.ZipFile(io.BytesIO(raw)) as files:
        return {name[:-4]: pd.read_csv(files.open(name)) for name in files.namelist()}


def _cold_pressor_changes(folder):
    """Of MAP from the rest before it, with pandas alone."""
    changes = {}
    for path in sorted(folder.glob("beats_*.csv")):
        beats, phases = pd.read_csv(path), pd.read_csv(str(path).replace("beats_", "phases_"))
        mean_mmhg = (beats["SBP (mmHg)"] + 2 * beats["DBP (mmHg)"]) / 3
        for start_s, end_s, name in phases.to_numpy():
            mean = mean_mmhg[beats["Time (s)"].between(start_s, end_s)].mean()
            if name == "rest":
                rest = mean
            elif name == "cold pressor":
                changes[f"Subject {path.stem[-3:]}"] = mean - rest
    return pd.Series(changes)


def test_eighteen_sessions_become_the_table_of_the_cold_pressor(browser, data, tmp_path):
    with Server(tmp_path / "workspace") as server:
        tab = Tab(browser, server)
        tab.open("/")
        tab.upload(sorted((data / "stress").iterdir()))
        tab.page.get_by_text("Make 18 separate cases").click()
        tab.page.locator(".ag-row").first.wait_for(timeout=300_000)
        expect(tab.page.locator("main")).to_contain_text("18 cases of 18 people")
        for name in ("Subject 008", "Subject 801"):
            tab.page.get_by_label("Only cases with").fill(name)
            expect(tab.page.locator(".ag-row [col-id=case]")).to_have_text([name])
            tab.page.locator(".ag-row [col-id=subject]").dblclick()
            tab.page.keyboard.type("Ann\n")
            expect(tab.page.get_by_text(f"The subject of ‘{name}’")).to_be_visible()
            tab.settle()

        tab.click("Compare phases")
        tab.choose("#compare-phase", "cold pressor (15)")
        expect(tab.page.locator("main")).to_contain_text("14 people, in 15 cases")
        sheets, expected = _exported(tab), _cold_pressor_changes(data / "stress")
        found = sheets["pairs"].set_index("case").map_mmhg_change
        assert found.to_dict() == pytest.approx(expected.to_dict(), abs=0.01)
        people = expected.rename({"Subject 801": "Subject 008"}).groupby(level=0).mean()
        row = sheets["differences"].set_index("measure").loc["map_mmhg"]
        interval = stats.ttest_1samp(people, 0).confidence_interval()
        assert (row.change, row.ci_low, row.ci_high) == pytest.approx(
            (people.mean(), *interval), abs=0.01
        )
        assert set(sheets["columns"].column) == {*sheets["pairs"], *sheets["differences"]}

        tab.click("Response to an event")
        tab.choose("#responses-event", "cold pressor (15)")
        expect(tab.page.locator("main")).to_contain_text("mmHg, 14 people")

        tab.click("Table")
        tab.click("Per case and phase")
        tab.page.locator(".ag-header-cell[col-id=map_mmhg] .ag-header-cell-text").click()
        tab.settle()
        rows = _exported(tab, "Export Excel")["Phases"]
        assert rows.case.nunique() == 18
        assert rows.map_mmhg.is_monotonic_increasing
        tab.page.locator(".ag-row[row-index='0'] [col-id=case]").click()
        expect(tab.page.locator("#heading h1")).to_have_text(rows.case[0])
        expect(tab.page.locator("table.phases")).to_contain_text("rest")
        tab.settle()
        assert tab.problems == []
        tab.context.close()


def _phases(tab):
    return tab.page.locator("table.phases tbody td:first-child")


def test_phases_are_dragged_made_from_markers_and_laid_from_a_protocol(tab, server, theatre):
    tab.open(f"{theatre}/protocol", "#phase-timeline .js-plotly-plot")
    tab.click("Add phase")
    for name, span in (("rest", (100, 400)), ("<b>bolus</b>", (900, 1200))):
        tab.drag("phase-timeline", "HR", *span)
        tab.page.fill("#day-event-name", name)
        tab.press("Enter")
        expect(_phases(tab).last).to_have_text(name)
        expect(tab.page.locator("#day-event-name")).to_be_hidden()
    expect(_phases(tab)).to_have_text(["rest", "<b>bolus</b>"])
    expect(tab.page.locator("table.phases tbody tr").nth(1)).to_contain_text("(")
    tab.drag("phase-timeline", "Phases", 400, 600)
    assert _exported(tab)["phases"].end_s[0] == pytest.approx(600, abs=3)

    tab.click("Make phases")
    tab.click("Save these phases as a protocol…")
    tab.page.fill("#protocol-name", "Bolus")
    tab.press("Enter")
    other = f"/case/{server.copy_case(theatre.split('/')[2])}"
    tab.open(f"{other}/protocol?at=50", "table.phases")
    for _ in range(2):
        tab.page.get_by_label("Delete this phase").first.click()
        tab.settle()
    tab.click("Make phases")
    tab.click("From a saved protocol…")
    tab.click("Lay it down")
    assert list(_exported(tab)["phases"].start_s) == pytest.approx([50, 850], abs=3)
    tab.page.get_by_label("Rename this phase").first.click()
    expect(tab.page.locator("#day-event-name")).to_have_value("rest")
    tab.page.fill("#day-event-name", "before")
    tab.click("Rename")
    expect(_phases(tab).first).to_have_text("before")

    tab.click("Make phases")
    tab.click("From one marker to the next…")
    markers = tab.page.locator("[role=dialog] input[type=checkbox]").count()
    tab.click("Make the phases")
    expect(_phases(tab)).to_have_count(2 + markers)

    tab.click("HRV and baroreflex")
    expect(tab.page.locator("#autonomic-plot-1")).to_contain_text("SD1")
    tab.drag("autonomic-timeline", "Interval", 300, 360)
    expect(tab.page.locator("#autonomic-plot-0")).to_contain_text("needs 2 min")


def test_a_valsalvas_marks_are_moved_and_reset(tab, server, data):
    case = server.import_case(data / "valsalva" / "Subject_1.mat")
    tab.open(f"/case/{case}/protocol", "table.test-results")
    ratio = tab.page.locator(".test-results b").first
    expect(ratio).to_have_text("3.30")
    tab.click("Keep this test")
    tab.drag("test-timeline", "HR", 51.8, 49)
    expect(ratio).to_have_text("2.24")
    tab.click("Reset its marks")
    expect(ratio).to_have_text("3.30")
    tab.click("Add standing")
    tab.click_at("test-timeline", "HR", 70)
    expect(tab.page.locator(".test-results")).to_contain_text("30:15 ratio")


def test_a_formula_becomes_a_lane_and_can_have_a_limit(tab, workspace, theatre):
    tab.open(f"{theatre}/protocol?tab=formulas", "#formula-terms table")
    tab.page.fill("#formula-name", "MPP")
    tab.page.fill("#formula-unit", "mmHg")
    tab.page.fill("#formula-expression", "ref_map_mmhg - cpv")
    tab.press("Enter")
    expect(tab.page.locator("#formula-problem")).to_contain_text("ref_map_mmhg - ▸cpv")
    tab.page.fill("#formula-expression", "ref_map_mmhg - cvp")
    tab.press("Enter")
    assert tab.trace("formula-timeline", "MPP")
    tab.click("Use these in every case")
    assert all(each.case.edits.formulas for each in workspace.live_cases().values())

    tab.open(f"{theatre}/review?lanes=mpp,rmssd_ms", "#lanes .js-plotly-plot")
    assert tab.trace("lanes", "RMSSD")
    tab.page.locator("#set-limits").dispatch_event("click")
    tab.choose("input[aria-label='Measure of limit 7']", "MPP (mmHg)")
    tab.page.get_by_label("Value of limit 7").fill("55")
    tab.click("Save the limits")
    tab.click("Limits")
    expect(tab.page.locator("table.limits")).to_contain_text("MPP under 55")


def test_an_event_is_said_to_be_a_tilt_and_its_lowering_is_moved(tab, server, data, tmp_path):
    (events := tmp_path / "events.csv").write_text("Time (s),Event\n120,Marker 1\n")
    case = server.import_case(data / "tilt/mixed_11.hea", events)
    tab.open(f"/case/{case}/protocol?tab=tests", "#test-timeline .js-plotly-plot")
    tab.choose("#test-event", "Marker 1, 0:02:00")
    tab.choose("#test-meaning", "Head-up tilt")
    expect(tab.page.locator("#test-results")).to_contain_text("a mixed faint")
    tab.settle()
    tab.drag("test-timeline", "Table", 499, 400)
    expect(tab.page.locator("#test-results")).to_contain_text("no faint")
    tab.click("Delete")
    expect(tab.page.locator("#test-results")).to_contain_text("No event is named")
