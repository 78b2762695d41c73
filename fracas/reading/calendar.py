"""Calendar time as the clock, for a log with dates and no meters."""

from dataclasses import replace
from datetime import datetime, timedelta

from .choices import Choices
from .columns import Columns
from .dates import at_time, read_dates, time_of_day
from .entries import several, unit_names
from .errors import Message, ReadError, gettext_noop, raise_all
from .tables import Table


def days_between(start: datetime, end: datetime) -> float:
    return round((end - start) / timedelta(days=1), 6)


def with_calendar(table: Table, columns: Columns, choices: Choices) -> tuple[Table, Columns]:
    """The table with one more column: the days since each unit's first row."""
    if columns.date is None:
        raise ReadError(gettext_noop("Calendar time needs a column of dates, and none was found."))
    name = table.name(columns.date)
    found = read_dates(table.column(columns.date), table.numbers, name, choices.dates)
    template = gettext_noop("Row %(row)d, column %(column)s is empty, and needs a date.")
    undated = (row for row, moment in zip(table.numbers, found, strict=True) if moment is None)
    raise_all(ReadError(template, row=row, column=name) for row in undated)

    moments = list(filter(None, found))
    if columns.time_of_day is not None:
        moments = list(map(at_time, moments, map(time_of_day, table.column(columns.time_of_day))))
    units = unit_names(table, columns)
    if choices.clock == "shared" or not several(units):
        units = [""] * len(units)
    dated = list(zip(units, moments, strict=True))
    first = dict(sorted(dated, key=lambda pair: pair[1], reverse=True))
    count = len(table.headers)
    rows = [
        (number, [*cells[:count], *[""] * (count - len(cells)), days_between(first[unit], moment)])
        for (number, cells), (unit, moment) in zip(table.rows, dated, strict=True)
    ]
    template = gettext_noop(
        "The log has no meters, so test time is the calendar days in column %(column)s. "
        "Days on which a unit stood idle count too."
    )
    notes = [*table.notes, Message(template, column=name)]
    table = replace(table, headers=[*table.headers, "Age (days)"], rows=list(rows), notes=notes)
    return table, replace(columns, times=(count,))
