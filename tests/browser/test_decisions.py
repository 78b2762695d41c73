"""The planning workbench, and the way from an alert to a decision."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from .people import charts_drawn, expect_verdict, field, fill, log_meter, press, report, send, submit

# The what-ifs of cases/extension.json: end, further failures, MTBF and chance.
WHAT_IFS = [
    (1950, "1400 1600", "304.3 h", "40%"),
    (1750, "1400", "308 h", "37%"),
    (1575, "", "319.4 h", "23%"),
]


def days_ago(days):
    return f"{datetime.now(UTC) - timedelta(days=days):%Y-%m-%dT%H:%M}"


def drawn_lines(page):
    charts_drawn(page)
    return page.locator("#curve .role-mark.mark-line path").evaluate_all(
        "lines => lines.map((line) => line.getAttribute('d'))"
    )


def test_the_workbench_redraws_as_one_types(visitors):
    engineer = visitors.sign_in("engineer", "/systems/radar/plans/new/")
    curve, goal = engineer.locator("#curve"), field(engineer, "Goal MTBF")
    expect(curve).to_contain_text("a goal of 330 h by 1,500 h")
    before = drawn_lines(engineer)

    goal.clear()
    goal.press_sequentially("380")
    expect(curve).to_contain_text("a goal of 380 h")
    assert before != drawn_lines(engineer) != []
    expect(goal).to_be_focused()

    goal.fill("420")  # above the growth potential, 100 / (1 - 0.95 * 0.8)
    expect(curve).to_contain_text(re.compile(r"cannot be drawn.*416\.7", re.DOTALL))
    expect(engineer.locator(".chart")).to_have_count(0)

    goal.fill("380")
    press(engineer, "Add a phase")
    fill(engineer.locator("#phases tr").last, {"Name": "Trials", "Strategy": "Test-fix-test", "Length": 500})
    expect(curve).to_contain_text("a goal of 380 h by 2,000 h")
    expect(curve.locator(".chart[data-drawn] svg")).to_contain_text("Trials")
    submit(engineer, {}, "Save draft")
    expect(engineer.locator("h1")).to_contain_text("Plan 2")
    expect(engineer.locator("main")).to_contain_text("a goal of 380 h by 2,000 h")


def test_radar_goes_from_alert_to_accepted_extension_to_met(visitors):
    manager = visitors.sign_in("manager", "/systems/radar/")
    crew = visitors.sign_in("crew", phone=True)
    report(crew, "radar", 1200, "Transmitter tripped again")
    send(crew)

    manager.locator("[data-alert] a").click()
    alert = manager.url
    press(manager, "Acknowledge")
    submit(manager, {"Note": "The board meets today."}, "Acknowledge")
    expect(manager.locator("h1")).to_contain_text("Acknowledged")
    press(manager, "See the alternatives")
    row = manager.locator("#extend tr", has_text="Your what-if")
    for end, failures, mtbf, chance in WHAT_IFS:
        submit(manager, {"End the test at": end, "With further failures at": failures}, "Add to the table")
        expect(row.locator("td.number")).to_have_text([f"{end:,} h", mtbf, f"Unlikely {chance}"])
    row.get_by_role("link", name="Accept").click()
    expect(manager.locator("main")).to_contain_text("moves from 1,500 h to 1,575 h")
    submit(manager, {"Reason": "The range is free for another week."}, "Accept")

    manager.goto("/systems/radar/")
    expect_verdict(manager, "on_track")
    expect(manager.locator("#chance")).to_have_text("23% chance of meeting the target at 1,575 h")
    expect(manager.locator("#alerts")).to_contain_text("The range is free for another week.")
    log_meter(crew, "radar", "R-1", 1575, jump=True)
    expect_verdict(manager, "met")
    expect(manager.locator("#demonstrated .value")).to_have_text("319.4 h")
    manager.goto(alert)
    expect(manager.locator("h1")).to_contain_text("Resolved")


def test_a_new_system_with_two_failures_goes_through_a_demonstration_to_redesign(visitors):
    manager = visitors.sign_in("manager")
    press(manager, "New system")
    expect(field(manager, "Time zone")).to_have_value("UTC")  # the browser's own
    submit(manager, {"Name": "Winch", "Key": "winch", "Target MTBF": 300})
    press(manager, "add the units under test.")
    submit(manager, {"Serial number": "W-1", "Entered the test": days_ago(100)})
    manager.goto("/systems/winch/setup/")
    press(manager, "Add a member")
    submit(manager, {"Username": "crew", "Role": "Crew"})
    manager.goto("/systems/winch/setup/")
    press(manager, "Draft a growth plan and baseline it.")
    plan = {"Initial MTBF": 150, "Goal MTBF": 330, "Length": 1000}
    submit(manager, plan, "Save draft")
    press(manager, "Baseline")
    submit(manager, {"Reason": "Agreed before the test."}, "Baseline")
    manager.goto("/systems/winch/")
    expect_verdict(manager, "not_started")

    crew = visitors.sign_in("crew", phone=True)
    for meter, days in ((200, 80), (700, 50)):
        report(crew, "winch", meter, "Brake slipped")
        crew.get_by_text("It was earlier").click()
        fill(crew, {"When": days_ago(days)})
        send(crew)
    log_meter(crew, "winch", "W-1", 1000)
    expect_verdict(manager, "extend")
    # 300 h * chi-squared(0.8, 6) / 2 = 1,283.7 h
    expect(manager.locator("#verdict")).to_contain_text("1,284 h with no further failure")

    press(manager, "See the alternatives")
    # 300 h * chi-squared(0.8, 2) / 2 = 482.8 h, shared by ten units in the last row
    expect(manager.locator("#per-unit tbody tr")).to_have_count(10)
    expect(manager.locator("#per-unit tbody tr").last).to_contain_text("48.29 h")
    expect(manager.locator("#per-unit .chart[data-drawn]")).to_be_visible()
    manager.locator("#demonstrate tr", has_text="0 failures allowed").get_by_role("link").click()
    submit(manager, {"Reason": "The brake has been relined."}, "Accept")
    manager.goto("/systems/winch/")
    expect_verdict(manager, "on_track")
    expect(manager.locator("#verdict")).to_contain_text(
        "runs until 1,483 h: 0 failures so far, with 0 allowed"
    )

    report(crew, "winch", 1100, "Brake slipped again")
    send(crew, jump=True)
    expect_verdict(manager, "redesign")
    expect(manager.locator("[data-alert]")).to_contain_text(["has failed: 1 failure, with 0 allowed"])
    expect(manager.locator("[data-alert]")).to_have_count(1)
