"""People at their browsers, and the small steps that tests share."""

import os
import re
from contextlib import suppress

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error, expect

PATIENCE = 30_000  # milliseconds; only keeps a failure from hanging
DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}


class Visitors:
    def __init__(self, browser, server):
        self.browser, self.server, self.contexts, self.faults = browser, server, [], []
        # Chromium logs every refused form as an error. A test that cuts the connection adds to these.
        self.expected = ["status of 422"]

    def sign_in(self, username, path="/", *, phone=False):
        """A page in a browser of this person's own, signed in and at `path`."""
        screen = PHONE if phone else DESKTOP
        context = self.browser.new_context(base_url=self.server.url, timezone_id="UTC", **screen)
        self.contexts.append(context)
        context.set_default_timeout(PATIENCE)
        context.on("console", self._logged)
        context.on("weberror", lambda error: self.faults.append(f"Uncaught: {error.error}"))
        context.on("request", self._requested)
        page = context.new_page()
        page.goto(path)
        self.give_password(page, username)
        return page

    def give_password(self, page, username):
        fill(page, {"Username": username, "Password": self.server.password(username)})
        press(page, "Sign in")
        expect(page.locator("body[data-user]")).to_be_visible()

    def leave(self, pictures):
        """With FRACAS_TEST_PICTURES set, each page's last state is kept in the test's scratch folder."""
        for number, context in enumerate(self.contexts):
            if os.environ.get("FRACAS_TEST_PICTURES") and context.pages:
                with suppress(Error):
                    context.pages[-1].screenshot(path=pictures / f"{number}.png", full_page=True)
            context.close()

    def _logged(self, message):
        if message.type == "error" and not any(each in message.text for each in self.expected):
            self.faults.append(f"Console: {message.text} ({message.location['url']})")

    def _requested(self, request):
        if not request.url.startswith((f"{self.server.url}/", "data:", "blob:")):
            self.faults.append(f"Another host: {request.url}")


def field(page, label):
    """The control with this label, with or without its life unit."""
    return page.get_by_label(re.compile(rf"^\s*{re.escape(label)}( \(\w+\))?:?\s*$"))


def fill(page, values):
    """By label. True ticks a box; a list's option is named by a part of its text."""
    for label, value in values.items():
        control = field(page, label)
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(control.locator("option", has_text=value).first.get_attribute("value"))
        else:
            control.fill(str(value))


def press(within, name):
    """The one button or link of that name in a page's content, or in a part of it."""
    within = within.locator("main") if hasattr(within, "goto") else within
    button, link = (within.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
    button.or_(link).click()


def submit(page, values, button="Save"):
    """Fill a form in and send it, and see that it was taken."""
    fill(page, values)
    with page.expect_navigation() as navigation:
        press(page, button)
    assert navigation.value.ok, page.locator("main").inner_text()


def entry_ready(page):
    expect(page.locator("#entry[data-ready]")).to_be_visible()


def report(page, system, meter, description, **more):
    """Type a failure in, without sending it."""
    page.goto(f"/systems/{system}/report/")
    entry_ready(page)
    fill(page, {**more, "Meter": meter, "What happened": description})


def attach_photo(page):
    """A real picture, as wide as the page."""
    page.get_by_text("Photos and more details").click()
    photo = {"name": "photo.png", "mimeType": "image/png", "buffer": page.screenshot()}
    field(page, "Photos and files").set_input_files(photo)


def send(page, *, jump=False):
    """Send a report or meters, and see the receipt. With `jump`, the form must ask for confirmation first."""
    button = page.locator("#entry button.primary")
    if jump:
        button.click()
        expect(page.locator("#entry .errorlist")).to_contain_text("would have gained")
        fill(page, {"I have checked, and the meter is right": True})
    button.click()
    expect(page.locator("#messages")).to_contain_text("stored")


def log_meter(page, system, unit, meter, *, jump=False):
    page.goto(f"/systems/{system}/meters/")
    entry_ready(page)
    fill(page, {unit: meter})
    send(page, jump=jump)


def expect_verdict(page, verdict):
    expect(page.locator("#verdict")).to_have_attribute("data-verdict", verdict)
    expect(page.locator("[data-behind]")).to_have_count(0)


def charts_drawn(page):
    expect(page.locator(".chart:not([data-drawn])")).to_have_count(0)


def overflow(page):
    """How many pixels the page is wider than its screen."""
    return page.evaluate("document.documentElement.scrollWidth") - page.viewport_size["width"]


def serious_violations(page):
    charts_drawn(page)
    return [
        f"{violation['id']} at {node['target']}: {node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
