from datetime import UTC, datetime

import pytest

from fracas.reading import dates

from .logs import asked, notes, read, refusal, times


def column(*cells, header="Cumulative time"):
    return "\n".join(f"{cell};x" for cell in (header, *cells))


@pytest.mark.parametrize(
    "cells",
    [
        ("12.5", "1234.5"),
        ("12,5", "1234,5"),
        ("12.5", "1,234.5"),
        ("12,5", "1.234,5"),
        ("12,5", "1\u00a0234,5"),
        ("12.5", "1'234.5"),
        ("1.25E+01", "1.2345e3"),
        ("１２．５", "1234.5"),
        ("12.5 h", "1234.5hrs"),
        ("12:30", "1234:30:00"),
    ],
)
def test_spellings(cells):
    assert times(column(*cells))[0] == [12.5, 1234.5]


def test_a_mark_that_may_be_either_is_asked_about():
    text = column("1.234", "2.500")
    assert asked(text) == "decimal"
    assert times(text, decimal="point")[0] == [1.234, 2.5]
    assert times(text, decimal="comma")[0] == [1234, 2500]


def test_another_cell_settles_the_mark():
    assert times(column("0,5", "1.234"))[0] == [0.5, 1234]
    assert times(column("0.5", "1.234"))[0] == [0.5, 1.234]


def test_the_order_settles_the_mark_of_cumulative_times_only():
    assert times(column("800", "950", "1.200"))[0] == [800, 950, 1200]
    assert "thousands" in notes(column("800", "950", "1.200"))
    assert asked(column("800", "950", "1.200", header="Gap")) == "decimal"


def test_commas_between_cells_imply_a_decimal_point():
    assert times("Hours,Note\n1.234,a\n2.500,b\n")[0] == [1.234, 2.5]


def test_a_lone_column_with_decimal_commas():
    assert times("Hours\n12,5\n30,25\n")[0] == [12.5, 30.25]


def test_two_decimal_marks_are_refused():
    error = refusal(column("1,5", "2.5"))
    assert (error.row, error.values["other_row"]) == (3, 2)


@pytest.mark.parametrize("cell", ["-5", "inf", "nan", "", "1e999", "#DIV/0!", "about 12", "1_000", "1 2"])
def test_nonsense_is_refused_with_its_row(cell):
    assert refusal(column("10", cell, "30")).row == 3


@pytest.mark.parametrize(
    "text", [column("12 h", "300 km"), column("12", "300 km", header="Hours"), "Time,Unit\n12,h\n300,km\n"]
)
def test_mixed_units_are_never_added(text):
    error = refusal(text)
    assert (error.row, error.values["unit"], error.values["other"]) == (3, "km", "h")


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Time to Event (hr)", "h"), ("Odometer [km]", "km"), ("test_hours", "h"), ("Time", None)],
)
def test_the_life_unit_comes_from_the_header(header, unit):
    assert read(column("10", header=header)).life_unit == unit


@pytest.mark.parametrize(
    "text",
    [
        "31/01/2024",
        "1/31/24",
        "31.01.2024",
        "2024/1/31",
        "31 Jan 2024",
        "Jan 31, 2024",
        "2024년 1월 31일",
        "45322",
    ],
)
def test_spellings_of_a_date(text):
    assert dates.readings([text]) == dates.readings(["2024-01-31"]) == [[datetime(2024, 1, 31, tzinfo=UTC)]]


def test_a_date_that_may_be_either_way_round_has_two_readings():
    assert len(dates.readings(["01/02/2024"])) == 2
    assert len(dates.readings(["01/02/2024", "13/02/2024 1:30 PM"])) == 1
