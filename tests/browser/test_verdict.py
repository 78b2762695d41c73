"""The main job: a crew saves, and the manager's screen follows."""

from playwright.sync_api import expect

from .people import charts_drawn, expect_verdict, log_meter, report, send


def test_radar_turns_to_extend_and_then_to_met_with_no_reload(visitors):
    manager = visitors.sign_in("manager", "/systems/radar/")
    expect_verdict(manager, "on_track")
    expect(manager.locator("[data-alert]")).to_have_count(0)
    manager.evaluate("window.neverReloaded = true")

    crew = visitors.sign_in("crew", phone=True)
    report(crew, "radar", 1200, "Transmitter tripped again")
    send(crew)
    expect(crew.locator("#messages")).to_have_text("F-9 is stored: R-1 at 1,200 h.")
    expect_verdict(manager, "extend")
    sentence = (
        "The planned 1,500 h can show at most 296.1 h against 300 h; "
        "1,513 h with no further failure would meet it."
    )
    expect(manager.locator("[data-alert] a")).to_have_text([sentence])
    expect(manager.locator("#verdict")).to_contain_text(sentence)
    expect(manager.locator(".chart[data-drawn]")).to_contain_text("Demonstrated 207.1 h")

    log_meter(crew, "radar", "R-1", 1575, jump=True)
    expect_verdict(manager, "met")
    expect(manager.locator("#demonstrated .value")).to_have_text("319.4 h")
    expect(manager.locator("[data-alert]")).to_have_count(0)
    assert manager.evaluate("window.neverReloaded")


def test_generator_shows_demonstrated_and_projected_mtbf(visitors):
    viewer = visitors.sign_in("viewer")
    expect(viewer.locator("main h2")).to_contain_text(
        ["Generator", "Tracked vehicle", "Radar"]
    )  # worst first
    viewer.get_by_role("link", name="Generator").click()
    expect(viewer.locator("#demonstrated .value")).to_have_text("7.85 h")
    expect(viewer.locator("#projected .value")).to_have_text("11.29 h")
    charts_drawn(viewer)
    expect(viewer.locator(".chart svg")).to_contain_text("Projected 11.29 h")


def test_a_dashboard_says_when_it_has_lost_the_server_and_then_catches_up(visitors, demo):
    visitors.expected.append("net::ERR_")
    viewer = visitors.sign_in("viewer", "/systems/radar/")
    charts_drawn(viewer)
    viewer.context.set_offline(True)
    expect(viewer.locator("[data-lost]")).to_be_visible()
    demo.api("radar/failures", {"unit": "R-1", "meter": 1200, "description": "Transmitter tripped"})
    viewer.context.set_offline(False)
    expect_verdict(viewer, "extend")
    expect(viewer.locator("[data-lost]")).to_be_hidden()
