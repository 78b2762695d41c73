"""From a crew's report to a verified fix."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from .people import attach_photo, entry_ready, fill, overflow, press, report, send, submit

HAPPENED = "냉각수 누수 <b>at the pump</b>"


def test_a_phone_report_reaches_a_closed_action_through_a_recurrence(visitors):
    crew = visitors.sign_in("crew", phone=True)
    press(crew.locator("section", has_text="Radar"), "Report a failure")
    entry_ready(crew)
    expect(crew.locator("[data-last-meter-of]")).to_contain_text("1,100 h")
    expect(crew.get_by_role("button", name="Send report")).to_be_in_viewport(ratio=1)
    fill(crew, {"Meter": "1,105", "What happened": HAPPENED})
    attach_photo(crew)
    assert overflow(crew) == 0
    send(crew)
    expect(crew.locator(".rows li").first).to_contain_text(f"F-9 {HAPPENED}")

    engineer = visitors.sign_in("engineer", "/systems/radar/board/")
    press(engineer.locator("#to-score"), "F-9")
    expect(engineer.locator(".prose.lead")).to_have_text(HAPPENED)
    expect(engineer.locator("img.photo")).to_have_js_property("naturalWidth", 360)
    press(engineer, "Score it")
    score = {"Relevant": True, "Severity": "Major", "Charged to": "Hardware", "Reason": "Seen on the bench."}
    submit(engineer, score)
    press(engineer, "Assign a mode")
    submit(engineer, {"Or the name of a new mode": "Pump seal leaks"})
    press(engineer, "M-1 Pump seal leaks")
    press(engineer, "Edit")
    submit(engineer, {"Root cause": "The seal hardens.", "Class": "BC", "Fix effectiveness (FEF)": 0.7})
    press(engineer, "Propose a fix")
    submit(engineer, {"Fix": "Fit a softer seal", "Due": (datetime.now(UTC) + timedelta(days=30)).date()})
    action, state = engineer.url, engineer.locator("#state")
    expect(state).to_have_text("Proposed")
    expect(engineer.get_by_role("link", name="Approve")).to_have_count(0)

    manager = visitors.sign_in("manager", "/systems/radar/board/")
    press(manager.locator("#to-approve"), "CA-1 Fit a softer seal")
    press(manager, "Approve")
    submit(manager, {}, "Approve")
    manager.goto("/systems/radar/board/")
    press(engineer, "Record installation")  # it appears with no reload
    submit(engineer, {"R-1": True}, "Record installation")
    expect(state).to_have_text("Installed")
    expect(engineer.get_by_role("link", name="Close", exact=True)).to_have_count(0)

    report(crew, "radar", 1105.1, "냉각수 누수 at the pump again")
    send(crew)
    engineer.goto("/systems/radar/failures/10/")
    press(engineer.locator("#similar li", has_text="F-9"), "Use this mode")
    submit(engineer, {})
    expect(manager.locator("#recurred")).to_contain_text("CA-1")
    engineer.goto("/notices/")
    engineer.get_by_role("link", name="CA-1 Fit a softer seal is reopened").click()
    expect(engineer).to_have_url(action)
    expect(state).to_have_text("Reopened")
    expect(engineer.locator("#check dt:text-is('Failures with it') + dd")).to_have_text("1")

    press(engineer, "Verify")
    submit(engineer, {"What shows that the fix works": "Reseated; 50 h dry on the rig."}, "Verify")
    expect(manager.locator("#to-close")).to_contain_text("CA-1")
    press(engineer, "Close")
    submit(engineer, {}, "Close")
    expect(state).to_have_text("Closed")
    expect(engineer.locator("#history li")).to_contain_text(
        ["→ Closed", "→ Verified", "F-10", "→ Installed", "→ Approved", "Entered"]
    )
    expect(manager.locator("#to-close")).not_to_contain_text("CA-1")
