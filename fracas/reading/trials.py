"""The rows of a list of trials: how each went, how many it stands for, and their order."""

import re
from itertools import pairwise
from typing import Any

from .cells import Findings
from .choices import Choices
from .entries import no_unit, several
from .errors import Question, ReadError, gettext_noop, listed, raise_all, shown
from .events import MOST_CODES_ASKED, Event, code, two_valued
from .lines import Line, Values
from .tables import Table
from .vocabulary import meaning
from .words import Cell, plain


def trial_lines(
    table: Table, positions: dict[str, int], values: Values, choices: Choices, findings: Findings
) -> list[Line]:
    if "outcome" not in positions and "failed" not in positions:
        template = gettext_noop(
            "Trials need a column of outcomes, or one that counts the failures in each row."
        )
        raise ReadError(template)
    dated, units = values.get("date", {}), _configurations(table, values, choices, findings)
    failed: dict[int, int] = values.get("failed", {})
    outcomes = _outcomes(table, positions.get("outcome"), failed, choices)
    lines = [
        Line(row, units.get(row, ""), outcomes.get(row, "failure"), when=dated.get(row))
        for row in table.numbers
    ]
    if "trials" not in positions and "cumulative_trials" in positions:
        _check_one_total(
            lines, values.get("cumulative_trials", {}), table.name(positions["cumulative_trials"])
        )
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
        if outcome == "excluded":  # a 0 among the failures must not make it a success
            line.failures = line.trials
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
        elif not _agree(outcome, counted, line.trials):
            template = gettext_noop("Row %(row)d, column %(column)s: the count contradicts the outcome.")
        if template and not any(name in positions and name not in values for name in ("failed", "trials")):
            column = table.name(positions.get(field, positions.get("outcome", 0)))
            findings.problem(template, row=line.row, column=column)
    return lines


def _agree(outcome: Event | None, failed: int, trials: int) -> bool:
    if outcome == "excluded":
        return failed in (0, trials)
    return outcome is None or (outcome == "failure") == bool(failed)


def _configurations(table: Table, values: Values, choices: Choices, findings: Findings) -> dict[int, str]:
    """By row, but for those that go to the chosen one or the system's own."""
    named: dict[int, str] = values.get("unit", {})
    if not named or choices.serial:
        return named
    if not several(plain(name).casefold() for name in set(named.values())):
        return dict.fromkeys(table.numbers, next(iter(named.values())))
    with findings.collecting():
        raise_all(no_unit(row) for row in table.numbers if row not in named)
    return named


def _check_one_total(lines: list[Line], totals: dict[int, int], column: str) -> None:
    """Sorted together, totals that each configuration starts afresh would lose trials."""
    steps = [(a, b) for a, b in pairwise(lines) if a.row in totals and b.row in totals]
    rises = {totals[a.row] < totals[b.row] for a, b in steps if a.unit == b.unit}
    template = gettext_noop(
        "Row %(row)d, column %(column)s: the running total starts again. "
        "Let it run on, or give each row's own number in a column Trials."
    )
    if len(rises) == 1:
        against = (b for a, b in steps if (totals[a.row] < totals[b.row]) not in rises)
        raise_all(ReadError(template, row=line.row, column=column) for line in against)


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
