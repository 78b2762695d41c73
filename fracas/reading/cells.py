"""A sheet's further columns as values. Every bad cell is noted, so that one pass shows all that is wrong."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from .choices import Choices
from .counts import read_counts
from .dates import read_dates
from .errors import MOST_PROBLEMS, Message, Question, ReadError, gettext_noop, shown
from .numbers import is_time_of_day, read_numbers
from .tables import Table
from .vocabulary import VOCABULARIES, meaning
from .words import Cell, plain

_DATES = ("date", "due", "closed", "installed_at")
_COUNTS = ("trials", "cumulative_trials", "failed", "no_tests")
_NUMBERS = ("new_meter", "repair_hours", "effectiveness")
_READ_ELSEWHERE = ("since", "voided", "outcome", "number")


@dataclass
class Findings:
    problems: list[ReadError] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    @property
    def clear(self) -> bool:
        return not self.problems and not self.questions

    def add(self, error: ReadError) -> None:
        for each in (error, *error.others):
            if isinstance(each, Question):
                self.questions.append(each)
            elif len(self.problems) < MOST_PROBLEMS:
                self.problems.append(each)

    def problem(self, template: str, **values: object) -> None:
        self.add(ReadError(template, **values))

    def note(self, template: str, **values: object) -> None:
        self.notes.append(Message(template, **values))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except ReadError as error:
            self.add(error)


def read_fields(
    table: Table, positions: dict[str, int], choices: Choices, zone: tzinfo, findings: Findings
) -> dict[str, dict[int, Any]]:
    """Each field's values by row, without the empty ones."""
    values: dict[str, dict[int, Any]] = {}
    numbers = table.numbers
    for name, index in positions.items():
        if name in _READ_ELSEWHERE:
            continue
        cells = {row: cell for row, cell in zip(numbers, table.column(index), strict=True) if cell != ""}
        with findings.collecting():
            found = _values(name, cells, table, table.name(index), choices, zone, findings)
            values[name] = {row: value for row, value in zip(cells, found, strict=True) if value != ""}
    dated = values.get("date", {})
    for row, hours in values.pop("time_of_day", {}).items():
        if row in dated:
            midnight = dated[row].astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)
            dated[row] = (midnight + timedelta(seconds=round(hours * 3600))).astimezone(UTC)
    return values


def _values(
    name: str,
    by_row: dict[int, Cell],
    table: Table,
    column: str,
    choices: Choices,
    zone: tzinfo,
    findings: Findings,
) -> list[str] | list[int] | list[float] | list[datetime | None]:
    rows, cells = list(by_row), list(by_row.values())
    if name in _DATES:
        return read_dates(cells, rows, column, choices.dates, _zone_of(column) or zone)
    if name in _COUNTS:
        return read_counts(cells, rows, column, table, choices)
    if name == "time_of_day":
        template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a time such as 13:45.')
        for row in (row for row in rows if not is_time_of_day(by_row[row])):
            findings.problem(template, row=row, column=column, value=shown(by_row[row]))
        return read_numbers([cell if is_time_of_day(cell) else 0.0 for cell in cells], rows, column).values
    if name in _NUMBERS:
        return _numbers(name, cells, rows, table, column, choices)
    if name in VOCABULARIES:
        known = {cell: meaning(name, cell) for cell in set(cells)}
        template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not one of %(words)s.')
        words = ", ".join(dict.fromkeys(VOCABULARIES[name].values()))
        for row in (row for row in rows if known[by_row[row]] is None):
            findings.problem(template, row=row, column=column, value=shown(by_row[row]), words=words)
        return [known[cell] or "" for cell in cells]
    return list(map(text, cells))


def _zone_of(column: str) -> tzinfo | None:
    """As in When (Asia/Seoul)."""
    found = re.search(r"\((UTC|\w+/[\w/+-]+)\)", column)
    return ZoneInfo(found[1]) if found and found[1] in available_timezones() else None


def text(cell: Cell) -> str:
    if isinstance(cell, float):
        return plain(cell)
    return cell.replace("\0", "").replace("\r\n", "\n")


def _numbers(
    name: str, cells: list[Cell], rows: list[int], table: Table, column: str, choices: Choices
) -> list[float]:
    bare = [c.rstrip("% ") if name == "effectiveness" and isinstance(c, str) else c for c in cells]
    unit = "h" if name == "repair_hours" else None
    found = read_numbers(bare, rows, column, unit=unit, chosen=choices.decimal, usual=table.usual_decimal)
    percent = name == "effectiveness" and "%" in column
    return [
        value / 100 if percent or cell != typed else value
        for value, cell, typed in zip(found.values, bare, cells, strict=True)
    ]
