"""Pages that can be read: few words, none small or cut off, and nothing that axe-core minds."""

from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driving import every_path

READING = Path(__file__).with_name("reading.js").read_text(encoding="utf-8")
MOST_WORDS = 250
VIOLATIONS = """(options) => axe
    .run({ resultTypes: ["violations"], ...options })
    .then((report) => report.violations)"""
CRAMPED_LANES_PX = 422  # the most that any of these cases had in version 0.1


@pytest.fixture(params=["theatre", "operation", "faint"])
def case(request, server, data):
    if request.param == "theatre":
        return request.getfixturevalue("theatre")
    surgery, tilt = data / "surgery", data / "tilt"
    files = {
        "operation": [surgery / "pleth_034.hea", "--reference", surgery / "art_034.hea"],
        "faint": [tilt / "cardioinhibitory_1.hea", "--events", tilt / "events.csv"],
    }
    return f"/case/{server.import_case(*files[request.param])}"


def test_reviews_first_screen_is_short_and_whole(tab, case):
    tab.open(f"{case}/review", "#lanes .timeline")
    found = tab.page.evaluate(READING)
    assert 100 < found.pop("words") <= MOST_WORDS
    assert found == {"small": [], "cut": [], "overlapping": []}
    assert tab.page.locator("#lanes").bounding_box()["height"] > CRAMPED_LANES_PX


def test_the_reading_sees_what_is_small_cut_or_overlapped(tab):
    tab.page.set_content(
        "<p style='font-size:11px'>small print</p>"
        "<p style='width:20px;overflow:hidden;white-space:nowrap'>cut off</p>"
        "<p>under<span style='position:absolute;left:10px'>over</span></p><p hidden>hidden</p>"
    )
    found = {"small": ["small print"], "cut": ["cut off"], "overlapping": [["over", "under"]]}
    assert tab.page.evaluate(READING) == found | {"words": 6}


def test_axe_finds_nothing_serious_on_any_page_in_either_theme(tab, theatre):
    found = []
    meeting = f"/meeting?cases={theatre.rpartition('/')[2]}"
    # A theme changes only colours.
    rules = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}
    tab.page.emulate_media(reduced_motion="reduce")
    tab.open("/")
    tab.page.evaluate(Axe().axe_script)
    for path in (*every_path(theatre), meeting, "/admin"):
        tab.follow(path)
        for theme, options in rules.items():
            tab.page.emulate_media(color_scheme=theme)
            tab.page.wait_for_selector(f"html[data-mantine-color-scheme={theme}]")
            tab.page.evaluate("document.getAnimations().forEach((each) => each.cancel())")
            found += [
                (path, theme, each["id"], each["nodes"][0]["html"][:200])
                for each in tab.page.evaluate(VIOLATIONS, options)
                if each["impact"] in ("serious", "critical")
            ]
    assert found == []
    tab.page.evaluate("document.body.append(document.createElement('button'))")
    assert "button-name" in [each["id"] for each in tab.page.evaluate(VIOLATIONS, {})]
