import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.awkward import IDENTIFIERS, add_awkward_case
from tests.browser.driving import HEMOREVIEW, theatre_arguments
from workspace.cases.store import Workspace

RANGE = "plot => plot.layout.xaxis.range"


@pytest.fixture(scope="module")
def awkward(server, tmp_path_factory):
    workspace = Workspace(server.workspace)
    case_id = add_awkward_case(workspace, tmp_path_factory.mktemp("files"))
    workspace.cache.close()
    return case_id


def _download(tab, locator, folder):
    with tab.page.expect_download() as started:
        locator.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def _save_view(tab, title):
    tab.press("s")
    expect(tab.page.locator("#view-title")).to_be_visible()
    tab.page.locator("#view-title").fill(title)
    tab.click("Save the view")
    expect(tab.page.locator("#view-title")).to_be_hidden()


def test_views_are_saved_reordered_and_presented_live(tab, theatre):
    tab.open(f"{theatre}/review?from=200&to=400&at=300&lanes=bp,hr_bpm", "#lanes .timeline")
    _save_view(tab, "The dip")
    tab.go("Agreement")
    _save_view(tab, "The error")
    tab.go("Present")
    listed = tab.page.locator("#views .case-link")
    automatic = listed.count() - 2
    assert automatic >= 4
    tab.page.get_by_label("Move up this view").last.click()
    expect(listed.last).to_have_text(f"{automatic + 2}. The dip")
    for left in range(automatic + 1, 1, -1):
        tab.page.get_by_label("Remove this view").first.click()
        expect(listed).to_have_count(left)
    expect(listed).to_have_text(["1. The error", "2. The dip"])

    tab.page.locator("a.start").click()
    expect(tab.page.locator(".meeting h1")).to_have_text("The error")
    assert tab.page.evaluate("Boolean(document.fullscreenElement)")
    tab.press("ArrowRight")
    expect(tab.page.locator(".meeting h1")).to_have_text("The dip")
    plot = tab.page.locator(".meeting .timeline").first
    titles = plot.evaluate("plot => plot.layout.meta.timeline.lanes.map((lane) => lane.title)")
    assert (plot.evaluate(RANGE), titles[-2:]) == ([200, 400], ["BP", "HR"])
    tab.press("ArrowRight")
    tab.press("+")
    assert plot.evaluate(RANGE) == [250, 350]
    tab.press("q")
    expect(tab.page.locator("a.start")).to_be_visible()


def test_a_note_is_pinned_and_counts_as_an_edit_after_sign_off(tab, theatre):
    tab.open(f"{theatre}/review?at=600", "#lanes .timeline")
    tab.page.locator("#status").click()
    tab.click("Mark as reviewed")
    expect(tab.page.locator("#status")).to_have_attribute("title", re.compile(r"Reviewed \(.+\d\)"))
    tab.press("m")
    tab.page.locator("#note-text").fill("Bolus given")
    tab.click("Save the note")
    expect(tab.page.locator("#lanes .pin")).to_have_attribute("title", "Bolus given")
    expect(tab.page.locator("#findings")).to_contain_text("0:10:00Bolus given")
    expect(tab.page.locator("#status")).to_contain_text("Edited after sign-off")
    tab.go("Present")
    tab.page.get_by_label("Edit this note").click()
    expect(tab.page.locator("#note-text")).to_have_value("Bolus given")
    tab.page.locator("#note-text").fill("Second bolus")
    tab.click("Save the note")
    expect(tab.page.locator("#notes")).to_contain_text("Second bolus")
    tab.page.get_by_label("Remove this note").click()
    expect(tab.page.locator("#status")).to_contain_text("Reviewed")


def test_an_agenda_runs_on_to_the_next_case_with_identifiers_hidden(tab, theatre, awkward):
    other = theatre.rpartition("/")[2]
    tab.open(f"/meeting?cases={awkward},{other}", ".meeting .timeline")
    assert "Quarnby" in tab.page.content()
    tab.press("h")
    for _ in range(12):
        tab.wait_for("text=Show identifiers")
        shown = tab.page.title() + tab.page.locator(".meeting").inner_text()
        assert not [secret for secret in IDENTIFIERS if secret.lower() in shown.lower()]
        if "Case 2 of 2" in shown:
            break
        tab.press("ArrowRight")
    expect(tab.page.locator(".meeting header")).to_contain_text("Case 2 of 2")
    expect(tab.page.locator(".meeting h1")).to_contain_text("MAP was under 65")


def test_users_text_stays_text_on_every_page_and_in_the_report(tab, awkward, tmp_path):
    for page in ("files", "review", "state", "day", "present"):
        tab.open(f"/case/{awkward}/{page}")
        assert tab.page.locator("a[*|href*='example.invalid']").count() == 0
        assert tab.page.evaluate("window.hacked") is None
    report = _download(tab, tab.page.get_by_role("link", name="Report"), tmp_path)
    assert re.fullmatch(r"[\w-]+\.html", report.name)
    page = tab.context.new_page()
    page.goto(report.as_uri())
    expect(page.locator("#linked.timeline")).to_be_visible()
    expect(page.locator(".report")).to_contain_text("</script>")
    assert (page.locator("a").count(), page.evaluate("window.hacked")) == (0, None)


def test_any_plot_is_saved_with_the_caveats(tab, theatre, tmp_path):
    tab.open(f"{theatre}/review", "#lanes .timeline")
    saved = {}
    for format in ("SVG", "PNG"):
        tab.page.locator("#lanes").hover()
        button = tab.page.locator(".plot-saver").get_by_text(format)
        saved[format] = _download(tab, button, tmp_path).read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert b"not measured" in saved["SVG"]


def test_a_case_s_zip_is_imported_by_dropping_it_and_a_damaged_one_is_refused(
    tab, theatre, tmp_path
):
    tab.open(f"{theatre}/present")
    whole = _download(tab, tab.page.get_by_role("link", name="The whole case Files"), tmp_path)
    (cut := tmp_path / "cut.zip").write_bytes(whole.read_bytes()[:50_000])
    tab.open("/")
    for path, outcome in ((cut, "text=‘cut.zip’ is damaged"), (whole, "#lanes .timeline")):
        with tab.page.expect_file_chooser() as chooser:
            tab.page.locator(".drop-zone").click()
        chooser.value.set_files([path])
        tab.wait_for(outcome)
    assert theatre not in tab.page.url
    expect(tab.page.locator("#heading h1")).to_have_text("Theatre")


def test_the_report_works_offline_with_the_figures_of_analyze(tab, theatre, data, tmp_path):
    tab.open(f"{theatre}/present")
    report = _download(tab, tab.page.get_by_role("link", name="Report"), tmp_path)
    assert report.stat().st_size < 10_000_000
    command = [*HEMOREVIEW, "analyze", *theatre_arguments(data), "--out", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))

    tab.context.set_offline(True)
    page, asked = tab.context.new_page(), []
    page.on("request", lambda request: asked.append(request.url[:5]))
    page.on("console", lambda said: said.type == "error" and tab.problems.append(said.text))
    page.on("pageerror", lambda error: tab.problems.append(str(error)))
    page.goto(report.as_uri())
    words = page.locator(".report").inner_text()
    for finding in summary["findings"]:
        assert finding["text"] in words
    for compared in summary["agreement"].values():
        assert compared["verdict"] in words
    assert f"offset {summary['alignment']['offset_s']:.2f} s" in words
    whole = page.locator("#linked.timeline").evaluate(RANGE)
    page.locator(".told-change").first.click()
    start_s, end_s = page.locator("#linked").evaluate(RANGE)
    assert end_s - start_s < (whole[1] - whole[0]) / 2
    assert set(asked) <= {"file:", "data:"}
    page.emulate_media(media="print")
    expect(page.locator(".still img")).to_be_visible()
