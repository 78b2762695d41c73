"""One log in each of the forms in which people save it. All must store the same records."""

from datetime import UTC, datetime, timedelta

import pytest

from ...rig import Rig
from ..reading.logs import workbook
from .sheets import asked, attempt, live, load, notes, problems, stored

HEADER = ["Unit", "Date", "Hours", "Description"]
ROWS = [
    ["B", "2024-01-15", "10.5", "Leak"],
    ["B", "2024-02-20", "40", "Fuse"],
    ["B", "2024-04-25", "1200", "Café"],
]
WHEN = [datetime(2024, *each, tzinfo=UTC) for each in ((1, 15), (2, 20), (4, 25))]
EXPECTED = list(zip("BBB", WHEN, [10.5, 40, 1200], ["Leak", "Fuse", "Café"], strict=True))


def text(rows=ROWS, header=HEADER, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in [*([header] if header else []), *rows])


def column(index, *cells):
    return [[*row[:index], cell, *row[index + 1 :]] for row, cell in zip(ROWS, cells, strict=True)]


def dated(form):
    return text(column(1, *(each.strftime(form) for each in WHEN)), separator=";")


def with_durations(book):
    sheet, hours = book.add_worksheet("Log"), book.add_format({"num_format": "[h]:mm"})
    sheet.write_row(0, 0, HEADER)
    for number, (unit, when, meter, words) in enumerate(EXPECTED, 1):
        sheet.write_row(number, 0, [unit, when.replace(tzinfo=None), "", words])
        sheet.write_datetime(number, 2, timedelta(hours=meter), hours)


TYPED = [HEADER, *([unit, when.replace(tzinfo=None), meter, words] for unit, when, meter, words in EXPECTED)]
FORMS = {
    "utf-8": text(),
    **{name: text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons": text(separator=";"),
    "tabs": text(separator="\t"),
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "decimal commas": text(column(2, "10,5", "40", "1.200"), separator=";"),
    "thousands": text(column(2, "10.5", "40", '"1,200"')),
    "units in headers": text(header=["Unit", "Date", "Time to Event (hr)", "Description"]),
    "case and spaces": text(
        [[f" {c} " for c in row] for row in ROWS], [" UNIT", "date ", " hOURS ", "DESCRIPTION"]
    ),
    "title": "Pump endurance test\nRevision,3\n\n" + text(),
    "empty rows": text(end="\n,,,\n\n"),
    "newest first": text(ROWS[::-1]),
    "windchill": text(header=["Serial Number", "Occurrence Date", "Hours", '"Description, Incident"']),
    "korean headers": text(header=["호기", "발생일자", "고장 시간", "고장내용"]),
    **{form: dated(form) for form in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d")},
    **{
        form: dated(form)
        for form in ("%Y. %m. %d.", "%Y년 %m월 %d일", "%a, %d %b %Y", "%Y-%m-%dT09:00+09:00")
    },
    "serial dates": text(column(1, "45306", "45342", "45407")),
    "workbook": workbook(Log=TYPED),
    "several sheets": workbook(Cover=[["Pump test"], ["Draft"]], Log=[["Log"], [], *TYPED]),
    "durations": workbook(with_durations),
}


def failures(rig):
    return live(rig.system.failure_set, "unit__serial", "occurred_at", "meter", "description")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_stores_the_same(rig, form):
    load(rig, FORMS[form])
    assert failures(rig) == EXPECTED


def test_korean_excel(rig):
    sheet = "호기,누적시험시간,고장내용,조치내용,고장모드,분류\n1호기,10,누유,씰 교체,씰 마모,BC\n"
    load(rig, sheet.encode("cp949"))
    fields = ("unit__serial", "description", "repair", "mode__name", "mode__classification")
    assert live(rig.system.failure_set, *fields) == [("1호기", "누유", "씰 교체", "씰 마모", "BC")]


def test_no_header(rig):
    load(rig, "10\n40\n90\n150\n300\n")
    assert live(rig.system.failure_set, "unit__serial", "meter")[::4] == [("A", 10), ("A", 300)]


def test_columns_can_be_matched_and_ignored(rig):
    sheet = "Rig,Run,Text,Mode\nB,10,Leak,Auto\n"
    load(rig, sheet, columns={"Rig": "unit", "B": "time", "Text": "description", "Mode": ""})
    assert live(rig.system.failure_set, "unit__serial", "meter", "description", "mode") == [
        ("B", 10, "Leak", None)
    ]


def test_the_matching_is_remembered_for_the_same_headers(rig):
    load(rig, "Rig,Run,Text\nB,10,Leak\n", columns={"Rig": "unit", "Run": "time", "Text": "description"})
    assert "last time" in notes(load(rig, "rig,RUN,text\nC,20,Fuse\n"))
    assert live(rig.system.failure_set, "unit__serial", "description") == [("B", "Leak"), ("C", "Fuse")]
    assert asked(Rig("other"), "Rig,Run,Text\nB,10,Leak\n") == ["time_column"]


def test_dates_are_in_the_systems_zone_and_take_a_time_of_day(db):
    rig = Rig(time_zone="Asia/Seoul")
    load(rig, "Unit,Date,Time,Hours,Description\nB,2024-01-15,13:45,10,Leak\n")
    assert live(rig.system.failure_set, "occurred_at") == [datetime(2024, 1, 15, 4, 45, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("sheet", "choice", "answer", "expected"),
    [
        ("Unit,Date,Failure time\nB,02/03/2024,10\n", "dates", "day-first", [(10, 3)]),
        ("Unit,Date,Failure time\nB,02/03/2024,10\n", "dates", "month-first", [(10, 2)]),
        ("Unit,Date,Failure time\nB,24.03.05,10\n", "dates", "year-first", [(10, 3)]),
        ("times\n10\n30\n50\n", "times", "gaps", [(10, None), (40, None), (90, None)]),
        ("time,status\n10,1\n90,0\n", "events", {"1": "failure"}, [(10, None)]),
        ("Hours,Cumulative hours\n10,15\n20,70\n", "time_column", "Hours", [(10, None), (20, None)]),
        ("Failure time;Text\n1.234;x\n", "decimal", "comma", [(1234, None)]),
        ("Unit,Meter\nB,10\n", "kind", "failures", [(10, None)]),
        ("Unit,Meter\nB,10\n", "kind", "readings", []),
        ("Hours,Failure count\n10,16\n20,17\n", "counts", "running", [(10, None), (20, None)]),
        ("Failure time (km)\n10\n", "ignore_life_unit", True, [(10, None)]),
        (workbook(One=[["Hours"], [10]], Two=[["Hours"], [20]]), "sheet", "Two", [(20, None)]),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_doubt_is_asked_about_and_the_answer_settles_it(rig, sheet, choice, answer, expected):
    assert set(asked(rig, sheet)) == {choice}
    load(rig, sheet, **{choice: answer})
    assert live(rig.system.failure_set, "meter", "occurred_at__month") == expected


def test_every_problem_is_listed_by_row_and_column(rig):
    sheet = "Log\n\nUnit,Date,Hours,Charged to\nB,2024-01-15,ten,HW\nB,soon,20,HW\n\nB,2024-01-17,-5,Fate\n"
    found = [each[:2] for each in problems(rig, sheet)]
    assert found == [(4, "Hours"), (5, "Date"), (7, "Charged to"), (7, "Hours")]
    assert live(rig.system.unit_set, "serial") == ["A"]


@pytest.mark.parametrize("content", [b"", b"Hours\n", b"%PDF-1.7", b"PK\x03\x04broken", bytes(range(256))])
def test_what_is_no_table_is_a_problem(rig, content):
    assert len(problems(rig, content)) == 1


WORK_ORDERS = "Start date,Asset,Short text,Type,Cost\n" + "".join(
    f"2024-01-{n + 1:02},{'XY'[n % 2]},"
    + ("won,t swing,PM01\n" if n == 9 else f"job number {n},PM01,{n}.5\n")
    for n in range(30)
)


def test_dates_without_meters_and_a_broken_line_are_both_said(rig):
    assert asked(rig, WORK_ORDERS) == ["shifted", "calendar"]
    assert "calendar days" in problems(rig, WORK_ORDERS, shifted="skip", calendar=True)[0][2]


@pytest.mark.parametrize(("answer", "words"), [("mend", ["won,t swing"]), ("keep", ["won"]), ("skip", [])])
def test_calendar_time_as_the_clock(db, answer, words):
    rig = Rig(life_unit="days")
    load(rig, WORK_ORDERS, shifted=answer)
    assert live(rig.system.failure_set.filter(unit__serial="Y", meter=8), "description") == words
    assert rig.record().now == 28 + 28


def test_a_later_calendar_log_counts_from_the_units_entry(db):
    rig = Rig(life_unit="days")
    load(rig, "Date,Asset,Description\n2024-01-01,X,Leak\n2024-01-11,X,Fuse\n")
    assert stored(rig, "Date,Asset,Description\n2024-01-11,X,Fuse\n2024-02-01,X,Belt\n") == {"failure": 1}
    assert live(rig.system.failure_set, "meter") == [0, 10, 31]


def test_an_answer_is_remembered_only_where_a_preview_shows_it(rig):
    load(rig, "times\n10\n30\n", times="gaps")
    assert attempt(rig, "times\n10\n30\n5\n", store=False).preview["times"] == "gaps"
    assert asked(rig, "times\n10\n30\n5\n") == ["times"]


def test_a_byte_that_fits_no_character_is_kept_and_reported(rig):
    content = "Hours,Description\n10,누유가 다시 발생\n20,Caf".encode() + b"\xe9\n"
    assert "Check rows 3." in notes(load(rig, content))
    assert live(rig.system.failure_set, "description")[1] == "Caf\\xe9"


def test_a_guessed_encoding_is_named_and_another_can_be_chosen(rig):
    content = "Hours,Description\n10,Утечка\n".encode("cp1251")
    assert "is read as CP" in notes(attempt(rig, content, store=False))
    load(rig, content, encoding="cp1251")
    assert live(rig.system.failure_set, "description") == ["Утечка"]


@pytest.mark.parametrize(("encoding", "words"), [("cp1251", "Утечка масла"), ("cp932", "オイル漏れ")])
def test_a_code_page_that_is_plainly_not_western_is_asked_about(rig, encoding, words):
    content = f"Hours,Description\n10,{words}\n".encode(encoding)
    assert asked(rig, content) == ["encoding"]
    load(rig, content, encoding=encoding)
    assert live(rig.system.failure_set, "description") == [words]


def test_one_code_in_two_spellings_is_asked_about_once(rig):
    assert asked(rig, "Hours,Event\n10,Ausfall\n20,AUSFALL\n") == ["events"]
