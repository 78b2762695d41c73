import io
import zipfile
from datetime import date

import pytest

from fracas.reading import limits

from .logs import asked, read, refusal, times, workbook

LOG = [["Date", "Hours"], [date(2024, 1, 5), 10], [date(2024, 2, 1), "40"], [date(2024, 3, 1), 90.5]]


def test_the_log_is_found_among_notes():
    content = workbook(Cover=[["Radar trial"], ["Pages", 2]], Log=LOG, Empty=[])
    assert times(content) == ([10, 40, 90.5], 90.5)
    assert read(content).sheet == "Log"


def test_several_logs_are_asked_about():
    content = workbook(First=LOG, Second=[["Gap"], [5], [7]])
    assert asked(content) == "sheet"
    assert times(content, sheet="second") == times(content, time_column="Gap") == ([5, 12], 12)
    assert refusal(content, sheet="Third").answers == ("First", "Second")


def test_empty_rows_and_columns_ahead_keep_their_numbers():
    error = refusal(workbook(Log=[[], [], [None, "Hours"], [None, 10], [None, -1]]))
    assert error.row == 5


def test_an_error_cell_is_not_an_empty_row():
    def fill(book):
        book.get_worksheet_by_name("Log").write_formula("A3", "=1/0", None, "#DIV/0!")

    assert refusal(workbook(fill, Log=[["Hours"], [10], [], [30]])).row == 3


def test_durations_are_hours():
    def fill(book):
        book.get_worksheet_by_name("Log").write_column(
            "A2", [0.4375, 2.5], book.add_format({"num_format": "[h]:mm"})
        )

    content = workbook(fill, Log=[["Time"]])
    assert (times(content)[0], read(content).life_unit) == ([10.5, 60], "h")


@pytest.mark.parametrize("cell", [True, date(2024, 1, 1)])
def test_a_truth_value_or_a_date_is_no_time(cell):
    assert refusal(workbook(Log=[["Hours"], [10], [cell], [30]])).row == 3


@pytest.mark.parametrize("corner", ["A1048576", "XFD500000"])
def test_a_value_in_a_far_corner_is_refused_before_the_sheet_is_loaded(corner):
    content = workbook(lambda book: book.get_worksheet_by_name("Log").write(corner, 1), Log=LOG)
    assert "limit" in str(refusal(content))


def test_formatting_in_a_far_corner_does_no_harm():
    def fill(book):
        book.get_worksheet_by_name("Log").write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert times(workbook(fill, Log=LOG))[1] == 90.5


def test_a_workbook_is_judged_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", limits.MEGABYTE)
    content = io.BytesIO(workbook(Log=LOG))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * limits.MEGABYTE)
    assert len(content.getvalue()) < 20_000
    assert "unpacks to more than" in str(refusal(content.getvalue()))


def test_a_workbook_cut_short():
    assert "damaged" in str(refusal(workbook(Log=LOG)[:-100]))
