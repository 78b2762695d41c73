"""Tables as CSV or XLSX files, in which people's text stays text. Rows are never all in memory."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, count, islice
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse

# A datetime is written as its own time zone's clock showed it, to the second.
Value = str | int | float | bool | date | datetime | None

SHEET_ROWS = 1_048_575  # Excel's limit, less the header

_FORMULA = re.compile(r"'*[-=+@\t\r]")  # what a spreadsheet takes for one, after any apostrophes
_FIRST_EXCEL_DAY = date(1900, 3, 1)  # Excel counts a 29 February 1900, which never was


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Value]]


def guarded(text: str) -> str:
    """Text for a CSV cell. Text that only looks guarded gains an apostrophe too, so it can be undone."""
    return f"'{text}" if _FORMULA.match(text) else text


def write_csv(file: IO[bytes], sheet: Sheet) -> None:
    # Without a byte-order mark, Excel reads the file in the local code page.
    text = io.TextIOWrapper(file, "utf-8-sig", errors="replace", newline="")
    csv.writer(text).writerows(map(spelled, row) for row in chain([sheet.headers], sheet.rows))
    text.detach()


def write_xlsx(file: IO[bytes], *sheets: Sheet) -> None:
    """Rows that one sheet cannot hold go on to another, under the same header."""
    with TemporaryDirectory() as scratch:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        styles = {
            "header": book.add_format({"bold": True}),
            "text": book.add_format({"quote_prefix": True}),  # still text after it is edited
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for sheet in sheets:
            name = re.sub(r"[\[\]:*?/\\']", " ", sheet.name)[:27].strip()
            rows = iter(sheet.rows)
            for part in count(1):
                first = list(islice(rows, 1))
                if part > 1 and not first:
                    break
                page = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _fill(page, sheet.headers, islice(chain(first, rows), SHEET_ROWS), styles)
        book.close()


FORMATS: dict[str, tuple[Callable[[IO[bytes], Sheet], None], str]] = {
    "csv": (write_csv, "text/csv; charset=utf-8"),
    "xlsx": (write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def download(sheet: Sheet, name: str, file_format: str) -> FileResponse:
    """`name` has no ending. The file is finished before it is sent, so an error cannot cut it short."""
    write, content_type = FORMATS[file_format]
    return attached(lambda file: write(file, sheet), f"{name}.{file_format}", content_type)


def attached(write: Callable[[IO[bytes]], object], name: str, content_type: str) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        write(file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=content_type)


def spelled(value: Value) -> str:
    if isinstance(value, str):
        return guarded(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return (value if _shown_twice(value) else value.replace(tzinfo=None)).isoformat(" ", "seconds")
    return str(value).removesuffix(".0")


def _shown_twice(moment: datetime) -> bool:
    """In the hour that repeats when clocks go back, only an offset tells which time is meant."""
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()


def _fill(page: Any, headers: Sequence[str], rows: Iterable[Sequence[Value]], styles: dict[str, Any]) -> None:
    page.freeze_panes(1, 0)
    for column, header in enumerate(headers):
        page.set_column(column, column, max(19, len(header) + 2))  # narrower shows a time as ####
        page.write_string(0, column, header, styles["header"])
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            if isinstance(value, str):
                # A workbook needs no guard, but a reader cannot tell it from a CSV that was saved as one.
                text = guarded(value) if value.startswith("'") else value
                page.write_string(number, column, text, styles["text"] if _FORMULA.match(value) else None)
            elif isinstance(value, int | float) and not isinstance(value, bool):
                page.write_number(number, column, value)
            elif isinstance(value, datetime) and value.date() >= _FIRST_EXCEL_DAY and not _shown_twice(value):
                page.write_datetime(number, column, value.replace(tzinfo=None, microsecond=0), styles["time"])
            elif type(value) is date and value >= _FIRST_EXCEL_DAY:
                page.write_datetime(number, column, value, styles["date"])
            else:
                page.write_string(number, column, spelled(value))
