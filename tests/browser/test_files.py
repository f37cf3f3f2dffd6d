"""Uploads, the Files page and the list of cases."""

from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from pages.shared.routing import CASE_PAGES
from tests.cases import session


def _new_case(tab, *paths):
    tab.open("/")
    tab.upload(paths)
    tab.page.click("#create")
    tab.wait_for("#heading h1")


def _channel(tab, name):
    return tab.page.locator(".channels tr", has=tab.page.locator("b", has_text=name))


def _unlabelled(path, seconds=60):
    """A table with no time column and no telling names."""
    sensor = session().sensor
    time_s, pulse = sensor.signal("PPG_515nm").between(0, seconds)
    ecg = np.interp(time_s, *sensor.signal("ECG").between(0, seconds))
    pd.DataFrame({"Ch1": ecg, "Ch2": pulse}).to_csv(path, index=False)
    return path


def test_a_missing_rate_is_asked_for_and_a_mapping_serves_the_next_file(tab, tmp_path):
    _new_case(tab, _unlabelled(tmp_path / "monday.csv"))
    tab.click("1 not read")
    tab.page.locator(".answer input").fill("100")
    tab.click("Read the file")
    expect(_channel(tab, "Ch1")).to_contain_text("100 Hz")
    expect(_channel(tab, "Ch1")).to_contain_text("ECG")
    _channel(tab, "Ch2").get_by_role("button").click()
    tab.choose("#channel-role", "PPG (pleth)")
    tab.page.fill("#channel-wavelength", "515")
    tab.click("Inverted")
    tab.click("Save", "[role=dialog]")
    expect(_channel(tab, "Ch2")).to_contain_text("PPG (pleth), 515 nm")
    tab.page.get_by_label("The device’s name").fill("Patch")
    tab.click("Save as this device’s mapping")

    _new_case(tab, _unlabelled(tmp_path / "tuesday.csv", 50))
    assert tab.trace("lanes", "PAT")
    tab.go("Files")
    expect(tab.page.locator(".file")).to_contain_text("Mapping: Patch")


def test_files_are_removed_added_and_moved_to_another_clock(tab, theatre, data):
    tab.open(f"{theatre}/files")
    expect(_channel(tab, "PLETH")).to_contain_text("125 Hz")
    expect(_channel(tab, "PLETH").locator("img")).to_be_visible()
    tab.page.get_by_label("Remove reference_abp.csv").click()
    expect(tab.page.locator(".file")).to_have_count(4)
    tab.settle()
    tab.upload([data / "theatre" / "reference_abp.csv"])
    tab.click("Add to this case")
    expect(tab.page.locator(".file")).to_have_count(5)
    tab.choose("[aria-label='The clock of reference_abp.csv']:is(input)", "Reference 2")
    tab.go("Align")
    tab.choose("#reference", "Reference 2")
    assert float(tab.page.input_value("#offset")) == pytest.approx(37.4, abs=0.35)


def test_a_channel_of_the_sensors_file_can_serve_as_the_reference(tab, server, data):
    case = server.import_case(data / "bidmc" / "bidmc_09_Signals.csv")
    tab.open(f"/case/{case}/files")
    _channel(tab, "ABP").get_by_role("button").click()
    tab.click("Reference", "#channel-side")
    tab.click("Save", "[role=dialog]")
    tab.go("Review")
    expect(tab.page.locator("#values")).to_contain_text("BP, ref.")
    assert tab.trace("lanes", "SBP")
    assert tab.trace("lanes", "Estimated SBP") is None


def test_a_case_is_renamed_tagged_found_binned_and_restored(tab, theatre):
    tab.open(f"{theatre}/files")
    tab.page.fill("#case-name", "<b>Bolus</b>")
    tab.page.fill("#case-tags", "teaching")
    tab.page.keyboard.press("Enter")
    tab.page.fill("#subject-age", "61")
    tab.click("Save", ".fields")
    expect(tab.page.locator("#heading h1")).to_have_text("<b>Bolus</b>")
    expect(tab.page.locator("#heading .subject")).to_have_text("61 y")
    tab.go("Cases")
    tab.page.fill("#search", "teach")
    expect(tab.page.locator(".case-link")).to_have_text(["<b>Bolus</b>"])
    tab.page.get_by_label("Put <b>Bolus</b> in the bin").click()
    expect(tab.page.locator(".case-link")).to_have_count(0)
    tab.click("Bin")
    tab.click("Restore")
    tab.click("Cases", "#shelf")
    expect(tab.page.locator(".case-link")).to_have_count(1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lambda: "\x00\x01\x02\x03" * 99, "odd.csv"),
        (lambda: "".join(f"{i / 100},0,0\n" for i in range(6000)), "flat"),
        (lambda: "".join(f"{i / 100},{i % 97 == 0:d},{i % 97}\n" for i in range(300)), "3 s"),
    ],
)
def test_a_useless_recording_gets_a_message_and_every_page_still_opens(tab, tmp_path, rows, words):
    (tmp_path / "odd.csv").write_text("Time (s),ECG,PPG\n" + rows())
    _new_case(tab, tmp_path / "odd.csv")
    if words != "3 s":  # with no beats to review, the case opens on the reason
        expect(tab.page.locator("nav .active")).to_have_text("Files")
    tab.go("Files")
    expect(tab.page.locator("main")).to_contain_text(words)
    case = urlsplit(tab.page.url).path.rpartition("/")[0]
    for page in CASE_PAGES:
        tab.follow(f"{case}/{page.slug}")
        expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_an_upload_can_be_cancelled_and_leaves_nothing(tab, server, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(2 * 1024**3)
    tab.open("/")
    with tab.page.expect_file_chooser() as chooser:
        tab.page.locator(".drop-zone").click()
    chooser.value.set_files(tmp_path / "large.csv")
    tab.page.wait_for_function("document.querySelector('.upload-status progress')?.value > 0")
    tab.page.get_by_role("button", name="Cancel").click()
    expect(tab.page.locator(".upload-status progress")).to_have_count(0)
    tab.settle()
    assert [path for path in (server.workspace / "incoming").rglob("*") if path.is_file()] == []


def test_one_damaged_case_does_not_take_the_list_down(tab, server, theatre):
    (server.workspace / "cases" / theatre.split("/")[2] / "revisions" / "000001.json").write_text(
        "{"
    )
    tab.open("/", ".case-link")
    expect(tab.page.locator("#case-list")).to_contain_text("000001.json’ is missing or damaged")


def test_the_user_says_where_titles_and_time_are_and_the_next_file_follows(tab, tmp_path):
    def export(name, seconds):
        rows = pd.read_csv(_unlabelled(tmp_path / name, seconds)).itertuples()
        body = "".join(
            f"{ecg:.3f},{i // 6000},{i % 6000 / 100},{ppg:.1f}\n" for i, ecg, ppg in rows
        )
        (tmp_path / name).write_text("ECG,A,B,PPG\n" + body)
        return tmp_path / name

    _new_case(tab, export("first.dev", 55))
    tab.go("Files")
    expect(tab.page.locator(".file .first-rows")).to_contain_text("ECG")
    tab.click("Say where its titles and time are")
    tab.choose("#layout-titles", "Row 1")
    tab.choose("#layout-time", "Column 3")
    tab.click("Read the file", "[role=dialog]")
    expect(_channel(tab, "ECG")).to_contain_text("100 Hz")

    _new_case(tab, export("second.dev", 50))
    assert tab.trace("lanes", "PAT")


def test_a_role_from_shape_is_called_a_guess(tab, server, tmp_path):
    case = server.import_case(_unlabelled(tmp_path / "guess.txt"), "--rate", "100")
    tab.open(f"/case/{case}/files")
    expect(_channel(tab, "Ch1")).to_contain_text("a guess")
    expect(tab.page.locator(".file")).to_contain_text("which is a guess from its shape")
