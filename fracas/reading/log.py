"""A table as a failure log: each unit's failures and its end, in its own test time."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

from fracas.figures import exact

from . import dates, limits, order
from .choices import Choices, Clock, Times
from .columns import Columns, match_columns
from .entries import Entry, by_unit, no_unit, read_entries, rows_of_unit
from .errors import Message, Question, ReadError, gettext_noop, listed
from .files import read_table
from .headers import TimeKind, header
from .numbers import DecimalMark
from .tables import Table
from .units import UnitHistory, from_gaps, from_meters, runs_backwards


@dataclass(frozen=True)
class FailureLog:
    units: list[UnitHistory]  # just one where the times are those of the whole test
    moments: (
        list[list[float]] | None
    )  # of each unit's entries, where several units are dated from their start
    life_unit: str | None
    sheet: str | None
    time_column: str
    times: Times
    notes: list[Message]  # whatever was assumed or left out


def read_log(content: bytes, choices: Choices | None = None) -> FailureLog:
    choices = choices or Choices()
    table = read_table(content, choices)
    return failure_log(table, match_columns(table, choices), choices)


def failure_log(table: Table, columns: Columns, choices: Choices) -> FailureLog:
    if choices.unit is not None:
        table = replace(table, rows=[table.rows[n] for n in rows_of_unit(table, columns, choices.unit)])
    log = _by_column(table, columns, columns.times[0], choices)
    for other in columns.times[1:]:
        if not _agrees(log, table, columns, other, choices):
            names = [table.name(index) for index in columns.times]
            template = gettext_noop(
                "Columns %(first)s and %(second)s both look like test time, but disagree."
            )
            raise Question("time_column", names, template, first=names[0], second=table.name(other))
    if unused := columns.unused(table):
        log.notes.append(Message(gettext_noop("Columns not used: %(columns)s."), columns=listed(unused, 20)))
    return log


def _by_column(table: Table, columns: Columns, time: int, choices: Choices) -> FailureLog:
    notes, name, kind = list(table.notes), table.name(time), header(table.headers[time]).kind
    entries, life_unit = read_entries(table, columns, time, choices, notes)
    groups = _groups(entries, kind, name, choices, notes)
    times = order.gaps_or_cumulative(list(groups.values()), kind, name, choices, notes)

    units = []
    for unit, own in groups.items():
        if own and (times == "gaps" or any(entry.event == "new-meter" for entry in own)):
            own = order.oldest_first(own, notes)
        has_end = any(entry.event == "end" for entry in own)
        end = None if has_end and len(groups) > 1 else choices.end
        units.append((from_gaps if times == "gaps" else from_meters)(unit, own, end))
    if times == "gaps":
        notes += _about_last_gaps(units, choices.end)
    notes += _about_ends(units, choices.end)
    if not any(unit.test_time for unit in units):
        raise Question("end", (), gettext_noop("The log shows no test time: no row is later than the start."))

    by_date = len(units) > 1 and all(unit.entries[0].event == "start" for unit in units)
    moments = _moments(units, by_date) if by_date or (kind == "meter" and choices.times is None) else None
    distinct = list({str(note): note for note in notes}.values())
    return FailureLog(units, moments if by_date else None, life_unit, table.sheet, name, times, distinct)


def _groups(
    entries: list[Entry], kind: TimeKind, column: str, choices: Choices, notes: list[Message]
) -> dict[str, list[Entry]]:
    """The entries of each clock."""
    groups = by_unit(entries)
    names = [name for name in groups if name]
    if len(names) <= 1:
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
        raise no_unit(groups[""][0].row)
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


def _moments(units: list[UnitHistory], needed: bool) -> list[list[float]] | None:
    """When each entry happened, if every row is dated. No meter may run backwards by those dates."""
    found, problem = [], None
    for reading in dates.readings([entry.date for unit in units for entry in unit.entries]):
        stream = iter(reading)
        moments = [[next(stream) for _ in unit.entries] for unit in units]
        backwards = next(filter(None, map(_backwards, units, moments)), None)
        problem = problem or backwards
        found += [] if backwards else [moments]
    if problem and not found:
        raise problem
    if needed and len(found) > 1:
        raise ReadError(gettext_noop("The dates may be day first or month first. Write them as 2024-01-31."))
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
