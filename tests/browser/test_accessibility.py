"""axe on the crew's and the board's pages, which must also fit a phone."""

from playwright.sync_api import expect

from .people import fill, overflow, press, report, serious_violations

CREW = ["/crew/", "report/", "meters/", "failures/9/", "units/"]
BOARD = [
    "",
    "board/",
    "failures/?score=unscored",
    "failures/9/",
    "failures/score/?failure=9",
    "failures/assign/?failure=9",
    "modes/",
    "modes/1/",
    "actions/",
    "actions/2/",
    "alerts/",
    "alternatives/",
    "plans/1/",
]


def faults(page, paths):
    found = []
    for path in paths:
        assert page.goto(path if path.startswith("/") else f"/systems/vehicle/{path}").ok
        page.evaluate("document.querySelectorAll('main details').forEach((each) => (each.open = true))")
        found += [f"{path}: {each}" for each in serious_violations(page)]
        found += [f"{path}: wider than the screen"] if overflow(page) > 0 else []
    return found


def test_the_crews_pages(visitors):
    visitors.expected.append("net::ERR_")
    crew = visitors.sign_in("crew", phone=True)
    assert faults(crew, CREW) == []

    report(crew, "radar", 5000, "Fan stopped")
    press(crew, "Send report")
    expect(crew.locator("#entry .errorlist")).to_be_visible()
    assert serious_violations(crew) == []
    fill(crew, {"Meter": 1150})
    crew.context.set_offline(True)
    press(crew, "Send report")
    expect(crew.locator("#outbox .note")).to_be_visible()
    assert serious_violations(crew) == []


def test_the_boards_pages(visitors):
    manager = visitors.sign_in("manager", phone=True)
    assert faults(manager, BOARD) == []
    manager.set_viewport_size({"width": 1280, "height": 900})
    assert faults(manager, ["board/", "alternatives/"]) == []


def test_the_checks_themselves_can_fail(visitors, demo):
    page = visitors.sign_in("crew", phone=True)
    page.evaluate("document.querySelector('main').append(document.createElement('input'))")
    page.evaluate("document.querySelector('main').style.width = '500px'")
    assert [each.split()[0] for each in serious_violations(page)] == ["label"]
    assert overflow(page) == 140

    with page.expect_console_message():
        page.evaluate("console.error('On purpose')")
    elsewhere = f"http://localhost:{demo.port}/healthz"  # the same server, under another name
    page.route(elsewhere, lambda route: route.fulfill(body="Elsewhere"))
    page.goto(elsewhere)
    assert visitors.faults[0].startswith("Console: On purpose")
    assert visitors.faults[1] == f"Another host: {elsewhere}"
    page.close()
    visitors.faults.clear()
