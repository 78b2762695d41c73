"""A table's rows as entries."""

from collections.abc import Iterable
from dataclasses import replace

from .choices import Choices
from .columns import Columns
from .counts import apply_counts
from .entry import Entry
from .errors import Message, Question, ReadError, gettext_noop, listed, raise_all, shown
from .events import END_PHRASES, Event, code, read_events
from .headers import header
from .numbers import mixed_units, read_numbers
from .tables import Table
from .vocabulary import YES_OR_NO
from .words import Cell, key, life_unit, plain


def unit_names(table: Table, columns: Columns) -> list[str]:
    """Each row's unit, in the spelling in which it first appears."""
    if columns.unit is None:
        return [""] * len(table.rows)
    cells, spellings = table.column(columns.unit), dict[str, str]()
    names = {cell: spellings.setdefault(plain(cell).casefold(), plain(cell)) for cell in dict.fromkeys(cells)}
    return [names[cell] for cell in cells]


def several(names: Iterable[str]) -> bool:
    """Otherwise a row that names no unit is the one unit's, as beneath a merged cell."""
    return len(set(names) - {""}) > 1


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


def rows_wanted(table: Table, columns: Columns, choices: Choices) -> Table:
    """The table without the rows of other units than the chosen one, and without those marked as voided."""
    if choices.unit is not None:
        table = replace(table, rows=[table.rows[n] for n in rows_of_unit(table, columns, choices.unit)])
    if "voided" in columns.details:
        cells = table.column(columns.details["voided"])
        yeses = {cell for cell in set(cells) if YES_OR_NO.get(code(cell)) == "yes"}
        if voided := [row for row, cell in zip(table.numbers, cells, strict=True) if cell in yeses]:
            note = Message(gettext_noop("Voided rows are left out: %(rows)s."), rows=listed(voided))
            rows = [row for row, cell in zip(table.rows, cells, strict=True) if cell not in yeses]
            table = replace(table, rows=rows, notes=[*table.notes, note])
    return table


def no_unit(row: int) -> ReadError:
    return ReadError(gettext_noop("Row %(row)d does not say which unit it is about."), row=row)


def read_entries(
    table: Table, columns: Columns, time: int, choices: Choices, notes: list[Message]
) -> tuple[list[Entry], str | None]:
    """The entries by the time column at `time`, and their life unit."""
    rows, about = table.numbers, header(table.headers[time])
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
    further = (columns.date, columns.time_of_day, columns.number)
    fields = zip(
        rows,
        unit_names(table, columns),
        _events(table, columns, choices, notes),
        times.values,
        *(blank if index is None else table.column(index) for index in further),
        strict=True,
    )
    entries = [Entry(*each) for each in fields]
    if "since" in columns.details:
        _apply_windows(entries, table, columns.details["since"], choices)
    apply_counts(entries, table, columns, "gaps" if choices.times == "gaps" else about.kind, choices, notes)
    for index in columns.relevant:
        cells = table.column(index)
        # One that is not yet scored counts, so that a backlog cannot flatter the MTBF.
        noes = {cell for cell in set(cells) if YES_OR_NO.get(code(cell)) == "no"}
        for entry, cell in zip(entries, cells, strict=True):
            if entry.event == "failure" and cell in noes:
                entry.event = "excluded"
    if excluded := [entry.row for entry in entries if entry.event == "excluded"]:
        template = gettext_noop("Rows marked as excluded or not relevant are not counted: %(rows)s.")
        notes.append(Message(template, rows=listed(excluded)))
    return entries, _life_unit(table, columns, times.life_unit)


def _events(table: Table, columns: Columns, choices: Choices, notes: list[Message]) -> list[Event]:
    rows = table.numbers
    if columns.event is not None:
        cells = table.column(columns.event)
        events = read_events(cells, rows, table.name(columns.event), choices.events)
        if choices.kind == "readings":
            return ["reading" if cell == "" else event for cell, event in zip(cells, events, strict=True)]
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
    if choices.kind == "readings":
        return ["reading"] * len(rows)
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


def _apply_windows(entries: list[Entry], table: Table, index: int, choices: Choices) -> None:
    """A failure with a start of its own lies between that and the row's time."""
    pairs = [pair for pair in zip(entries, table.column(index), strict=True) if pair[1] != ""]
    name, rows = table.name(index), [entry.row for entry, _cell in pairs]
    starts = read_numbers(
        [cell for _entry, cell in pairs], rows, name, chosen=choices.decimal, usual=table.usual_decimal
    )
    for (entry, _cell), start in zip(pairs, starts.values, strict=True):
        entry.since, entry.grouped = start, True
    template = gettext_noop("Row %(row)d, column %(column)s: the interval starts after it ends.")
    raise_all(ReadError(template, row=e.row, column=name) for e in entries if (e.since or 0) > e.value)
