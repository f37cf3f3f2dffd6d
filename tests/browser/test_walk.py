"""From dropped files to an explained quadrant, and back after a restart."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driving import Server, Tab


def _sbp_near(tab, time_s):
    x, y = np.array(tab.trace("lanes", "Estimated SBP"), dtype=float)
    return np.nanmedian(y[np.abs(x - time_s) < 15])


def test_a_clinician_reviews_theatre_from_upload_to_explanation(browser, data, tmp_path):
    with Server(tmp_path / "workspace", demos=True) as server:
        tab = Tab(browser, server)
        page = tab.page
        tab.open("/")
        tab.drop(sorted((data / "theatre").iterdir()))
        expect(page.locator("#arrived tbody tr")).to_have_count(5)
        for name in ("reference_abp.csv", "reference_trends.csv"):
            for clock in ("Sensor", "Reference"):
                page.locator("#arrived tr", has_text=name).get_by_text(clock, exact=True).click()
        page.fill("#new-name", "In theatre")
        page.click("#create")
        expect(page.locator("#job-bar")).to_be_visible()
        tab.wait_for("#lanes .timeline")

        titles = [lane["title"] for lane in tab.lanes("lanes")]
        assert titles == ["Classifier", "Measured", "BP", "HR", "PAT", "SVA", "CO", "Not shown"]
        for label, usual in {
            "SBP": 94,
            "Estimated SBP": 94,
            "HR": 48,
            "PAT": 626,
            "SVA": 64,
            "CO, our estimate": 3.4,
        }.items():
            assert np.nanmedian(np.array(tab.trace("lanes", label)[1], float)) == pytest.approx(
                usual, rel=0.12
            )
        for caveat in ("Needs PPG at two or more wavelengths", "7 calibration points"):
            expect(page.locator("#lanes").get_by_label(caveat).first).to_be_visible()

        tab.click_at("lanes", "HR", 215)
        expect(tab.moment()).to_contain_text("0:03:3")
        expect(page.locator("#why .shap .track")).to_have_count(3)
        expect(page.locator("#state").get_by_label("By the classifier")).to_be_visible()
        expect(page.locator("#map")).to_contain_text("BP↓ SVR↑")
        assert [lane["title"] for lane in tab.lanes("strip")] == ["ECG_II", "PLETH", "ABP"]

        before = _sbp_near(tab, 1035)
        tab.drag("lanes", "BP", (1035, 95), (1035, 115))
        moved = _sbp_near(tab, 1035)
        assert moved > before + 10

        tab.go("Align")
        assert float(page.input_value("#offset")) == pytest.approx(37.4, abs=0.35)
        review = page.url.replace("/align", "/review").removeprefix(server.url)

        page.goto("about:blank")
        server.restart()
        tab.open(review, "#lanes .timeline")
        assert _sbp_near(tab, 1035) == pytest.approx(moved)
        expect(tab.moment()).to_contain_text("0:03:3")

        tab.go("Cases")
        expect(page.locator(".case-link")).to_have_count(3)
        tab.click("Four stimuli, six wavelengths (simulated)")
        tab.wait_for("#lanes .timeline")
        assert np.nanmax(np.array(tab.trace("lanes", "MW delay")[1], float)) > 50
        expect(page.locator("#heading .badge")).to_contain_text(["Simulated"])
        expect(page.locator("#why .shap .track")).to_have_count(3)
        assert tab.problems == []
        tab.context.close()
    assert server.log.read_text() == ""
