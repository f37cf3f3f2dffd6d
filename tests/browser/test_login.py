from playwright.sync_api import expect

from tests.browser.driving import every_path
from workspace.accounts.users import Accounts

PASSWORD = "a long enough password"


def test_a_viewer_logs_in_to_the_page_asked_for_and_cannot_move_a_point(tab, server, theatre):
    Accounts(server.workspace / "accounts").add("nurse", "viewer", PASSWORD)
    tab.open(f"{theatre}/calibrate?at=300", "form")
    tab.page.get_by_label("Name").fill("Nurse")
    tab.page.get_by_label("Password").fill(PASSWORD)
    tab.page.keyboard.press("Enter")
    tab.wait_for("#points .ag-row")
    assert tab.page.url.endswith("/calibrate?at=300")
    tab.drag("calibration-plot", "BP", (1035, 95), (1035, 118))
    expect(tab.page.get_by_role("alert")).to_contain_text("takes an editor’s account")
    expect(tab.page.locator('#points [row-id="3"] [col-id="sbp_mmhg"]')).to_have_text("95")
    tab.page.get_by_role("button", name="Log out").click()
    expect(tab.page.get_by_label("Password")).to_be_visible()


def test_a_viewer_reads_every_page_without_being_told_off(tab, server, theatre):
    Accounts(server.workspace / "accounts").add("reader", "viewer", PASSWORD)
    tab.context.request.post(f"{server.url}/login", form={"name": "reader", "password": PASSWORD})
    tab.open("/")
    for path in every_path(theatre):
        tab.follow(path)
        assert tab.page.locator(".mantine-Notification-root").all_inner_texts() == [], path
