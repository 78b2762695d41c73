"""Small logs, written in the test that reads them."""

import io

import pytest
import xlsxwriter

from fracas.reading import Choices, Question, ReadError, read_log


def read(content, **choices):
    return read_log(content.encode() if isinstance(content, str) else content, Choices(**choices))


def times(content, **choices):
    """The failure times and the test time of a log with one clock."""
    (unit,) = read(content, **choices).units
    return [unit.test_times[position] for position in unit.failures], unit.test_time


def notes(content, **choices):
    return " ".join(map(str, read(content, **choices).notes))


def refusal(content, **choices):
    with pytest.raises(ReadError) as caught:
        read(content, **choices)
    return caught.value


def asked(content, **choices):
    """The choice that the reader asks for."""
    question = refusal(content, **choices)
    assert isinstance(question, Question), question
    return question.choice


def workbook(fill=None, **sheets):
    """`fill(book)` may write whatever rows of plain values cannot express."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if fill:
            fill(book)
    return content.getvalue()
