"""A sheet's further columns as values. Every bad cell is noted, so that one pass shows all that is wrong."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from .choices import Choices
from .counts import read_counts
from .dates import at_time, read_dates, time_of_day
from .errors import MOST_PROBLEMS, Message, Question, ReadError, gettext_noop, shown
from .events import MOST_CODES_ASKED, code
from .headers import header
from .numbers import Numbers, read_numbers
from .tables import Table
from .vocabulary import VOCABULARIES, meaning
from .words import Cell, plain

_DATES = ("date", "due", "closed")
_COUNTS = ("trials", "cumulative_trials", "failed", "no_tests")
_IN_AN_HOUR = {None: 1, "h": 1, "min": 60, "s": 3600}  # a day's work may be 8 hours or 24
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
    if (times := values.pop("time_of_day", {})) and dated:
        zone = _zone_of(table.name(positions["date"])) or zone
        dated |= {row: at_time(dated[row], time, zone) for row, time in times.items() if row in dated}
    return values


def _values(
    name: str,
    by_row: dict[int, Cell],
    table: Table,
    column: str,
    choices: Choices,
    zone: tzinfo,
    findings: Findings,
) -> Sequence[Any]:
    rows, cells = list(by_row), list(by_row.values())
    if name in _DATES:
        return read_dates(cells, rows, column, choices.dates, _zone_of(column) or zone)
    if name == "installed_at":
        return _date_lists(by_row, column, choices, _zone_of(column) or zone)
    if name in _COUNTS:
        return read_counts(cells, rows, column, table, choices)
    if name == "time_of_day":
        template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a time such as 13:45.')
        for row in (row for row in rows if time_of_day(by_row[row]) is None):
            findings.problem(template, row=row, column=column, value=shown(by_row[row]))
        return list(map(time_of_day, cells))
    numbers = partial(
        read_numbers, rows=rows, column=column, chosen=choices.decimal, usual=table.usual_decimal
    )
    if name == "new_meter":
        return numbers(cells).values
    if name == "repair_hours":
        return _hours(numbers(cells, unit=header(column).life_unit), column)
    if name == "effectiveness":
        bare = [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells]
        return _shares(numbers(bare).values, cells, column)
    if name in VOCABULARIES:
        known = {cell: meaning(name, cell) for cell in dict.fromkeys(cells)}
        if name in ("severity", "reported_severity"):
            known |= _severities(known, by_row, column, choices, findings)
        template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not one of %(words)s.')
        words = ", ".join(dict.fromkeys(VOCABULARIES[name].values()))
        for row in (row for row in rows if known[by_row[row]] is None):
            findings.problem(template, row=row, column=column, value=shown(by_row[row]), words=words)
        return [known[cell] or "" for cell in cells]
    return list(map(text, cells))


def _severities(
    known: dict[Cell, str | None], by_row: dict[int, Cell], column: str, choices: Choices, findings: Findings
) -> dict[Cell, str]:
    """The meanings that a person gave. The other unknown words are asked about, if they are few."""
    told = {code(word): "" if value == "none" else value for word, value in choices.severities.items()}
    codes = {cell: code(shown(cell)) for cell in known}
    found: dict[Cell, str] = {cell: told[each] for cell, each in codes.items() if each in told}
    unknown = [cell for cell in known if known[cell] is None and cell not in found]
    if len({codes[cell] for cell in unknown}) > MOST_CODES_ASKED:
        return found
    template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a known severity.')
    for cell in unknown:
        if all(code(q.answers[0]) != codes[cell] for q in findings.questions if q.choice == "severities"):
            row = next(row for row, each in by_row.items() if each == cell)
            said = {"row": row, "column": column, "value": shown(cell)}
            findings.add(Question("severities", [shown(cell)], template, **said))
    return found | dict.fromkeys(unknown, "")


def _zone_of(column: str) -> tzinfo | None:
    """As in When (Asia/Seoul)."""
    found = re.search(r"\((UTC|\w+/[\w/+-]+)\)", column)
    return ZoneInfo(found[1]) if found and found[1] in available_timezones() else None


def text(cell: Cell) -> str:
    if isinstance(cell, float):
        return plain(cell)
    return cell.replace("\0", "").replace("\r\n", "\n")


def _date_lists(by_row: dict[int, Cell], column: str, choices: Choices, zone: tzinfo) -> list[list[Any]]:
    """Each cell's dates, with semicolons or line ends between them."""
    lists = {
        row: [each.strip() for each in re.split("[;\n]", text(cell)) if each.strip()]
        for row, cell in by_row.items()
    }
    rows = [row for row, own in lists.items() for _each in own]
    found = iter(
        read_dates([each for own in lists.values() for each in own], rows, column, choices.dates, zone)
    )
    return [[next(found) for _each in own] for own in lists.values()]


def _hours(found: Numbers, column: str) -> list[float]:
    if found.life_unit not in _IN_AN_HOUR:
        template = gettext_noop("Column %(column)s is in %(unit)s. Give repair times in hours or minutes.")
        raise ReadError(template, column=column, unit=found.life_unit)
    return [value / _IN_AN_HOUR[found.life_unit] for value in found.values]


def _shares(values: list[float], cells: list[Cell], column: str) -> list[float]:
    # A workbook holds a cell that shows 70% as 0.7, whatever the header says.
    percent = "%" in column and max(values, default=0) > 1
    return [v / 100 if percent or "%" in str(cell) else v for v, cell in zip(values, cells, strict=True)]
