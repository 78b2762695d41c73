"""XLSX workbooks. Calamine reads the values; the XML is looked at first for what calamine does not tell."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import reduce
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from . import limits
from .errors import ReadError, gettext_noop
from .tables import Row
from .words import Cell, unguarded

_CELL = rb"<(?:\w+:)?c\s"
_PLACE = rb"(?=[^<>]*?\br=[\"']([A-Za-z]+)(\d+))"
_FILLED_CELL = re.compile(_CELL + _PLACE + rb"[^<>]*+(?<!/)>")
_ERROR_CELL = re.compile(_CELL + _PLACE + rb"[^<>]*?\bt=[\"']e[\"']")


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _undamaged():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" not in self._archive.namelist():
                raise other_format()
            if sum(part.file_size for part in self._archive.infolist()) > limits.LARGEST_UNPACKED:
                template = gettext_noop("The workbook unpacks to more than the limit of %(limit)d MB.")
                raise ReadError(template, limit=limits.LARGEST_UNPACKED // limits.MEGABYTE)
            if self._archive.testzip():  # also shows that the declared sizes are true
                raise zipfile.BadZipFile
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self._parts = self._sheet_parts()
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def rows(self, name: str) -> list[Row]:
        """The rows of a sheet that are not empty."""
        with _undamaged():
            errors = _survey(self._archive.read(self._parts[name]))
            values = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        limits.check_size(len(values), 0)
        grid = [[_cell(value) for value in row] for row in values]
        for row, column in errors:  # calamine gives these as empty, which would pass for an empty row
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = "#ERROR!"
        return [(number, cells) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)]

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"].lstrip("/").removeprefix("xl/") for link in links}
        return {
            sheet.attrib["name"]: "xl/" + targets[value]
            for sheet in ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id")
        }


def other_format() -> ReadError:
    return ReadError(
        gettext_noop("This is not an XLSX workbook, or it has a password. Save the log as XLSX or CSV.")
    )


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        EOFError,
        KeyError,
        OSError,
        OverflowError,
        RuntimeError,
        ValueError,
    ):
        raise ReadError(gettext_noop("The workbook is damaged. Open it and save it again.")) from None


def _survey(xml: bytes) -> list[tuple[int, int]]:
    """Check the sheet's extent, and find its error cells.

    Calamine fills the whole rectangle, so one stray value in a far corner would take all the memory.
    """
    rows, letters = 0, set()
    for found in _FILLED_CELL.finditer(xml):
        letters.add(found[1])
        if (row := int(found[2])) > rows:
            rows = row
            limits.check_size(rows, 0)
    limits.check_size(rows, rows * max(map(_column_number, letters), default=0))
    if b'"e"' not in xml and b"'e'" not in xml:
        return []
    return [(int(row) - 1, _column_number(column) - 1) for column, row in _ERROR_CELL.findall(xml)]


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters[:4].upper(), 0)


def _cell(value: object) -> Cell:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime) and value.year < 9999:  # as a fraction of a day, it is seldom exact
        return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return unguarded(str(value).strip())
