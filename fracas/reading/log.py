"""A table as a failure log: each unit's failures and its end, in its own test time."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

from fracas.figures import exact

from . import dates, limits, order
from .calendar import with_calendar
from .choices import Choices, Clock, Times
from .columns import Columns, match_columns
from .entries import no_unit, read_entries, rows_wanted, several
from .entry import Entry, by_unit, moments_of
from .errors import Message, Question, ReadError, gettext_noop, listed, raise_all
from .files import read_table
from .headers import TimeKind, header, names_parts
from .numbers import DecimalMark
from .serials import respelled
from .tables import Table
from .units import UnitHistory, from_gaps, from_meters, runs_backwards

_NOT_ASSESSED = {
    "fix": gettext_noop("Rows that mark a fix going in only show how far the test had run: %(rows)s."),
    "phase-end": gettext_noop("Rows that end a phase do not split the log, which counts as one: %(rows)s."),
}


@dataclass(frozen=True)
class FailureLog:
    units: list[UnitHistory]  # just one where the times are those of the whole test
    moments: list[list[float]] | None  # of each unit's entries, where several are dated from their start
    life_unit: str | None
    sheet: str | None
    time_column: str
    time_kind: TimeKind
    times: Times
    notes: list[Message]  # whatever was assumed or left out


def read_log(content: bytes, choices: Choices | None = None) -> FailureLog:
    choices = choices or Choices()
    table = read_table(content, choices)
    try:
        log = failure_log(table, match_columns(table, choices), choices)
    except Question as question:
        question.others += [table.doubt] if table.doubt else []
        raise
    if table.doubt:
        log.notes.append(Message(table.doubt.template, **table.doubt.values))
    return log


def failure_log(table: Table, columns: Columns, choices: Choices) -> FailureLog:
    """A log that is the whole record of its test."""
    table = rows_wanted(respelled(table, columns.unit, choices), columns, choices)
    log = log_part(table, columns, choices)
    if "new_meter" in columns.details:
        name, cells = table.name(columns.details["new_meter"]), table.column(columns.details["new_meter"])
        if rows := [row for row, cell in zip(table.numbers, cells, strict=True) if cell != ""]:
            template = gettext_noop(
                'Row %(row)d, column %(column)s: give this a row of its own, with the event "new meter".'
            )
            raise ReadError(template, row=rows[0], column=name)
    if not any(unit.test_time for unit in log.units):
        raise Question("end", (), gettext_noop("The log shows no test time: no row is later than the start."))
    started = choices.calendar or all(unit.entries and unit.entries[0].event == "start" for unit in log.units)
    by_date = len(log.units) > 1 and started
    if by_date or (log.time_kind == "meter" and choices.times is None):
        moments = _moments(log.units, by_date, table, columns, choices)
        log = replace(log, moments=moments if by_date else None)
    for event, template in _NOT_ASSESSED.items():
        if rows := [entry.row for unit in log.units for entry in unit.entries if entry.event == event]:
            log.notes.append(Message(template, rows=listed(rows)))
    log.notes.extend(_about_ends(log.units, choices.end))
    if unused := columns.unused(table):
        log.notes.append(Message(gettext_noop("Columns not used: %(columns)s."), columns=listed(unused, 20)))
    return log


def log_part(table: Table, columns: Columns, choices: Choices) -> FailureLog:
    """A log that may go on from other records, so that its meters cannot be judged by its own dates alone."""
    if choices.calendar:
        table, columns = with_calendar(table, columns, choices)
        choices = replace(choices, times="cumulative")
    log = _by_column(table, columns, columns.times[0], choices)
    if choices.calendar:
        return replace(log, time_column=table.name(columns.date or 0))
    for other in columns.times[1:]:
        if not _agrees(log, table, columns, other, choices):
            names = [table.name(index) for index in columns.times]
            template = gettext_noop(
                "Columns %(first)s and %(second)s both look like test time, but disagree."
            )
            raise Question("time_column", names, template, first=names[0], second=table.name(other))
    return log


def _by_column(table: Table, columns: Columns, time: int, choices: Choices) -> FailureLog:
    notes, name, kind = list(table.notes), table.name(time), header(table.headers[time]).kind
    entries, life_unit = read_entries(table, columns, time, choices, notes)
    # Failed parts may all sit on one meter.
    of_parts = columns.unit is not None and names_parts(table.headers[columns.unit], columns.details)
    unsure = of_parts and kind == "meter" and not choices.calendar
    groups = _groups(entries, "time" if unsure else kind, name, choices, notes)
    times = order.gaps_or_cumulative(list(groups.values()), kind, name, choices, notes)

    units = []
    for unit, own in groups.items():
        if own and (times == "gaps" or any(entry.event == "new-meter" for entry in own)):
            own = order.oldest_first(own, choices, notes)
        has_end = any(entry.event == "end" for entry in own)
        end = None if has_end and len(groups) > 1 else choices.end
        units.append((from_gaps if times == "gaps" else from_meters)(unit, own, end))
    if times == "gaps":
        notes += _about_last_gaps(units, choices.end)
    distinct = list({str(note): note for note in notes}.values())
    return FailureLog(units, None, life_unit, table.sheet, name, kind, times, distinct)


def _groups(
    entries: list[Entry], kind: TimeKind, column: str, choices: Choices, notes: list[Message]
) -> dict[str, list[Entry]]:
    """The entries of each clock."""
    groups = by_unit(entries)
    names = [name for name in groups if name]
    if not several(names):
        return {"".join(names): entries}
    clock = choices.clock or _clock(entries, kind)
    if clock is None:
        template = gettext_noop(
            "The log has several units (%(units)s), and does not show whether they are separate tests, "
            "or whether column %(column)s holds each unit's own time or that of the whole test."
        )
        raise Question("clock", ("own", "shared"), template, units=listed(names), column=column)
    if clock == "shared":
        template = gettext_noop(
            "Column %(column)s is read as the time of the whole test, over %(count)d units."
        )
        notes.append(Message(template, column=column, count=len(names)))
        return {"": entries}
    if "" in groups:
        raise_all(no_unit(entry.row) for entry in groups[""])
    if len(groups) > limits.MOST_UNITS:
        template = gettext_noop("The log has more than the limit of %(limit)s units.")
        raise ReadError(template, limit=f"{limits.MOST_UNITS:,}")
    return groups


def _clock(entries: list[Entry], kind: TimeKind) -> Clock | None:
    marked = [{entry.unit for entry in entries if entry.event == event} for event in ("start", "end")]
    if kind == "meter" or max(map(len, marked)) > 1:
        return "own"
    return "shared" if kind == "cumulative" and not order.strays([entries])[1] else None


def _about_last_gaps(units: list[UnitHistory], end: float | None) -> list[Message]:
    """Among gaps, some people write the whole length of the test in the end row."""
    ended = [unit for unit in units if len(unit.entries) > 1 and unit.entries[-1].event == "end"]
    rows = [unit.entries[-1].row for unit in ended if unit.entries[-1].value >= unit.test_times[-2] > 0]
    if not rows or (len(units) == 1 and end is not None):
        return []
    if len(units) == 1:
        template = gettext_noop("The end in row %(row)d may be the last gap or the whole length of the test.")
        raise Question("end", (), template, row=rows[0])
    template = gettext_noop("An end is read as the gap since the unit's last failure: rows %(rows)s.")
    return [Message(template, rows=listed(rows))]


def _about_ends(units: list[UnitHistory], end: float | None) -> list[Message]:
    if len(units) == 1:
        template = gettext_noop("The chosen end, %(end)s, replaces the one in row %(row)d.")
        rows = [entry.row for entry in units[0].entries if entry.event == "end" and entry.value != end]
        return [Message(template, end=exact(end), row=rows[0])] if end is not None and rows else []
    open_ended = [unit.name for unit in units if unit.entries[-1].event != "end"]
    if end is not None and not open_ended:
        raise ReadError(gettext_noop("Each unit has its own end in the log, so no other can be chosen."))
    if not open_ended:
        return []
    template = (
        gettext_noop(
            "Units with no end are taken to stop at their last row, which omits any later running: %(units)s."
        )
        if end is None
        else gettext_noop("Units with no end in the log are each taken to run to %(end)s: %(units)s.")
    )
    return [Message(template, units=listed(open_ended), end=exact(end or 0))]


def _moments(
    units: list[UnitHistory], needed: bool, table: Table, columns: Columns, choices: Choices
) -> list[list[float]] | None:
    """When each entry happened, if every row is dated. No meter may run backwards by those dates."""
    found, problem = [], None
    for reading in moments_of([entry for unit in units for entry in unit.entries], choices.dates):
        stream = iter(reading)
        moments = [[next(stream) for _ in unit.entries] for unit in units]
        backwards = next(filter(None, map(_backwards, units, moments)), None)
        problem = problem or backwards
        found += [] if backwards else [moments]
    if problem and not found:
        raise problem
    if needed and len(found) > 1 and columns.date is not None:  # which asks
        dates.read_dates(table.column(columns.date), table.numbers, table.name(columns.date), None)
    return found[0] if found else None


def _backwards(unit: UnitHistory, moments: list[float]) -> ReadError | None:
    in_time = sorted(range(len(moments)), key=moments.__getitem__)
    for earlier, later in pairwise(in_time):
        if unit.test_times[later] < unit.test_times[earlier]:
            return runs_backwards(unit.entries[earlier], unit.entries[later])
    return None


def _agrees(log: FailureLog, table: Table, columns: Columns, other: int, choices: Choices) -> bool:
    """Whether another column gives each row the same time, or the gap since the row before."""
    try:
        entries, life_unit = read_entries(table, columns, other, choices, [])
    except Question as question:
        marks = get_args(DecimalMark) if question.choice == "decimal" else ()
        return any(_agrees(log, table, columns, other, replace(choices, decimal=mark)) for mark in marks)
    except ReadError:
        return False
    if (life_unit and log.life_unit and life_unit != log.life_unit) or choices.times == "gaps":
        return False
    values = {entry.row: entry.value for entry in entries}
    same = gaps = True
    for unit in log.units:
        # Rows that tie may come in either order, so the one with the gap goes first.
        pairs = [(time, values[entry.row]) for entry, time in zip(unit.entries, unit.test_times, strict=True)]
        pairs.sort(key=lambda pair: (pair[0], -pair[1]))
        same &= all(math.isclose(entry.value, values[entry.row]) for entry in unit.entries)
        gaps &= all(math.isclose(a + gap, b) for (a, _), (b, gap) in pairwise([(0.0, 0.0), *pairs]))
    return gaps or (same and (header(table.headers[other]).kind == "gaps") == (log.times == "gaps"))
