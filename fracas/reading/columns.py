"""Which column of a table plays which part in a failure log, by its header and its values."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from .choices import Choices
from .dates import is_date, time_of_day
from .errors import Question, ReadError, gettext_noop, listed, shown
from .events import CODES, END_PHRASES, code, two_valued
from .fields import NAMES, Kind, spellings
from .headers import ID_NAMES, Role, header, is_usual, names_parts
from .matching import match_details, told_columns
from .numbers import is_number
from .serials import likenesses
from .tables import Table, letter
from .words import Cell, key, keys, life_unit

_SAMPLE = 200
_PLAIN_CODES = END_PHRASES | keys("F, fail, failed, failure, 고장")
_BEST_FIRST = ("cumulative", "meter", "time", "gaps", "unknown", "interval")


@dataclass(frozen=True)
class Columns:
    """Positions in the table."""

    times: tuple[int, ...]  # the first is used; any others must agree with it. None under calendar time
    unit: int | None = None
    event: int | None = None
    end_mark: int | None = None  # free text in which a phrase marks the end of the test
    date: int | None = None
    time_of_day: int | None = None
    number: int | None = None
    life_unit: int | None = None
    counts: tuple[tuple[int, Role], ...] = ()
    relevant: tuple[int, ...] = ()
    details: dict[str, int] = field(default_factory=dict)  # a record's other fields

    def fields(self) -> dict[int, str]:
        """The field of each column that has one."""
        single = ("unit", "event", "date", "time_of_day", "number", "life_unit")
        found = {index: name for name in single if (index := getattr(self, name)) is not None}
        found |= dict.fromkeys(self.times, "time") | dict.fromkeys(self.relevant, "relevant")
        return found | dict(self.counts) | {index: name for name, index in self.details.items()}

    def unused(self, table: Table) -> list[str]:
        """Those that have no bearing on failure times."""
        details = {index for name, index in self.details.items() if name not in ("since", "voided")}
        used = (self.fields().keys() - details) | {self.end_mark}
        return [shown(name) for index, name in enumerate(table.headers) if name and index not in used]


def match_columns(
    table: Table, choices: Choices, timed: bool = True, serials: Collection[str] = ()
) -> Columns:
    """Without `timed` the test time is not looked for, so that the rest can be shown where it is in doubt.

    `serials` are those of the units that are known already.
    """
    kind: Kind = "readings" if choices.kind == "readings" else "failures"
    told = told_columns(table, choices, kind)
    values = [_Values(table, index) for index in range(len(table.headers))]
    for each in values:
        if spellings(each.name) & set(NAMES["since"]):
            each.role = None

    def chosen(*names: str) -> list[int]:
        return [index for name in names for index in told if told[index] == name]

    free = [each for each in values if each.index not in told]
    times = tuple(chosen("time")) if choices.time_column is None else ()
    if timed and not times and not choices.calendar:
        times = _times(table, values if choices.time_column else free, choices, bool(chosen("date")))
    details = match_details(table, kind, told, {*times, *(each.index for each in values if each.role)})
    # Even empty, a column of counts by interval shows that the rows are not single failures.
    filled = [each for each in free if each.index not in times and (each.distinct or each.role == "grouped")]
    others = [each for each in filled if each.index not in details.values()]

    def named(*roles: Role) -> list[int]:
        return chosen(*roles) + [each.index for role in roles for each in others if each.role == role]

    events = chosen("event") or [each.index for each in others if each.holds_events(choices)]
    if len(events) > 1:
        events = [index for index in events if index in named("event")] or events
    if len(events) > 1:
        template = gettext_noop("Several columns hold event codes: %(columns)s. Keep one, or name it Event.")
        raise ReadError(template, columns=listed(map(table.name, events)))
    others = [each for each in others if each.index not in events]
    measures = chosen("life_unit") or [each.index for each in others if each.holds_life_units()]
    others = [each for each in others if each.index not in measures]
    units = chosen("unit") or _units(table, others, details, serials)
    systems = [each.index for each in others if each.may_name_subsystems() and each.index not in units[:1]]
    if systems and kind == "failures":
        details.setdefault("subsystem", systems[0])
    if events and not units:
        units = _units_by_their_ends(table, events[0], others, choices)
    ends = [] if events else [each.index for each in filled if each.marks_the_end()]
    dated = chosen("date") + sorted(named("date"), key=lambda index: not is_usual(table.headers[index]))
    dated += [each.index for each in others if each.holds_dates()]
    hours = chosen("time_of_day") + [each.index for each in others if dated and each.holds_times_of_day()]
    counting: tuple[Role, ...] = ("grouped", "count", "tally", "running") if kind == "failures" else ()
    return Columns(
        times=times,
        unit=_first(units),
        event=_first(events),
        end_mark=_first(ends),
        date=_first(dated),
        time_of_day=_first(hours),
        number=_first(named("number") + [each.index for each in others if each.counts_rows()]),
        life_unit=_first(measures),
        counts=tuple((index, role) for role in counting for index in named(role)),
        relevant=tuple(named("relevant")),
        details=details,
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
        return bool(self.sample) and None not in map(time_of_day, self.distinct)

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

    def may_name_subsystems(self) -> bool:
        return key(self.name) == "system"

    def holds_serials(self, known: set[str]) -> bool:
        return bool(known) and 2 * sum(bool(likenesses(c) & known) for c in self.sample) > len(self.sample)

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


def _times(table: Table, values: list[_Values], choices: Choices, has_dates: bool) -> tuple[int, ...]:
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

    if has_dates or any(each.role == "date" or each.holds_dates() for each in values):
        template = gettext_noop(
            "The log has dates but no meter readings or test times. Calendar time can be the clock instead: "
            "the MTBF is then in days, and counts those on which a unit stood idle."
        )
        raise Question("calendar", ("yes",), template)
    template = gettext_noop("Nothing shows which column holds the test time. The columns are %(columns)s.")
    raise Question(
        "time_column", answers, template, columns=listed(table.name(each.index) for each in values)
    )


def _units(
    table: Table, others: list[_Values], details: dict[str, int], serials: Collection[str]
) -> list[int]:
    """The columns that may name the units, best first."""
    known = {each for serial in serials for each in likenesses(serial)}
    # Under an unknown header, 1 or A could be anything, and a unit in just a few rows may be a donor.
    telling = {each for each in known if len(each) > 1 and not each.isdecimal()}
    found = [
        each
        for each in others
        if each.role == "unit"
        or (each.role is None and each.holds_serials(telling) and "" not in table.column(each.index))
    ]
    found.sort(
        key=lambda each: (
            not (each.role and each.holds_serials(known)),
            names_parts(each.name, details),
            each.may_name_subsystems(),
            each.role is None,
            -len(each.distinct),
        )
    )
    return [each.index for each in found]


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
