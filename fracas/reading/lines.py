"""The rows of a log or of a list of trials, in the terms in which they are stored."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

from .cells import Findings, text
from .choices import Choices
from .errors import Question, ReadError, gettext_noop, listed, raise_all, shown
from .events import MOST_CODES_ASKED, Event, code, two_valued
from .log import FailureLog
from .tables import Table
from .units import UnitHistory, less
from .vocabulary import meaning
from .words import Cell, plain

Values = dict[str, dict[int, Any]]


@dataclass(slots=True)
class Line:
    row: int  # 0 for an end that was chosen, and is in no row
    unit: str
    event: Event
    meter: float = 0.0
    when: datetime | None = None
    failures: int = 0  # that it stands for, excluded ones too
    since: float | None = None  # the meter after which failures that were only counted happened
    new_meter: float | None = None
    meters_before: int = 0  # how often the file has replaced the unit's meter by this row
    trials: int = 1
    no_tests: int = 0  # of its failures, where only some are excluded


def meter_lines(unit: UnitHistory, log: FailureLog, values: Values, choices: Choices) -> Iterator[Line]:
    dated, new_meters = values.get("date", {}), values.get("new_meter", {})
    name, replaced, meter = text(unit.name), 0, 0.0
    for position, entry in enumerate(unit.entries):
        old, meter = meter, unit.test_times[position] if log.times == "gaps" else entry.value
        if entry.event == "end" and choices.end is not None and len(log.units) == 1:
            meter = choices.end
        line = Line(entry.row, name, entry.event, meter, dated.get(entry.row), meters_before=replaced)
        line.new_meter = new_meters.get(entry.row)
        if entry.event in ("failure", "excluded"):
            line.failures = entry.failures
            if width := unit.window(position):
                line.since = less(meter, width)
        elif entry.event == "new-meter" and position == 0:
            line.event = "start"
        elif entry.event == "new-meter":
            line.meter, line.new_meter, replaced = old, meter, replaced + 1
        yield line
    if choices.end is not None and unit.entries and unit.entries[-1].event != "end":
        yield Line(0, name, "end", choices.end, meters_before=replaced)


def trial_lines(
    table: Table, positions: dict[str, int], values: Values, choices: Choices, findings: Findings
) -> list[Line]:
    if "outcome" not in positions and "failed" not in positions:
        template = gettext_noop(
            "Trials need a column of outcomes, or one that counts the failures in each row."
        )
        raise ReadError(template)
    dated, units = values.get("date", {}), values.get("unit", {})
    failed: dict[int, int] = values.get("failed", {})
    outcomes = _outcomes(table, positions.get("outcome"), failed, choices)
    lines = [
        Line(row, units.get(row, ""), outcomes.get(row, "failure"), when=dated.get(row))
        for row in table.numbers
    ]
    lines = _in_order(lines, table, positions, values, findings)
    sizes = values.get("trials") or _sizes(lines, values.get("cumulative_trials", {}))
    if sizes and (unsized := [line.row for line in lines if line.row not in sizes]):
        findings.note(
            gettext_noop("Rows with no number of trials are one each: %(rows)s."), rows=listed(unsized)
        )
    for line in lines:
        line.trials, outcome = sizes.get(line.row, 1), outcomes.get(line.row)
        line.failures = failed.get(line.row, 0 if outcome == "success" else line.trials)
        counted, line.no_tests = line.failures, values.get("no_tests", {}).get(line.row, 0)
        line.failures += line.no_tests
        template = ""
        field = "failed"
        if line.row not in failed and outcome is None:
            template = gettext_noop("Row %(row)d, column %(column)s does not say how the trial went.")
        elif line.trials < 1:
            template = gettext_noop("Row %(row)d, column %(column)s: the row adds no trial.")
            field = "trials" if "trials" in positions else "cumulative_trials"
        elif line.row not in failed and outcome == "failure" and line.trials > 1:
            template = gettext_noop(
                "Row %(row)d is a group of trials. Add a column Failures for how many failed."
            )
        elif line.failures > line.trials:
            template = gettext_noop(
                "Row %(row)d, column %(column)s: there cannot be more failures than trials."
            )
        elif outcome in ("success", "failure") and (outcome == "failure") != bool(counted):
            template = gettext_noop("Row %(row)d, column %(column)s: the count contradicts the outcome.")
        if template and not any(name in positions and name not in values for name in ("failed", "trials")):
            column = table.name(positions.get(field, positions.get("outcome", 0)))
            findings.problem(template, row=line.row, column=column)
    return lines


def _outcomes(table: Table, index: int | None, failed: dict[int, int], choices: Choices) -> dict[int, Event]:
    """By row. Beside a count of the failures, words that are not known do no harm."""
    if index is None:
        return {}
    cells = dict(zip(table.numbers, table.column(index), strict=True))
    told: dict[str, Event] = {code(name): event for name, event in choices.events.items()}
    codes = {code(cell) for cell in set(cells.values())} - {""}
    if two_valued(codes) and len(given := codes & told.keys()) == 1:
        told |= dict.fromkeys(codes - given, "success" if told[min(given)] == "failure" else "failure")
    known: dict[Cell, Any] = {
        cell: told.get(code(cell)) or meaning("outcome", cell) or (cell != "" and told.get("*"))
        for cell in set(cells.values())
    }
    unknown = {cell: row for row, cell in reversed(cells.items()) if row not in failed and not known[cell]}
    unknown.pop("", None)
    template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" may be a success or a failure.')
    raise_all(
        Question("events", [shown(cell)], template, row=row, column=table.name(index), value=shown(cell))
        for cell, row in sorted(unknown.items(), key=lambda pair: pair[1])[:MOST_CODES_ASKED]
    )
    return {
        row: known[cell] if known[cell] in ("failure", "excluded") else "success"
        for row, cell in cells.items()
        if known[cell]
    }


def _in_order(
    lines: list[Line], table: Table, positions: dict[str, int], values: Values, findings: Findings
) -> list[Line]:
    """Oldest first, by what the sheet has: a running total, dates, numbers, or only the order of its rows."""
    totals = values.get("cumulative_trials", {})
    if len(totals) == len(lines):
        return sorted(lines, key=lambda line: totals[line.row])
    moments = [line.when.timestamp() for line in lines if line.when]
    cells = table.column(positions["number"]) if "number" in positions else []
    numbers = [int(found[1]) for cell in cells if (found := re.fullmatch(r"\D*(\d{1,9})", plain(cell)))]
    falling = len(set(moments)) > 1 and all(a >= b for a, b in pairwise(moments))
    ordered = lines[::-1] if falling else lines
    # Numbers that rise while the dates fall only give each row's place in the file.
    if len(set(numbers)) == len(lines) and not (falling and numbers == sorted(numbers)):
        ordered = [
            line for _number, line in sorted(zip(numbers, lines, strict=True), key=lambda pair: pair[0])
        ]
    if moments:  # an undated trial counts as run when it was recorded
        ordered = sorted(ordered, key=lambda line: line.when.timestamp() if line.when else float("inf"))
    if ordered != lines:
        findings.note(gettext_noop("The trials were put in order by their dates or numbers."))
    return ordered


def _sizes(lines: list[Line], totals: dict[int, int]) -> dict[int, int]:
    """The trials in each row, from their running total. A row that lacks its total adds none."""
    if not totals:
        return {}
    sizes, before = {}, 0
    for line in lines:
        total = totals.get(line.row, before)
        sizes[line.row], before = total - before, total
    return sizes
