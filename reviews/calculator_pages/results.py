"""A calculator's results, laid out for a page: notes, figures and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from fracas import figures

from ..calculators.declaration import Calculator, Result
from .shapes import shape_of
from .words import worded

MOST_ROWS = 500
NOTES = ("note", "withheld")  # sentences, which need no label


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    length: int  # before it was cut to MOST_ROWS


@dataclass
class Shown:
    notes: list[str] = field(default_factory=list)
    figures: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # the labels of results that these inputs do not give


def shown(calculator: Calculator[Any], inputs: Mapping[str, Any], result: Result) -> Shown:
    """In the order of the calculator's labels. `inputs` has its defaults filled in."""
    page = Shown()
    lists: dict[str, list[Any]] = {}
    for name in [*(name for name in calculator.labels if name in result), *result.keys() - calculator.labels]:
        value, label = result[name], _label(calculator, name)
        if name in NOTES or (isinstance(value, str) and value.endswith(".")):
            page.notes += [_(value)] if value else []
        elif value is None:
            page.absent.append(label)
        elif isinstance(value, str):
            page.figures.append((label, worded(value)))
        elif not isinstance(value, list | tuple):
            page.figures.append((label, _written(calculator, name, value, typed=value == inputs.get(name))))
        elif value and isinstance(value[0], dict):
            columns = {key: [row.get(key) for row in value] for key in value[0]}
            page.tables.append(_table(calculator, label, columns))
        elif value:
            lists[name] = list(value)
    page.tables[:0] = [
        _table(calculator, "", columns) for columns in _side_by_side(calculator, inputs, lists)
    ]
    return page


def _side_by_side(
    calculator: Calculator[Any], inputs: Mapping[str, Any], lists: dict[str, list[Any]]
) -> list[dict[str, list[Any]]]:
    """The declared tables, then the other lists, with neighbours of one length together under row numbers."""
    declared = [
        {name: lists.pop(name) if name in lists else _column(inputs, name) for name in names}
        for names in calculator.tables
        if all(name in lists or name.startswith("inputs.") for name in names)
    ]
    others: list[dict[str, list[Any]]] = []
    for name, values in lists.items():
        if not others or len(others[-1]["#"]) != len(values):
            others.append({"#": list(range(1, len(values) + 1))})
        others[-1][name] = values
    return declared + others


def _column(inputs: Mapping[str, Any], name: str) -> list[Any]:
    _inputs, key, *inner = name.split(".")
    return [each[inner[0]] if inner else each for each in inputs[key]]


def _table(calculator: Calculator[Any], title: str, columns: Mapping[str, Sequence[Any]]) -> Table:
    cells = [
        [_written(calculator, name, value, typed=name.startswith("inputs.")) for value in values[:MOST_ROWS]]
        for name, values in columns.items()
    ]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return Table(title, [_label(calculator, name) for name in columns], rows, max(map(len, columns.values())))


def _label(calculator: Calculator[Any], name: str) -> str:
    if name.startswith("inputs."):
        return _(dict(shape_of(calculator.schema).leaves())[tuple(name.split(".")[1:])].title)
    return _(calculator.labels[name]) if name in calculator.labels else worded(name)


def _written(calculator: Calculator[Any], name: str, value: Any, typed: bool) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, str):
        return value
    if typed or isinstance(value, int):
        return figures.exact(value)
    if name in calculator.rounded_up:
        return figures.rounded_up(value)
    return figures.beside(value, 1)  # a reliability of 0.99996 is not 1
