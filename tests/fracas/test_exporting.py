import csv
import io
import tracemalloc
from datetime import date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from fracas.exporting import Sheet, guarded, write_csv, write_xlsx, writers
from fracas.models import Subsystem
from fracas.reading.words import unguarded
from planning.models import Decision
from tests.rig import OneShotRig, Rig, words

FORMULAS = ["=1+1", "+82 2", "-20 °C", "@home", "\t=1", "\r=1", "'=quoted"]
TEXTS = [*FORMULAS, "'tis", "007", "1/2", "{=1}", "http://x.example", "<r>a & b</r>", "펌프 누유", 'a,"b"\nc']
BERLIN = ZoneInfo("Europe/Berlin")


def written(write, *rows):
    file = io.BytesIO()
    write(file, Sheet("Log", ["One"], rows))
    return file.getvalue()


def csv_rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def table(rig, name, query=""):
    response = rig.client("viewer").get(f"{rig.url(name)}?export=csv&{query}")
    headers, *rows = csv_rows(response.getvalue())
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_a_csv_has_no_formula_and_gives_its_text_back():
    data = written(write_csv, TEXTS, [-3.5, 12.0, None, True])
    _header, texts, others = csv_rows(data)
    assert data.startswith(b"\xef\xbb\xbf")
    assert texts == [f"'{text}" if text in FORMULAS else text for text in TEXTS]
    assert list(map(unguarded, texts)) == TEXTS
    assert others == ["-3.5", "12", "", "yes"]


@settings(derandomize=True, database=None, deadline=None)
@given(st.text("'=+-@\t\r a", max_size=5))
def test_the_guard_can_always_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(tuple("=+-@\t\r"))


def test_a_workbook_has_text_numbers_and_dates_of_their_own_kinds():
    noon = datetime(2025, 3, 1, 12, 30, 5, 999, BERLIN)
    data = written(write_xlsx, TEXTS, [-3.5, 12, date(2025, 3, 1), noon])
    _header, texts, others = openpyxl.load_workbook(io.BytesIO(data)).active.rows
    assert {cell.data_type for cell in texts} == {"s"}
    assert [cell.data_type for cell in others[:4]] == ["n", "n", "d", "d"]
    _header, texts, others = (
        CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    )
    assert texts == ["''=quoted" if text == "'=quoted" else text for text in TEXTS]
    assert others[:4] == [-3.5, 12, date(2025, 3, 1), noon.replace(tzinfo=None, microsecond=0)]


def test_the_hour_that_repeats_carries_its_offset():
    twice = [datetime(2025, 10, 26, 2, 30, tzinfo=BERLIN, fold=fold) for fold in (0, 1)]
    expected = ["2025-10-26 02:30:00+02:00", "2025-10-26 02:30:00+01:00"]
    assert csv_rows(written(write_csv, twice))[1] == expected
    assert [
        cell.value for cell in openpyxl.load_workbook(io.BytesIO(written(write_xlsx, twice))).active[2]
    ] == expected


@pytest.mark.parametrize(("count", "sizes"), [(0, [1]), (3, [4]), (7, [4, 4, 2])])
def test_rows_beyond_one_sheet_go_on_to_the_next(monkeypatch, count, sizes):
    monkeypatch.setattr(writers, "SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(written(write_xlsx, *([n] for n in range(count)))))
    assert [sheet.max_row for sheet in book] == sizes
    assert [row[0] for sheet in book for row in list(sheet.values)[1:]] == list(range(count))


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_rows_are_not_kept_in_memory(write, tmp_path):
    tracemalloc.start()
    with (tmp_path / "out").open("wb") as file:
        write(file, Sheet("Log", ["Text"], ([f"{n:2000d}"] for n in range(3000))))
    _now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2_000_000  # of 6 MB written


def test_a_list_leaves_whole_as_filtered_and_sorted(db):
    rig = Rig(time_zone="Asia/Seoul", life_unit="km")
    pump = rig.add(
        Subsystem,
        name="Pump",
        parent=rig.add(Subsystem, name="Fuel", parent=rig.add(Subsystem, name="Engine")),
    )
    first = rig.fail(0.5, description="=누유", subsystem=pump, mode=rig.mode())
    for meter in range(1, 56):
        rig.fail(meter)
    rig.fail(3, unit=rig.unit("B"))
    rig.fail(60).set_voided(True, "Twice")
    rows = table(rig, "failures", f"unit={rig.a.pk}&sort=oldest&page=2")
    assert [row["Number"] for row in rows] == [str(n) for n in range(1, 57)]
    assert {name: value for name, value in rows[0].items() if value} == {
        "Number": "1",
        "Event": "failure",
        "Unit": "A",
        "Meter (km)": "0.5",
        "When (Asia/Seoul)": f"{first.occurred_at.astimezone(rig.system.zone):%Y-%m-%d %H:%M:%S}",
        "What happened": "'=누유",
        "Subsystem": "Engine › Fuel › Pump",
        "Score": "unscored",
        "Mode": "Leak",
        "Class": "BD",
        "Fix effectiveness (FEF)": "0.7",
        "Reported by": "crew",
        "Voided": "no",
    }
    assert [(row["Number"], row["Voided"]) for row in table(rig, "failures", "voided=yes")] == [("58", "yes")]


def test_a_filter_that_cannot_be_read_gives_the_page_and_no_file(rig):
    rig.fail(5)
    assert "Enter a valid date" in words(
        rig.client("viewer").get(rig.url("failures") + "?export=csv&since=x")
    )


def test_the_buttons_keep_the_filter(rig):
    rig.fail(5)
    page = rig.client("viewer").get(rig.url("failures") + "?q=stop&page=1")
    assert 'href="?q=stop&amp;export=xlsx"' in page.text


def test_each_list_has_its_own_figures(rig):
    rig.radar()
    mode = rig.mode()
    rig.fail(1200, mode=mode)
    rig.action(mode, [rig.a], 130)
    rig.judged()
    rig.add(
        Decision,
        requirement=rig.requirement,
        course="extend",
        situation="Short",
        reason="-1",
        decided_by=rig.manager,
    )
    expected = {
        ("readings", ""): {"Unit": "A", "Meter (h)": "1100"},
        ("units", ""): {"Serial number": "A", "Test time (h)": "1200"},
        ("modes", ""): {"Name": "Leak", "Failures": "1"},
        ("actions", ""): {"Fix": "New seal", "State": "installed", "Installed on": "A"},
        ("alerts", ""): {"Verdict": "extend", "State": "open"},
        ("alerts", "list=decisions"): {"Reason": "'-1", "Decided by": "manager"},
    }
    for (name, query), values in expected.items():
        (row,) = table(rig, name, query)
        assert values.items() <= row.items()
        response = rig.client("viewer").get(f"{rig.url(name)}?export=xlsx&{query}")
        assert next(openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values) == tuple(row)


def test_trials_leave_with_their_failures_and_no_tests(db):
    rig = OneShotRig()
    rig.fire("S")
    rig.score(rig.group(10, 3).failure_set.first(), score="not_relevant")
    rows = table(rig, "trials", "sort=oldest")
    assert [(row["Trials"], row["Failures"], row["No test"]) for row in rows] == [
        ("1", "0", "0"),
        ("10", "2", "1"),
    ]
    assert len(table(rig, "trials", "outcome=failure")) == 1
    assert [row["Trial"] for row in table(rig, "failures")] == ["2"] * 3
    assert table(rig, "units")[0]["Trials counted"] == "10"
