"""A one-shot system, from a logged trial to an alert."""

from playwright.sync_api import expect

from .people import entry_ready, expect_verdict, fill, overflow, press, send, serious_violations


def test_a_failed_firing_opens_an_alert_with_no_reload(visitors):
    manager = visitors.sign_in("manager", "/systems/missile/")
    expect_verdict(manager, "on_track")
    expect(manager.locator("#demonstrated .value")).to_have_text("0.76")

    crew = visitors.sign_in("crew", "/crew/", phone=True)
    press(crew, "Log a trial")
    entry_ready(crew)
    assert (overflow(crew), serious_violations(crew)) == (0, [])
    typed = {
        "Outcome": "Failure",
        "If it failed, what happened": "Lock lost",
        "Mode, if it is known": "Seeker",
    }
    fill(crew, typed)
    send(crew)
    expect(crew.locator("#messages")).to_have_text("T-12 is stored.")

    expect_verdict(manager, "extend")
    expect(manager.locator("[data-alert]")).to_contain_text(
        ["17 trials with no further failure would meet it"]
    )
    expect(manager.locator(".chart[data-drawn]")).to_contain_text("Demonstrated 0.655")
    press(manager, "See the alternatives")
    expect(manager.locator("#extend tr", has_text="No further failure")).to_contain_text("17 trials")
