"""Numbers as people write them. One decimal mark holds for a whole column, so one cell can settle it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from . import limits
from .errors import MOST_PROBLEMS, Message, Question, ReadError, gettext_noop, raise_all, shown
from .words import Cell, life_unit, plain

DecimalMark = Literal["point", "comma"]


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{separator} '’]\d{{3}})+|\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_POINT, _COMMA = _grammar(".", ","), _grammar(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '’"), str.maketrans(",", ".", ". '’")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_NO_VALUE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n/?a|null|#[\w/]+[!?]|#n/a", re.IGNORECASE)


@dataclass(frozen=True)
class Numbers:
    values: list[float]
    life_unit: str | None
    notes: list[Message]


def is_number(cell: Cell) -> bool:
    return _readings(cell)[:2] != (None, None)


def stands_for_number(cell: Cell) -> bool:
    """A number, or what programs write for a missing one. Either shows that a row is no header."""
    return is_number(cell) or bool(_NO_VALUE.fullmatch(plain(cell)))


def read_numbers(
    cells: Sequence[Cell],
    rows: Sequence[int],
    column: str,
    *,
    unit: str | None = None,
    chosen: DecimalMark | None = None,
    usual: DecimalMark | None = None,
    rising: bool = False,
) -> Numbers:
    """A column of numbers, each zero or more and all in one unit.

    Where no cell settles the decimal mark, `usual` does, or else the order if the column should be `rising`.
    """
    points: list[float] = []
    commas: list[float] = []
    errors: list[ReadError] = []
    mark, unit_row, mark_row, doubtful = chosen, None, None, None
    for row, cell in zip(rows, cells, strict=True):
        point, comma, own_unit = _readings(cell)
        if own_unit and own_unit != unit:
            if unit:
                errors.append(mixed_units(row, own_unit, unit_row, unit))
            else:
                unit, unit_row = own_unit, row
        if point is not None and comma is not None:
            if point != comma and doubtful is None:
                doubtful = {"row": row, "column": column, "value": shown(cell)}
        elif point is not None or comma is not None:
            own: DecimalMark = "point" if comma is None else "comma"
            if mark is None:
                mark, mark_row = own, row
            elif own != mark:
                errors.append(_other_mark(row, column, cell, mark_row))
        else:
            errors.append(_not_a_number(row, column, cell))
        if len(errors) >= MOST_PROBLEMS:
            raise_all(errors)
        points.append(point or 0.0)
        commas.append(comma or 0.0)

    notes = []
    if mark is None and doubtful and not errors:
        mark = usual or (_by_order(points, commas) if rising else None)
        if mark is None:
            template = gettext_noop(
                "Row %(row)d, column %(column)s: the mark in %(value)s may set off decimals or thousands."
            )
            raise Question("decimal", ("point", "comma"), template, **doubtful)
        if (mark == "point") == ("," in plain(str(doubtful["value"]))):
            template = gettext_noop("The mark in %(value)s (row %(row)d) is read as setting off thousands.")
            notes.append(Message(template, **doubtful))
    values = commas if mark == "comma" else points
    for row, cell, value in zip(rows, cells, values, strict=True):
        if value and not limits.SMALLEST_TIME <= value <= limits.LARGEST_TIME:
            template = (
                gettext_noop("Row %(row)d, column %(column)s: %(value)s is below zero.")
                if value < 0
                else gettext_noop("Row %(row)d, column %(column)s: %(value)s is not from 1e-15 to 1e15.")
            )
            errors.append(ReadError(template, row=row, column=column, value=shown(cell)))
    raise_all(sorted(errors, key=lambda error: error.row or 0))
    return Numbers(values, unit, notes)


def mixed_units(row: int, unit: str, other_row: int | None, other: str) -> ReadError:
    template = (
        gettext_noop("Row %(row)d is in %(unit)s, but row %(other_row)d is in %(other)s. Use one unit.")
        if other_row
        else gettext_noop("Row %(row)d is in %(unit)s, but the header says %(other)s. Use one unit.")
    )
    return ReadError(template, row=row, unit=unit, other_row=other_row, other=other)


def _readings(cell: Cell) -> tuple[float | None, float | None, str | None]:
    """The value with a decimal point, the value with a decimal comma, and any unit beside it."""
    if isinstance(cell, float):
        return cell, cell, None
    if cell.isdecimal():
        return float(cell), float(cell), None
    if len(cell) > 60:
        return None, None, None
    text, unit = cell if cell.isascii() else plain(cell).replace("−", "-"), None
    if ":" in text and (found := _DURATION.fullmatch(text)):
        hours = int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600
        return hours, hours, "h"
    if not text[-1:].isdigit() and (found := _WITH_UNIT.fullmatch(text)) and (unit := life_unit(found[2])):
        text = found[1]
    return (
        float(text.translate(_FROM_POINT)) if _POINT.fullmatch(text) else None,
        float(text.translate(_FROM_COMMA)) if _COMMA.fullmatch(text) else None,
        unit,
    )


def _by_order(points: list[float], commas: list[float]) -> DecimalMark | None:
    """800, 950, 1.200 is in order only if the mark sets off thousands."""
    by_point, by_comma = (len({a < b for a, b in pairwise(v) if a != b}) <= 1 for v in (points, commas))
    return None if by_point == by_comma else "point" if by_point else "comma"


def _not_a_number(row: int, column: str, cell: Cell) -> ReadError:
    template = (
        gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a number.')
        if cell
        else gettext_noop("Row %(row)d, column %(column)s is empty, and needs a number.")
    )
    return ReadError(template, row=row, column=column, value=shown(cell))


def _other_mark(row: int, column: str, cell: Cell, other_row: int | None) -> ReadError:
    template = (
        gettext_noop(
            "Row %(row)d, column %(column)s: %(value)s has another decimal mark than row %(other_row)d."
        )
        if other_row
        else gettext_noop("Row %(row)d, column %(column)s: %(value)s does not have the chosen decimal mark.")
    )
    return ReadError(template, row=row, column=column, value=shown(cell), other_row=other_row)
