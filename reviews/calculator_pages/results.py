"""A calculator's results, laid out for a page: notes, figures and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from fracas import figures

from ..calculators.declaration import Calculator, Result
from .shapes import Shape, shape_of
from .words import worded

MOST_ROWS = 500
NOTES = ("note", "withheld")  # sentences, which need no label
SIMULATED = ("best_chance", "what_if_chance")  # good to a whole percent

Cell = tuple[str, bool]  # its text, and whether its column holds words rather than numbers


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[Cell]
    rows: list[list[Cell]]
    length: int  # before it was cut to MOST_ROWS


class Shown:
    """In the order of the calculator's labels. `inputs` has its defaults filled in."""

    def __init__(self, calculator: Calculator[Any], inputs: Mapping[str, Any], result: Result) -> None:
        self._calculator, self._inputs = calculator, inputs
        self._names = set(_names(shape_of(calculator.schema), inputs))
        self.notes: list[str] = []
        self.figures: list[tuple[str, str]] = []
        self.tables: list[Table] = []
        self.absent: list[str] = []  # the labels of results that these inputs do not give

        solved = result.get("solved_for", "")
        self.solved = solved and self._label(solved)  # the label of the figure that was asked for

        lists: dict[str, list[Any]] = {}
        for name in dict.fromkeys([solved, *calculator.labels, *result]):
            if name not in result or name == "solved_for":
                continue
            value, label = result[name], self._label(name)
            if name in NOTES or (isinstance(value, str) and value.endswith(".") and value not in self._names):
                self.notes += [_(value)] if value else []
            elif value is None:
                self.absent.append(label)
            elif not isinstance(value, list | tuple):
                self.figures.append((label, self._written(name, value, typed=value == inputs.get(name))))
            elif value and isinstance(value[0], dict):
                keys = dict.fromkeys(key for row in value for key in row)
                self.tables.append(self._table(label, {key: [row.get(key) for row in value] for key in keys}))
            elif value:
                lists[name] = list(value)
        self.tables[:0] = [self._table("", columns) for columns in self._side_by_side(lists)]

    def _side_by_side(self, lists: dict[str, list[Any]]) -> list[dict[str, list[Any]]]:
        """The declared tables, then the other lists, with neighbours of one length under row numbers."""
        tables = []
        for names in self._calculator.tables:
            if any(name in lists for name in names):
                columns = {name: lists.get(name) or self._input_column(name) for name in names}
                tables.append({name: values for name, values in columns.items() if values})
        placed = {name for table in tables for name in table}
        others: list[dict[str, list[Any]]] = []
        for name, values in lists.items():
            if name in placed:
                continue
            if not others or len(others[-1]["#"]) != len(values):
                others.append({"#": list(range(1, len(values) + 1))})
            others[-1][name] = values
        return tables + others

    def _input_column(self, name: str) -> list[Any]:
        if not name.startswith("inputs."):
            return []
        _inputs, key, *inner = name.split(".")
        given = self._inputs[key]
        return [each[inner[0]] if inner else each for each in given] if isinstance(given, list) else []

    def _table(self, title: str, columns: Mapping[str, Sequence[Any]]) -> Table:
        columns = {
            name: values for name, values in columns.items() if any(each is not None for each in values)
        }
        words = {name: any(isinstance(each, str) for each in values) for name, values in columns.items()}
        rows = [
            [
                (self._written(name, value, typed=name.startswith("inputs.")), words[name])
                for name, value in zip(columns, row, strict=True)
            ]
            for row in zip_longest(*(values[:MOST_ROWS] for values in columns.values()))
        ]
        headings = [(self._label(name), words[name]) for name in columns]
        return Table(title, headings, rows, max(map(len, columns.values()), default=0))

    def _label(self, name: str) -> str:
        if name.startswith("inputs."):
            return _(dict(shape_of(self._calculator.schema).leaves())[tuple(name.split(".")[1:])].title)
        return _(self._calculator.labels[name]) if name in self._calculator.labels else worded(name)

    def _written(self, name: str, value: Any, typed: bool) -> str:
        if value is None:
            return "–"
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        if isinstance(value, str):
            return value if value in self._names else worded(value)
        if typed or isinstance(value, int):
            return figures.exact(value)
        if name in self._calculator.rounded_up:
            return figures.rounded_up(value)
        if name in SIMULATED:
            return figures.chance(value)
        if 0.999 < value < 1 - 1e-9:  # 0.99991 and 0.99994 are not the same reliability
            return figures.reliability(value)
        return figures.beside(value, 1)


def _names(shape: Shape, value: Any) -> Iterator[str]:
    """The user's own words among the inputs, which are shown as typed and never taken for a code."""
    if shape.kind == "string" and isinstance(value, str):
        yield value
    elif shape.kind == "record" and value:
        for part in shape.parts:
            yield from _names(part, value.get(part.name))
    elif shape.kind == "mapping" and value:
        yield from value
    elif shape.kind == "list" and isinstance(value, list):
        for each in value:
            yield from _names(shape.item, each)
