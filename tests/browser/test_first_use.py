"""From an empty installation to a first report, by what each page offers and with no typed address."""

import pytest
from playwright.sync_api import expect

from ..server import Server
from .people import entry_ready, expect_verdict, field, fill, press, submit

LOG = "Unit,Date,Meter,Description\nP1,2024-03-05,40,Leak\nP2,2024-03-09,90,Fan\nP1,2024-04-02,300,Leak\n"
PASSWORD = "nine-lives-left"


@pytest.fixture
def demo(tmp_path):
    """In the demo's place, a server with nothing in it."""
    server = Server(tmp_path / "data")
    yield server.start()
    server.stop()
    assert "Traceback" not in server.said(), server.said()


def tab(page, name):
    page.locator(".pages").get_by_role("link", name=name).click()


def tab_to(page, name):
    """By the Tab key alone, to the control with this text or label."""
    focused = (
        "(() => { const at = document.activeElement; return (at.labels?.[0] ?? at).textContent.trim(); })()"
    )
    for _press in range(40):
        page.keyboard.press("Tab")
        if page.evaluate(focused) == name:
            return
    raise AssertionError(f"The keyboard does not reach {name}.")


def test_an_engineer_sets_up_and_reports_and_the_crew_needs_no_mouse(visitors):
    page = visitors.sign_in("admin")
    press(page, "New system")
    submit(page, {"Name": "Excavator", "Key": "ex", "Target MTBF": 200})

    press(page, "Import the spreadsheet that you have kept so far.")
    field(page, "File").set_input_files({"name": "log.csv", "mimeType": "text/csv", "buffer": LOG.encode()})
    submit(page, {}, "Preview")
    submit(page, {}, "Import")

    tab(page, "Setup")
    press(page, "Draft a growth plan and baseline it.")
    submit(page, {}, "Save draft")
    expect(page.locator("#risks")).to_contain_text("Medium")
    expect(page.locator("#risks")).not_to_contain_text("High")
    press(page, "Baseline")
    submit(page, {}, "Baseline")
    tab(page, "Dashboard")
    expect_verdict(page, "on_track")
    expect(page.locator("#demonstrated")).to_contain_text("3 failures in 390 h")

    tab(page, "Setup")
    press(page, "Add the crew and the engineers.")
    press(page, "If the person has no account yet, make one.")
    submit(page, {"Username": "kim", "Password": PASSWORD, "Password confirmation": PASSWORD})

    tab(page, "Reports")
    submit(page, {}, "Build a draft")
    with page.expect_download() as download:
        page.locator("main a[href*='.pdf']").first.click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    page.locator(".menu summary").click()
    page.get_by_role("button", name="Sign out").click()
    fill(page, {"Username": "kim", "Password": PASSWORD})
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to(page, "Report a failure")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    entry_ready(page)
    for label, typed in {"Unit": "P2", "Meter (h)": "120", "What happened": "Track came off"}.items():
        tab_to(page, label)
        page.keyboard.type(typed)
    tab_to(page, "Send report")
    page.keyboard.press("Enter")
    expect(page.locator("#messages")).to_have_text("F-4 is stored: P2 at 120 h.")
