"""The app by keyboard alone."""

import pytest
from playwright.sync_api import expect

UNNAMED = """() => [...document.querySelectorAll("input:not([type=hidden]), textarea, button, a")]
    .filter((each) => each.checkVisibility() && each.tabIndex >= 0 && !each.closest(".ag-root"))
    .filter((each) => !(each.ariaLabel || each.labels?.length || each.innerText.trim()))
    .map((each) => each.id || each.outerHTML.slice(0, 160))"""


@pytest.mark.parametrize("page", ["files", "align", "calibrate", "review", "state", "present"])
def test_every_control_has_a_name(tab, theatre, page):
    tab.open(f"{theatre}/{page}", "#heading h1")
    assert tab.page.evaluate(UNNAMED) == []


def test_a_point_is_removed_with_enter(tab, theatre):
    tab.open(f"{theatre}/calibrate", "#points .ag-row")
    tab.page.locator('#points [row-id="0"] [col-id="remove"]').focus()
    tab.press("Enter")
    expect(tab.page.locator("#points .ag-row")).to_have_count(6)


def test_a_reason_is_typed_at_once_and_entered(tab, theatre):
    tab.open(f"{theatre}/review?at=700", "#lanes .timeline")
    tab.click("Leave out", "#span-tool")
    tab.drag("lanes", "HR", 600, 800)
    expect(tab.page.locator("#exclude-reason")).to_be_focused()
    tab.page.keyboard.type("Table tilted", delay=20)
    tab.press("Enter")
    expect(tab.page.locator("#values").get_by_label("Left out: Table tilted")).to_be_visible()


def test_enter_applies_a_tool_to_the_span_on_show(tab, theatre):
    tab.open(f"{theatre}/review?from=600&to=720", "#lanes .timeline")
    tab.page.locator("#span-tool input:checked").focus()
    tab.press("Tab")
    tab.press("Shift+Tab")
    for _ in range(3):
        tab.press("ArrowRight")
    tab.press("Enter")
    tab.page.locator("#show-history").click()
    expect(tab.page.locator("#history-list")).to_contain_text("Set the baseline to 0:10:00–0:12:00")


def test_enter_saves_the_subjects_details(tab, theatre):
    tab.open(f"{theatre}/files", "#heading h1")
    tab.page.locator("#subject-age").press_sequentially("61", delay=20)
    tab.press("Enter")
    expect(tab.page.locator("#heading")).to_contain_text("61 y")


def test_the_focus_survives_a_change_of_page_and_of_tab(tab):
    tab.open("/")
    tab.page.locator("nav a").first.focus()
    tab.press("Tab")
    tab.press("Enter")
    expect(tab.page.locator("main.page-cohort")).to_be_focused()
    tab.press("Tab")
    for name in ("compare", "responses"):
        tab.press("ArrowRight")
        expect(tab.page.locator(f"#cohort-tab [value={name}]")).to_be_focused()


def test_the_list_of_lanes_takes_the_focus_and_gives_it_back(tab, theatre):
    tab.open(f"{theatre}/review", "#lanes .timeline")
    tab.page.locator("#pick-lanes").focus()
    tab.press("Enter")
    expect(tab.page.get_by_role("button", name="The usual")).to_be_focused()
    tab.press("Escape")
    expect(tab.page.locator("#pick-lanes")).to_be_focused()


def test_a_view_is_titled_after_its_tab(tab, theatre):
    tab.open(f"{theatre}/pulse?tab=flow", "#heading h1")
    tab.press("s")
    expect(tab.page.locator("#view-title")).to_have_attribute(
        "placeholder", "Pulse: Flow, whole case"
    )
    assert tab.page.evaluate(UNNAMED) == []
