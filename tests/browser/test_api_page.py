"""The API's reference, with no other host and no error in the console."""

from playwright.sync_api import expect


def test_the_reference_is_drawn_and_a_request_can_be_tried(visitors):
    page = visitors.sign_in("crew", "/api/")
    page.locator("#operations-tag-readings").click()
    route = page.locator("#operations-readings-readings_create")
    route.locator(".opblock-summary-control").click()
    route.get_by_role("button", name="Try it out").click()
    route.locator("[data-param-name=key] input").fill("radar")
    route.locator(".body-param__text").fill('{"unit": "R-1", "meter": 1110}')
    route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table .response .response-col_status")).to_have_text("201")
    assert visitors.server.status("radar")["test_time"] == 1110
