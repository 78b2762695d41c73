"""Which column of a table plays which part in a failure log, by its header and its values."""

import re
from collections import Counter
from dataclasses import dataclass

from .choices import Choices
from .dates import is_date
from .errors import Question, ReadError, gettext_noop, listed, shown
from .events import CODES, END_PHRASES, code, two_valued
from .headers import ID_NAMES, Role, header
from .numbers import is_number, is_time_of_day
from .tables import Table, letter
from .words import Cell, key, keys, life_unit

_SAMPLE = 200
_PLAIN_CODES = END_PHRASES | keys("F, fail, failed, failure, 고장")
_BEST_FIRST = ("cumulative", "meter", "time", "gaps", "unknown", "interval")


@dataclass(frozen=True)
class Columns:
    """Positions in the table."""

    times: tuple[int, ...]  # the first is used; any others must agree with it
    unit: int | None = None
    event: int | None = None
    end_mark: int | None = None  # free text in which a phrase marks the end of the test
    date: int | None = None
    number: int | None = None
    life_unit: int | None = None
    counts: tuple[int, ...] = ()
    relevant: tuple[int, ...] = ()

    def unused(self, table: Table) -> list[str]:
        used = {self.unit, self.event, self.end_mark, self.date, self.number, self.life_unit}
        used.update(self.times, self.counts, self.relevant)
        return [shown(name) for index, name in enumerate(table.headers) if name and index not in used]


def match_columns(table: Table, choices: Choices) -> Columns:
    values = [_Values(table, index) for index in range(len(table.headers))]
    times = _times(table, values, choices)
    others = [each for each in values if each.index not in times and each.distinct]

    def named(*roles: Role) -> list[int]:
        return [each.index for role in roles for each in others if each.role == role]

    events = [each.index for each in others if each.holds_events(choices)]
    if len(events) > 1:
        events = [index for index in events if index in named("event")] or events
    if len(events) > 1:
        template = gettext_noop("Several columns hold event codes: %(columns)s. Keep one, or name it Event.")
        raise ReadError(template, columns=listed(map(table.name, events)))
    others = [each for each in others if each.index not in events]
    measures = [each.index for each in others if each.holds_life_units()]
    others = [each for each in others if each.index not in measures]
    units = sorted(named("unit"), key=lambda index: -len(values[index].distinct))
    if events and not units:
        units = _units_by_their_ends(table, events[0], others, choices)
    ends = [] if events else [each.index for each in others if each.marks_the_end()]
    dated = [each.index for each in others if each.holds_dates()]
    return Columns(
        times=times,
        unit=_first(units),
        event=_first(events),
        end_mark=_first(ends),
        date=_first(named("date") + dated),
        number=_first(named("number") + [each.index for each in others if each.counts_rows()]),
        life_unit=_first(measures),
        counts=tuple(named("grouped", "count", "tally", "running")),
        relevant=tuple(named("relevant")),
    )


class _Values:
    """What one column holds."""

    def __init__(self, table: Table, index: int) -> None:
        self.index, self.name, self.rows = index, table.headers[index], len(table.rows)
        self.role = header(self.name).role
        self.distinct: list[Cell] = [cell for cell in dict.fromkeys(table.column(index)) if cell != ""]
        # Both ends, since a lone End is at one of them.
        self.sample = self.distinct[:_SAMPLE] + self.distinct[_SAMPLE:][-_SAMPLE:]
        self.codes = set(map(code, self.sample))

    def holds_numbers(self) -> bool:
        return 2 * sum(map(is_number, self.sample)) >= len(self.sample) > 0

    def holds_dates(self) -> bool:
        return bool(self.sample) and all(is_date(cell) and not is_number(cell) for cell in self.sample)

    def holds_times_of_day(self) -> bool:
        about = header(self.name)
        if about.kind != "time" or about.life_unit:
            return False
        return bool(self.sample) and all(map(is_time_of_day, self.distinct))

    def holds_life_units(self) -> bool:
        if key(self.name) not in ("unit", "units", "uom", "lifeunit", "timeunit", "단위"):
            return False
        return all(map(life_unit, self.sample)) and not self.codes <= {"d", "s"}

    def holds_events(self, choices: Choices) -> bool:
        known = self.codes & (CODES.keys() | set(map(code, choices.events)))
        if self.role == "event":  # unless it numbers the events
            return bool(known) or two_valued(self.codes) or not self.identifies_rows()
        if self.role == "status":
            return two_valued(self.codes) or bool(known)
        if self.role is not None:
            return False
        if not self.name:
            return two_valued(self.codes) or known == self.codes
        if two_valued(self.codes):
            return bool(re.search("fail|cens|event|status|고장", key(self.name)))
        # Under an unknown header, a lone P or S could mean anything.
        return known == self.codes and len(known) > 1 and not known.isdisjoint(_PLAIN_CODES)

    def marks_the_end(self) -> bool:
        short = (cell for cell in self.distinct if isinstance(cell, str) and len(cell) < 20)
        return any(not cell[0].isdigit() and key(cell) in END_PHRASES for cell in short)

    def identifies_rows(self) -> bool:
        return len(self.distinct) == self.rows > 2 and all(map(_has_digit, self.sample))

    def counts_up(self) -> bool:
        """1, 2, 3, … in either direction."""
        if len(self.distinct) != self.rows or self.rows < 2:
            return False
        ends = {code(self.distinct[0]), code(self.distinct[-1])}
        return ends == {"1", str(self.rows)} and all(each.isdecimal() for each in self.codes)

    def counts_rows(self) -> bool:
        return self.role is None and self.counts_up()


def _times(table: Table, values: list[_Values], choices: Choices) -> tuple[int, ...]:
    numeric = [each for each in values if each.holds_numbers()]
    answers = [table.name(each.index) for each in numeric]
    if choices.time_column is not None:
        found = table.find(choices.time_column)
        if len(found) == 1:
            return (found[0],)
        if found:
            template = gettext_noop('Several columns are named "%(name)s". Go by the letter: %(columns)s.')
            answers = [letter(index) for index in found]
        else:
            template = gettext_noop('There is no column "%(name)s", only %(columns)s.')
            answers = [table.name(each.index) for each in values]
        raise Question(
            "time_column", answers, template, name=shown(choices.time_column), columns=listed(answers)
        )

    named = [
        each
        for each in values
        if each.role == "time" and not (each.holds_dates() or each.holds_times_of_day())
    ]
    named = [each for each in named if each.holds_numbers()] or named
    if named:
        named.sort(key=lambda each: _BEST_FIRST.index(header(each.name).kind))
        return tuple(each.index for each in named)
    filled = [each for each in values if each.distinct]
    if not any(table.headers):
        if len(numeric) > 1:
            numeric = [
                each
                for each in numeric
                if not (each.counts_up() or two_valued(each.codes) or len(each.distinct) == 1 < each.rows)
            ]
        if len(numeric) == 1:
            return (numeric[0].index,)
    elif len(filled) == len(numeric) == 1 and _may_name_times(filled[0].name):
        return (filled[0].index,)

    if dated := [each for each in values if each.role == "date" or each.holds_dates()]:
        template = gettext_noop(
            "The log has dates (column %(column)s) but no meter readings or test times. A growth curve needs "
            "the time that was run, which dates do not give: add a column such as Hours."
        )
        raise Question("time_column", answers, template, column=table.name(dated[0].index))
    template = gettext_noop("Nothing shows which column holds the test time. The columns are %(columns)s.")
    raise Question(
        "time_column", answers, template, columns=listed(table.name(each.index) for each in values)
    )


def _units_by_their_ends(table: Table, event: int, others: list[_Values], choices: Choices) -> list[int]:
    """A column with no telling header names the units if each of its values has one end."""
    cells = table.column(event)
    meanings = CODES | {code(name): meaning for name, meaning in choices.events.items()}
    ending = {cell for cell in set(cells) if meanings.get(code(cell)) == "end"}
    found = []
    for each in others:
        if key(each.name) in ID_NAMES and len(each.distinct) < each.rows:
            return [each.index]
        if each.role is None and len(each.distinct) > 1:
            column = table.column(each.index)
            ends = Counter(name for name, cell in zip(column, cells, strict=True) if cell in ending)
            if ends == Counter(each.distinct):
                found.append(each.index)
    return found


def _may_name_times(name: str) -> bool:
    """A lone "header" with a digit in it may be the first time, mistyped."""
    return header(name).role is None and not _has_digit(name.partition("(")[0])


def _has_digit(cell: Cell) -> bool:
    return isinstance(cell, float) or any(map(str.isdigit, cell))


def _first(indexes: list[int]) -> int | None:
    return indexes[0] if indexes else None
