"""Each row of a log as an entry: whose it is, what happened and at what time."""

from collections import defaultdict
from dataclasses import dataclass

from . import limits
from .choices import Choices
from .columns import Columns
from .errors import Message, Question, ReadError, gettext_noop, listed, shown
from .events import END_PHRASES, Event, code, read_events
from .headers import header
from .numbers import mixed_units, read_numbers
from .tables import Table
from .words import Cell, key, keys, life_unit, plain

_NO = keys("no, n, false, 0, non-relevant, not relevant, non-chargeable, not chargeable, 아니오, 아니요")


@dataclass(slots=True)
class Entry:
    row: int
    unit: str
    event: Event
    value: float  # as in the time column
    date: Cell = ""
    number: Cell = ""
    failures: int = 1  # that the row stands for, if it is a failure


def unit_names(table: Table, columns: Columns) -> list[str]:
    """Each row's unit, in the spelling in which it first appears."""
    if columns.unit is None:
        return [""] * len(table.rows)
    cells, spellings = table.column(columns.unit), dict[str, str]()
    names = {cell: spellings.setdefault(plain(cell).casefold(), plain(cell)) for cell in dict.fromkeys(cells)}
    return [names[cell] for cell in cells]


def rows_of_unit(table: Table, columns: Columns, unit: str) -> list[int]:
    """The positions of one unit's rows."""
    names, wanted = unit_names(table, columns), plain(unit).casefold()
    known = [name for name in dict.fromkeys(names) if name]
    if not known:
        raise ReadError(gettext_noop("The log has no column of units to choose from."))
    if wanted not in map(str.casefold, known):
        template = gettext_noop('The log has no unit "%(name)s", only %(units)s.')
        raise Question("unit", known, template, name=shown(unit), units=listed(known))
    if "" in names:
        raise no_unit(table.rows[names.index("")][0])
    return [position for position, name in enumerate(names) if name.casefold() == wanted]


def no_unit(row: int) -> ReadError:
    return ReadError(gettext_noop("Row %(row)d does not say which unit it is about."), row=row)


def read_entries(
    table: Table, columns: Columns, time: int, choices: Choices, notes: list[Message]
) -> tuple[list[Entry], str | None]:
    """The entries by the time column at `time`, and their life unit."""
    rows, about = table.numbers, header(table.headers[time])
    if about.kind == "interval":
        raise _grouped(table.name(time))
    times = read_numbers(
        table.column(time),
        rows,
        table.name(time),
        unit=about.life_unit,
        chosen=choices.decimal,
        usual=table.usual_decimal,
        rising=(choices.times or about.kind) != "gaps",
    )
    notes += times.notes
    blank: list[Cell] = [""] * len(rows)
    fields = zip(
        rows,
        unit_names(table, columns),
        _events(table, columns, choices, notes),
        times.values,
        blank if columns.date is None else table.column(columns.date),
        blank if columns.number is None else table.column(columns.number),
        strict=True,
    )
    entries = [Entry(*each) for each in fields]
    for index in columns.counts:
        _apply_counts(entries, table, index, notes)
    for index in columns.relevant:
        for entry, cell in zip(entries, table.column(index), strict=True):
            # One that is not yet scored counts, so that a backlog cannot flatter the MTBF.
            if entry.event == "failure" and code(cell) in _NO:
                entry.event = "excluded"
    if excluded := [entry.row for entry in entries if entry.event == "excluded"]:
        template = gettext_noop("Rows marked as excluded or not relevant are not counted: %(rows)s.")
        notes.append(Message(template, rows=listed(excluded)))
    return entries, _life_unit(table, columns, times.life_unit)


def by_unit(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.unit].append(entry)
    return dict(groups)


def _events(table: Table, columns: Columns, choices: Choices, notes: list[Message]) -> list[Event]:
    rows = table.numbers
    if columns.event is not None:
        cells = table.column(columns.event)
        events = read_events(cells, rows, table.name(columns.event), choices.events)
        if "" in cells:
            blank = [
                row
                for row, cell, event in zip(rows, cells, events, strict=True)
                if not code(cell) and event == "failure"
            ]
            template = gettext_noop("Rows with no event code count as failures: %(rows)s.")
            notes += [Message(template, rows=listed(blank))] if blank else []
        return events
    if choices.events:
        raise ReadError(gettext_noop("The log has no column of event codes. Give it the header Event."))
    if columns.end_mark is not None:
        return ["end" if key(cell) in END_PHRASES else "failure" for cell in table.column(columns.end_mark)]
    return ["failure"] * len(rows)


def _life_unit(table: Table, columns: Columns, unit: str | None) -> str | None:
    if columns.life_unit is not None:
        first = None
        for row, cell in zip(table.numbers, table.column(columns.life_unit), strict=True):
            if (own := life_unit(cell)) and own != unit:
                if unit:
                    raise mixed_units(row, own, first, unit)
                unit, first = own, row
    return unit


def _apply_counts(entries: list[Entry], table: Table, index: int, notes: list[Message]) -> None:
    """Tell a running number from a count of each row's failures, and both from counts by interval."""
    name, role = table.name(index), header(table.headers[index]).role
    pairs = [pair for pair in zip(entries, table.column(index), strict=True) if pair[0].event == "failure"]
    failures = [entry for entry, _ in pairs]
    counts = read_numbers([cell for _, cell in pairs], [e.row for e in failures], name, usual="point").values
    for entry, count in zip(failures, counts, strict=True):
        if not count.is_integer():
            template = gettext_noop("Row %(row)d, column %(column)s: %(value)s is not a whole number.")
            raise ReadError(template, row=entry.row, column=name, value=shown(count))

    if role in ("tally", "running") and max(counts, default=0) > 1 and _is_running(failures, counts):
        template = gettext_noop("Column %(column)s is a running number, so each row is one failure.")
        notes.append(Message(template, column=name))
        for entry, count in zip(failures, counts, strict=True):
            entry.number = count
        return
    if role == "grouped" or (role == "running" and counts and not _is_running(failures, counts)):
        raise _grouped(name)
    # Under a vague header, only ones are safe, and a zero at the very end.
    last = {unit: max(entry.value for entry in own) for unit, own in by_unit(failures).items()}
    if role == "tally" and any(
        count > 1 or (count == 0 and entry.value < last[entry.unit])
        for entry, count in zip(failures, counts, strict=True)
    ):
        raise _grouped(name)
    if sum(counts) > limits.MOST_ROWS:
        template = gettext_noop("Column %(column)s adds up to more than the limit of %(limit)s failures.")
        raise ReadError(template, column=name, limit=f"{limits.MOST_ROWS:,}")
    for entry, count in zip(failures, counts, strict=True):
        entry.failures = int(count)
        if count == 0:
            entry.event = "end" if entry.value == last[entry.unit] else "reading"
    if max(counts, default=0) > 1:
        template = gettext_noop("Column %(column)s is read as the number of failures at each row's time.")
        notes.append(Message(template, column=name))


def _is_running(failures: list[Entry], counts: list[float]) -> bool:
    """1, 2, 3, … through the log, or through each unit."""
    own = defaultdict(list)
    for entry, count in zip(failures, counts, strict=True):
        own[entry.unit].append(count)
    return any(
        all(sorted(run) == list(range(1, len(run) + 1)) for run in runs) for runs in ([counts], own.values())
    )


def _grouped(column: str) -> ReadError:
    template = gettext_noop(
        "Column %(column)s shows grouped data: counts of failures by interval, without the time of each. "
        "This assessment needs one row for each failure, with its time."
    )
    return ReadError(template, column=column)
