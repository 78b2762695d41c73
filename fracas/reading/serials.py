"""Unit names that may be one unit's, such as P1, P-1 and P 01. Read as two, its hours would count twice."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from .choices import Choices
from .errors import Message, Question, ReadError, gettext_noop, listed, shown
from .tables import Table
from .words import Cell, folded, plain


def likenesses(name: Cell) -> set[str]:
    """What similar names share. Zeros go before and after the marks, as 7-01 is like both 7-1 and 701."""

    def unmarked(text: str) -> str:
        return re.sub(r"[\W_]+", "", text)

    def unpadded(text: str) -> str:
        return re.sub(r"(?<!\d)0+(?=\d)", "", text)

    text = folded(name)
    return {unmarked(unpadded(text)), unpadded(unmarked(text))} - {""}


def same_units(
    names: Iterable[str], serials: Collection[str], choices: Choices, notes: list[Message]
) -> dict[str, str]:
    """For each folded name that is another's, that other: a stored serial, or else an earlier name."""
    if choices.similar_units == "different":
        return {}
    met: dict[str, set[str]] = defaultdict(set)
    for serial in serials:
        for each in likenesses(serial):
            met[each].add(serial)
    seen, similar = set(map(folded, serials)), {}
    for name in names:
        if folded(name) in seen:
            continue
        seen.add(folded(name))
        own = likenesses(name)
        if others := sorted({other for each in own for other in met[each]}):
            similar[name] = others
        else:
            met |= {each: {name} for each in own}
    if not similar:
        return {}
    pairs = listed((f"{name} → {' / '.join(others)}" for name, others in similar.items()), 20)
    if choices.similar_units is None:
        template = gettext_noop(
            "Are these the same unit? The names differ only in spaces, punctuation or zeros: %(pairs)s. "
            "A unit under two names has its test time counted twice."
        )
        raise Question("similar_units", ("same", "different"), template, pairs=pairs)
    for name, others in similar.items():
        if len(others) > 1:
            template = gettext_noop('"%(name)s" may be any of %(units)s. Write it as the one that it is.')
            raise ReadError(template, name=shown(name), units=listed(others))
    notes.append(Message(gettext_noop("These are read as the same unit: %(pairs)s."), pairs=pairs))
    return {folded(name): others[0] for name, others in similar.items()}


def respelled(table: Table, column: int | None, choices: Choices, serials: Collection[str] = ()) -> Table:
    """The table with one name for each unit in that column: the stored one, or else the commonest."""
    if column is None or choices.clock == "shared":  # on which no unit has a time of its own
        return table
    cells, notes = Counter(table.column(column)), list(table.notes)
    same = same_units((plain(cell) for cell, _rows in cells.most_common()), serials, choices, notes)
    if not same:
        return table
    new = {cell: same[folded(cell)] for cell in cells if folded(cell) in same}
    rows = [
        (number, [*own[:column], new[cell], *own[column + 1 :]] if cell in new else own)
        for (number, own), cell in zip(table.rows, table.column(column), strict=True)
    ]
    return replace(table, rows=rows, notes=notes)
