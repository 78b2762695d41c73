"""From an untidy Korean spreadsheet to a dashboard."""

from playwright.sync_api import expect

from .people import PHONE, field, fill, overflow, press, serious_violations, submit

# A title, an empty row, stray spaces, newest first, two-digit years, a unit beside the numbers and a total.
LOG = """펌프 신뢰성 성장 시험 고장 기록,,,,,,
,,,,,,
 호기 ,발생일자,누적시험시간 (h),구분,현장 메모,고장모드,분류
1호기,24.06.20,300,시험 종료,,,
1호기,24.04.11, 90 시간,고장,"베어링 소음, 진동",베어링 마모,BD
,,,,,,
1호기 ,24.03.12,40,고장,누유,씰 마모,BC
1호기,24.03.05,10,고장,누유,씰 마모,BC
합계,,440,,,,
""".replace("\n", "\r\n")


def test_an_untidy_korean_spreadsheet_becomes_a_dashboard(visitors):
    page = visitors.sign_in("manager", "/new-system/")
    submit(page, {"Name": "펌프", "Key": "pump", "Target MTBF": 240})
    page.goto("/systems/pump/imports/")
    file = {"name": "고장기록.csv", "mimeType": "text/csv", "buffer": LOG.encode("cp949")}
    field(page, "File").set_input_files(file)
    submit(page, {}, "Preview")

    expect(page.locator("#questions")).to_contain_text("the year in 24.06.20 may be first or last")
    assert serious_violations(page) == []
    answers = {
        "Dates are written": "Year first",
        "Fix effectiveness (FEF)": 0.7,
        "현장 메모": "What happened",
    }
    submit(page, answers, "Continue")
    expect(page.locator("#outcome")).to_have_text(
        "Ready to store: 3 failures, 1 reading, 1 new unit (1호기), 2 new modes."
    )
    expect(page.locator("#records")).to_contain_text("2024-04-11 00:00")
    expect(page.locator("#records")).to_contain_text("베어링 소음, 진동")
    assert serious_violations(page) == []
    page.set_viewport_size(PHONE["viewport"])
    assert overflow(page) == 0

    submit(page, {}, "Import")
    press(page, "Open the dashboard")
    expect(page.locator("#demonstrated")).to_contain_text("220.7 h")
    expect(page.locator("#demonstrated")).to_contain_text("3 failures in 300 h")


def test_a_long_paste_goes_through_the_worker_and_the_page_follows_it(visitors):
    page = visitors.sign_in("engineer", "/systems/radar/imports/")
    rows = "".join(f"Z\t{n + 1}\t{'It stopped. ' * 100}\n" for n in range(300))
    field(page, "Or paste cells from a spreadsheet").evaluate(
        "(box, text) => { box.value = text; }", "Unit\tMeter\tDescription\n" + rows
    )
    submit(page, {}, "Preview")
    expect(page.locator("#outcome")).to_have_text("Ready to store: 300 failures, 1 new unit (Z).")
    fill(page, {"Description": "Not imported"})
    expect(page.locator("[name=store]")).to_have_text("Update the preview")
    fill(page, {"Description": "What happened"})
    page.locator("[name=store]").click()
    expect(page.locator("#outcome")).to_have_text("Stored: 300 failures, 1 new unit (Z).")
