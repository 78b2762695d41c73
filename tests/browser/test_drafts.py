"""A test range loses its connection, and no report is lost or stored twice."""

import time
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from ..server import eventually
from .people import attach_photo, entry_ready, field, fill, press, report, send

REPORT = "/systems/radar/report/"
WAITING = "It goes out when the connection returns."
KEPT = """async () => {
  const kept = await (await import("/static/fracas/drafts.js")).drafts();
  return kept.map((draft) => [draft.state, Object.fromEntries(draft.fields).description, draft.files.length]);
}"""


@pytest.fixture
def crew(visitors):
    visitors.expected.append("net::ERR_")
    return visitors.sign_in("crew", phone=True)


def expect_kept(page, *drafts):
    """Storing takes a moment, and a test is quicker than a thumb."""
    eventually(lambda: page.evaluate(KEPT) == list(drafts))


def new_failures(demo):
    found = demo.api("radar/failures")["results"]
    return sorted((each for each in found if each["number"] > 8), key=lambda each: each["number"])


def descriptions(demo):
    return [each["description"] for each in new_failures(demo)]


def test_a_draft_survives_a_reload_with_its_photo_and_keeps_its_own_time(crew, demo):
    # The phone's clock is a year slow, which must not matter.
    typed_at = datetime.now(UTC) - timedelta(days=365)
    crew.clock.set_fixed_time(typed_at)
    report(crew, "radar", 1150, "Fan stopped")
    attach_photo(crew)
    expect_kept(crew, ["editing", "Fan stopped", 1])

    crew.clock.set_fixed_time(typed_at + timedelta(hours=6))
    crew.reload()
    expect(crew.locator("#restored")).to_contain_text("It keeps its time")
    expect(field(crew, "Meter")).to_have_value("1150")
    fill(crew, {"What happened": "Fan stopped dead"})
    before = datetime.now(UTC)
    send(crew)
    (stored,) = new_failures(demo)
    assert (stored["meter"], stored["description"]) == (1150, "Fan stopped dead")
    assert before <= datetime.fromisoformat(stored["occurred_at"]) + timedelta(hours=6) <= datetime.now(UTC)
    press(crew, "F-9")
    expect(crew.locator("img.photo")).to_have_js_property("naturalWidth", 360)
    expect_kept(crew)


def test_offline_the_pages_reload_and_reports_go_out_when_the_connection_returns(crew, demo):
    for path in (REPORT, "/systems/radar/meters/", "/crew/", "/static/fracas/entry.js"):
        eventually(lambda path=path: crew.evaluate("async (path) => !!(await caches.match(path))", path))
    eventually(lambda: crew.evaluate("!!navigator.serviceWorker.controller"))
    demo.stop()  # so that nothing, the service worker included, can reach it
    crew.context.set_offline(True)
    typed_at = datetime.now(UTC)
    crew.clock.set_fixed_time(typed_at)

    report(crew, "radar", 1110, "Fan stopped")
    attach_photo(crew)
    expect_kept(crew, ["editing", "Fan stopped", 1])
    crew.reload()
    expect(field(crew, "What happened")).to_have_value("Fan stopped")
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    expect(field(crew, "What happened")).to_have_value("")

    crew.clock.set_fixed_time(typed_at + timedelta(hours=12))
    crew.goto("/")
    press(crew.locator("section", has_text="Radar"), "Log meters")
    entry_ready(crew)
    fill(crew, {"R-1": 1120})  # no jump, given the time that the report keeps
    press(crew, "Send meters")
    expect(crew.locator("#outbox .note")).to_have_count(2)
    crew.reload()
    expect(crew.locator("#outbox .note")).to_contain_text(["Fan stopped", "1120"])

    demo.start()
    crew.context.set_offline(False)
    expect(crew.locator("#messages p")).to_have_text(
        ["F-9 is stored: R-1 at 1,110 h.", "The meters are stored: R-1 1,120 h."]
    )
    expect(crew.locator("#outbox")).to_be_empty()
    (stored,) = new_failures(demo)
    assert (
        typed_at <= datetime.fromisoformat(stored["occurred_at"]) + timedelta(hours=12) <= datetime.now(UTC)
    )
    assert demo.status("radar")["test_time"] == 1120
    crew.goto("/systems/radar/failures/9/")
    expect(crew.locator("img.photo")).to_have_js_property("naturalWidth", 360)


def test_a_slow_upload_does_not_put_the_next_report_out_of_order(crew, demo):
    report(crew, "radar", 1150, "Fan stopped")
    began = time.monotonic()
    crew.context.set_offline(True)
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    fill(crew, {"Meter": 1150.1, "What happened": "Lamp out"})
    press(crew, "Send report")
    expect(crew.locator("#outbox .note")).to_have_count(2)
    upload = time.monotonic() - began + 1  # longer than the time between the two

    def slowly(route):
        time.sleep(upload)
        route.continue_()

    crew.route(REPORT, slowly, times=1)
    crew.context.set_offline(False)
    expect(crew.locator("#outbox")).to_be_empty()
    assert descriptions(demo) == ["Fan stopped", "Lamp out"]


def test_a_failed_send_is_tried_again_and_a_lost_answer_stores_nothing_twice(visitors, crew, demo):
    visitors.expected.append("status of 503")
    report(crew, "radar", 1150, "Fan stopped")
    crew.route(REPORT, lambda route: route.fulfill(status=503))
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    assert descriptions(demo) == []

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    crew.route(REPORT, lose_the_answer)
    crew.wait_for_event("requestfailed")
    assert descriptions(demo) == ["Fan stopped"]
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    crew.unroute_all(behavior="wait")
    expect(crew.locator("#messages")).to_have_text("F-9 is stored: R-1 at 1,150 h.")
    assert descriptions(demo) == ["Fan stopped"]


def test_a_report_outlasts_an_expired_login_and_only_its_writer_sends_it(visitors, crew, demo):
    report(crew, "radar", 1150, "Fan stopped")
    crew.context.clear_cookies(name="sessionid")
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text("It goes out when you sign in again.")
    press(crew.locator("#outbox"), "Sign in")
    visitors.give_password(crew, "engineer")
    entry_ready(crew)
    expect(crew.locator("#outbox")).to_be_empty()
    crew.locator(".menu summary").click()
    crew.get_by_role("button", name="Sign out").click()
    assert descriptions(demo) == []

    visitors.give_password(crew, "crew")
    expect(crew.locator("#messages")).to_contain_text("F-9 is stored")
    assert [each["reported_by"] for each in new_failures(demo)] == ["crew"]


def test_a_double_tap_stores_one_report_with_or_without_a_connection(crew, demo):
    report(crew, "radar", 1150, "Fan stopped")
    crew.get_by_role("button", name="Send report").dblclick()
    expect(crew.locator("#messages")).to_contain_text("F-9 is stored")
    expect_kept(crew)

    report(crew, "radar", 1150, "Lamp out")
    crew.context.set_offline(True)
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    press(crew, "Send report")  # offline, the form is empty again before the second tap lands
    expect(field(crew, "Meter")).to_be_focused()
    expect(crew.locator("#outbox .note")).to_have_count(1)
    crew.context.set_offline(False)
    expect(crew.locator("#messages")).to_contain_text("F-10 is stored")
    expect_kept(crew)
    assert descriptions(demo) == ["Fan stopped", "Lamp out"]


def test_a_second_tab_cannot_overwrite_a_waiting_report(crew, demo):
    report(crew, "radar", 1150, "Fan stopped")
    expect_kept(crew, ["editing", "Fan stopped", 0])
    other = crew.context.new_page()
    other.goto(REPORT)
    expect(field(other, "What happened")).to_have_value("Fan stopped")
    crew.context.set_offline(True)
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    fill(other, {"What happened": "Lamp out"})
    press(other, "Send report")
    expect(other.locator("#outbox .note")).to_have_count(2)
    crew.context.set_offline(False)
    expect_kept(crew)
    assert sorted(descriptions(demo)) == ["Fan stopped", "Lamp out"]


def test_a_waiting_report_that_is_refused_can_be_opened_and_corrected(crew, demo):
    report(crew, "radar", 115, "Fan stopped")
    attach_photo(crew)
    crew.context.set_offline(True)
    press(crew, "Send report")
    expect(crew.locator("#outbox")).to_contain_text(WAITING)
    crew.context.set_offline(False)
    press(crew.locator("#outbox"), "Open and correct")
    expect(crew.locator("#entry .errorlist")).to_contain_text("1,100 h")
    expect(field(crew, "What happened")).to_have_value("Fan stopped")
    fill(crew, {"Meter": 1150})
    send(crew)
    expect_kept(crew)
    assert [each["meter"] for each in new_failures(demo)] == [1150]
    press(crew, "F-9")
    expect(crew.locator("img.photo")).to_have_js_property("naturalWidth", 360)
