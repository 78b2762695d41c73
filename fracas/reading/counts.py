"""Columns that count failures: at the row's time, in the interval that it ends, or as a running number."""

from itertools import pairwise
from operator import itemgetter

from . import limits
from .choices import Choices
from .columns import Columns
from .entry import Entry, by_unit
from .errors import Message, Question, ReadError, gettext_noop, raise_all, shown
from .numbers import read_numbers
from .tables import Table
from .words import Cell


def apply_counts(
    entries: list[Entry], table: Table, columns: Columns, kind: str, choices: Choices, notes: list[Message]
) -> None:
    """`kind` is that of the time column."""
    failures = [entry for entry in entries if entry.event == "failure"]
    for entry in failures if kind == "interval" else ():
        entry.grouped = True
    counted = None
    for index, role in columns.counts:
        name = table.name(index)
        cells = [c for e, c in zip(entries, table.column(index), strict=True) if e.event == "failure"]
        if counted is not None:
            if role == "running":
                _check_total(failures, table, index, counted, choices)
            continue
        counts = read_counts(cells, [entry.row for entry in failures], name, table, choices)
        if role in ("tally", "running") and _numbers_the_rows(failures, counts, role, name, kind, choices):
            template = gettext_noop("Column %(column)s is a running number, so each row is one failure.")
            notes += [Message(template, column=name)] if max(counts, default=0) > 1 else []
            for entry, count in zip(failures, counts, strict=True):
                entry.number = float(count)
            continue
        if role == "running":
            counts = _increases(failures, counts, name, kind)
        _spread(failures, counts, role, name, notes)
        counted = name
    if any(entry.grouped for entry in failures):
        template = gettext_noop(
            "The counts are grouped: each row's failures fell in the interval that it ends, at unknown times."
        )
        notes.append(Message(template))


def read_counts(cells: list[Cell], rows: list[int], column: str, table: Table, choices: Choices) -> list[int]:
    counts = read_numbers(cells, rows, column, chosen=choices.decimal, usual=table.usual_decimal).values
    template = gettext_noop("Row %(row)d, column %(column)s: %(value)s is not a whole number.")
    raise_all(
        ReadError(template, row=row, column=column, value=shown(count))
        for row, count in zip(rows, counts, strict=True)
        if not count.is_integer()
    )
    return list(map(int, counts))


def _numbers_the_rows(
    failures: list[Entry], counts: list[int], role: str, name: str, kind: str, choices: Choices
) -> bool:
    """1, 2, 3, … through the log, or through each unit. Numbers that only rise may be that, or counts."""
    if choices.counts:
        return choices.counts == "running"
    count_of = {entry.row: count for entry, count in zip(failures, counts, strict=True)}
    units, doubt = list(by_unit(failures).values()), False
    for groups in ([failures], units):
        runs = [[count_of[entry.row] for entry in own] for own in groups]
        if all(sorted(run) == list(range(1, len(run) + 1)) for run in runs):
            if all(_in_step(own, run, kind) for own, run in zip(groups, runs, strict=True)):
                return True
            doubt = True
    steps = [abs(later - earlier) for run in runs for earlier, later in pairwise(run)]
    ordered = all(sorted(run) == run or (role == "running" and sorted(run) == run[::-1]) for run in runs)
    if doubt or (ordered and 0 not in steps and 0 not in counts and 2 * steps.count(1) >= len(steps) > 0):
        template = gettext_noop(
            "Column %(column)s may number the failures, one a row, or count them over intervals of the test."
        )
        raise Question("counts", ("running", "intervals"), template, column=name)
    return False


def _in_step(failures: list[Entry], numbers: list[int], kind: str) -> bool:
    """Whether the numbers go the way that time does. At rising times, 3, 2, 1 are counts."""
    if numbers == sorted(numbers):
        return True
    times = [entry.value for _number, entry in sorted(zip(numbers, failures, strict=True), key=itemgetter(0))]
    if numbers == sorted(numbers, reverse=True):  # newest first, with room for the odd mistyped time
        return kind == "gaps" or times[0] < times[-1]
    return times == sorted(times)


def _increases(failures: list[Entry], totals: list[int], name: str, kind: str) -> list[int]:
    """What a running total has gained in each row."""
    total = {entry.row: count for entry, count in zip(failures, totals, strict=True)}
    gained = {}
    for own in by_unit(failures).values():
        before = 0
        for entry in own if kind == "gaps" else sorted(own, key=lambda each: (each.value, total[each.row])):
            gained[entry.row], before = total[entry.row] - before, total[entry.row]
    template = gettext_noop("Row %(row)d, column %(column)s: a running total cannot fall.")
    raise_all(ReadError(template, row=row, column=name) for row, gain in gained.items() if gain < 0)
    return [gained[entry.row] for entry in failures]


def _spread(failures: list[Entry], counts: list[int], role: str, name: str, notes: list[Message]) -> None:
    if sum(counts) > limits.MOST_ROWS:
        template = gettext_noop("Column %(column)s adds up to more than the limit of %(limit)s failures.")
        raise ReadError(template, column=name, limit=f"{limits.MOST_ROWS:,}")
    pairs = list(zip(failures, counts, strict=True))
    last = {unit: max(entry.value for entry in own) for unit, own in by_unit(failures).items()}
    # Under a vague header, ones with a zero at the very end are single failures.
    several = any(count > 1 or (count == 0 and entry.value < last[entry.unit]) for entry, count in pairs)
    grouped = role in ("grouped", "running") or (role == "tally" and several)
    for entry, count in pairs:
        entry.failures, entry.grouped = count, entry.grouped or grouped
        if count == 0:
            entry.event = "end" if entry.value == last[entry.unit] and not entry.grouped else "reading"
    if max(counts, default=0) > 1 and not failures[0].grouped:
        template = gettext_noop("Column %(column)s is read as the number of failures at each row's time.")
        notes.append(Message(template, column=name))


def _check_total(failures: list[Entry], table: Table, index: int, counted: str, choices: Choices) -> None:
    rows, name = {entry.row for entry in failures}, table.name(index)
    cells = {row: cell for row, cell in zip(table.numbers, table.column(index), strict=True) if row in rows}
    totals = dict(
        zip(cells, read_counts(list(cells.values()), list(cells), name, table, choices), strict=True)
    )
    highest = [max(totals[entry.row] for entry in own) for own in by_unit(failures).values()]
    added = sum(entry.failures for entry in failures)
    if highest and added not in (max(highest), sum(highest)):
        template = gettext_noop(
            "Column %(counts)s adds up to %(added)d, but the running total in column %(column)s reaches "
            "%(total)d. Correct or ignore one of them."
        )
        raise ReadError(template, counts=counted, added=added, column=name, total=max(highest))
