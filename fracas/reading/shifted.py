"""Rows that a stray separator has shifted, which are no wider than the rest: their last cell fell off."""

from collections import Counter
from dataclasses import replace

from .choices import Shifted
from .errors import Message, Question, gettext_noop, listed, shown
from .numbers import is_number
from .tables import Table
from .words import plain

FEWEST_ROWS = 20
_SAMPLE = 200


def about_shifted(table: Table, separator: str, chosen: Shifted | None) -> Table:
    """The table with such rows mended or skipped, or with the doubt about them."""
    for index in range(2, len(table.headers)):
        if not (positions := _shifted_into(table, index)):
            continue
        first, cells = table.rows[positions[0]]
        said = {"rows": listed(table.rows[n][0] for n in positions), "column": table.name(index)}
        if chosen is None:
            template = gettext_noop(
                'Row %(rows)s looks broken by a stray "%(separator)s": "%(value)s" has moved into column '
                "%(column)s, which holds numbers."
            )
            said |= {"separator": separator, "value": shown(cells[index])}
            doubt = Question("shifted", ("mend", "skip", "keep"), template, row=first, **said)
            return replace(table, doubt=doubt)
        rows = list(table.rows)
        text = max(range(index - 1), key=lambda each: _wordiness(table, each))
        for position in reversed(positions):
            number, cells = rows[position]
            if chosen == "skip":
                del rows[position]
            elif chosen == "mend":
                joined = separator.join(map(plain, cells[text : text + 2]))
                rows[position] = number, [*cells[:text], joined, *cells[text + 2 :]]
        template = {
            "mend": gettext_noop("Row %(rows)s is mended by joining two cells in column %(text)s."),
            "skip": gettext_noop("Row %(rows)s is broken, and is left out."),
            "keep": gettext_noop("Row %(rows)s looks broken, and is read as it stands."),
        }[chosen]
        note = Message(template, text=table.name(text), **said)
        return replace(table, rows=rows, notes=[*table.notes, note])
    return table


def _shifted_into(table: Table, index: int) -> list[int]:
    """The rows where a column of numbers holds one of the usual words of the column before it."""
    sample = replace(table, rows=table.rows[:_SAMPLE])
    numbers, left = (sum(map(is_number, sample.column(each))) for each in (index, index - 1))
    if len(sample.rows) < FEWEST_ROWS or numbers < 0.9 * len(sample.rows) or left > numbers / 2:
        return []
    before = table.column(index - 1)
    usual = {cell for cell, count in Counter(before).items() if count >= 5 and cell and not is_number(cell)}
    return [n for n, cell in enumerate(table.column(index)) if cell in usual and before[n] not in usual]


def _wordiness(table: Table, index: int) -> int:
    return sum(sum(map(str.isalpha, plain(cell))) for cell in set(table.column(index)[:_SAMPLE]))
