"""Lists, mappings and tables as the text of a box, typed or pasted from a spreadsheet."""

import csv
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .cells import plain, read_cell, read_entry, read_run, refusal, write_cell
from .shapes import Path, Shape

Names = tuple[str, ...]
Row = tuple[int, dict[Names, Any]]  # a line's number, and its values by column
OWNER: Names = ("",)  # the column that says whose row this is


class Box(ABC):
    """Reads and writes one input. `lines` says where each value that was read stood, for messages."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.lines: dict[Path, int] = {}
        self.owners: list[str] = []  # the names that grouped the rows, which the calculator never sees

    def read(self, text: str) -> Any:
        """None if nothing is given. An empty list has to be asked for, with the word "none"."""
        if plain(text) == _("none"):
            return {} if self.shape.kind == "mapping" else []
        lines = list(enumerate(text.splitlines(), 1))
        filled = [number for number, line in lines if line.strip()]
        return (self._read(lines[: filled[-1]]) or None) if filled else None

    def write(self, value: Any) -> str:
        return _("none") if value in ([], {}) else self._write(value)

    @abstractmethod
    def hint(self) -> str:
        """How to fill it in."""

    def columns(self) -> dict[str, Shape]:
        return {}

    @abstractmethod
    def _read(self, lines: list[tuple[int, str]]) -> Any:
        """From numbered lines, the last of which is not blank."""

    @abstractmethod
    def _write(self, value: Any) -> str:
        """None gives what an unused box shows."""


def box_for(shape: Shape) -> Box:
    if shape.kind == "mapping":
        return Pairs(shape)
    if not shape.item.parts:
        return Column(shape)
    return Grid(shape) if shape.item.kind == "list" and not shape.item.item.parts else Table(shape)


class Column(Box):
    """A list of single values."""

    def read(self, text: str) -> Any:
        values = super().read(text)
        return values[0] if self.shape.or_one and values and len(values) == 1 else values

    def hint(self) -> str:
        if self.shape.or_one:
            return _("One value, or several with spaces between.")
        if self.shape.item.kind == "string":
            return _("Paste a column, or type with spaces between. If a name has a space, use semicolons.")
        return _("Paste a column, or type with spaces between.")

    def _read(self, lines: list[tuple[int, str]]) -> list[Any]:
        item = self.shape.item
        if len(lines) > 1 and plain(lines[0][1]) in (plain(item.name), plain(_(item.title))):
            lines = lines[1:]
        if not any(line.strip() for _number, line in lines[:-1]):
            run = read_run(item, lines[-1][1])
            if len(lines) == 1 or len(run) > 1:  # one value under blank lines is a column with gaps
                return run
        values: list[Any] = []
        for number, line in lines:
            with _at(number, heading=number == 1 and line.strip()[:1].isalpha()):
                text = line.strip()
                # Two pasted columns, or 1 200 for 1200, would otherwise pass as more values.
                if "\t" in text or (item.kind != "string" and " " in text):
                    message = _("“%(text)s” is more than one value. Give one to a line, or all on one line.")
                    raise refusal(message, text)
                self.lines[(len(values),)] = number
                values.append(read_entry(item, text))
        return values

    def _write(self, value: Any) -> str:
        texts = [write_cell(each) for each in (value if isinstance(value, list) else [value])]
        return ("; " if any(" " in text for text in texts) else " ").join(texts)


class Grid(Box):
    """A list of lists of single values, one list to a line."""

    def hint(self) -> str:
        return _("One row to a line, with no header. Paste cells, or type with spaces between.")

    def _read(self, lines: list[tuple[int, str]]) -> list[Any]:
        rows: list[Any] = []
        for number, line in lines:
            if line.strip():
                self.lines[(len(rows),)] = number
                with _at(number):
                    rows.append(read_run(self.shape.item.item, line))
        return rows

    def _write(self, value: Any) -> str:
        return _aligned([[write_cell(each) for each in row] for row in value or []])


class Table(Box):
    """Objects under a header row. Where each holds a list, its rows share a name in a first column."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.cells = dict(shape.item.leaves())
        self.grouped = shape.item.has_list
        if self.grouped:
            title = _("Any name. The rows that share it belong together")
            self.cells = {
                OWNER: Shape("string", shape.name.removesuffix("s"), title, required=True),
                **self.cells,
            }

    def columns(self) -> dict[str, Shape]:
        return {self._heading(names): cell for names, cell in self.cells.items()}

    def hint(self) -> str:
        return _("A header row, then the rows. Paste cells, or type with | between.")

    def _heading(self, names: Names) -> str:
        name = self.cells[names].name
        return name if sum(cell.name == name for cell in self.cells.values()) == 1 else ".".join(names) or "#"

    def _read(self, lines: list[tuple[int, str]]) -> Any:
        rows = list(self._rows([(number, line) for number, line in lines if line.strip()]))
        groups: dict[object, list[Row]] = {}
        for row in rows:
            groups.setdefault(row[1][OWNER] if self.grouped else row[0], []).append(row)
        self.owners = list(map(str, groups)) if self.grouped else []
        return [self._build(self.shape.item, (), group, (n,)) for n, group in enumerate(groups.values())]

    def _rows(self, lines: list[tuple[int, str]]) -> Iterator[Row]:
        (number, first), *rest = lines
        commas = "," in first and not any(mark in first for mark in "\t|;")
        with _at(number):
            header = self._header(_split(first, commas, len(self.cells))[0])
        for number, line in rest:
            with _at(number):
                texts, marked = _split(line, commas, len(header))
                # Without a mark for each cell, there is no telling which one is missing.
                if any(texts[len(header) :]) or (len(texts) != len(header) and not marked):
                    message = _("The header has %(wanted)d cells and this row has %(found)d.")
                    raise ValidationError(message % {"wanted": len(header), "found": len(texts)})
            values = {}
            for names, text in zip(header, texts, strict=False):
                if text:
                    with _at(number, self._heading(names)):
                        values[names] = read_cell(self.cells[names], text)
            if values and OWNER in self.cells and OWNER not in values:
                with _at(number, self._heading(OWNER)):
                    raise ValidationError(_("Every row needs a name here."))
            if values:
                yield number, values

    def _header(self, texts: list[str]) -> list[Names]:
        known = {plain(_(cell.title)): names for names, cell in self.cells.items()}
        known |= {plain(self._heading(names)): names for names in self.cells}
        header: list[Names] = []
        while texts and not texts[-1]:
            texts.pop()
        for text in texts or [""]:
            if plain(text) not in known:
                message = _("“%(text)s” is not a column. Start with a header row, using: %(known)s.")
                raise refusal(message, text, known=", ".join(self.columns()))
            if known[plain(text)] in header:
                raise refusal(_("The column “%(text)s” is there twice."), text)
            header.append(known[plain(text)])
        return header

    def _build(self, shape: Shape, names: Names, rows: list[Row], path: Path) -> Any:
        """The value that some rows give for a shape, or None if its cells are all blank."""
        self.lines[path] = rows[0][0]
        if shape.kind == "record":
            parts = {
                part.name: self._build(part, (*names, part.name), rows, (*path, part.name))
                for part in shape.parts
            }
            needed: dict[str, Any] = {
                part.name: [] for part in shape.parts if part.kind == "list" and part.required
            }
            given = {name: value for name, value in parts.items() if value is not None}
            return needed | given if given or not names else None
        if shape.kind == "list":
            mine = [leaf for leaf, _cell in shape.leaves(names)]
            filled = [row for row in rows if any(leaf in row[1] for leaf in mine)]
            items = [self._build(shape.item, names, [row], (*path, n)) for n, row in enumerate(filled)]
            return items if items or not names else None
        found = [(number, values[names]) for number, values in rows if names in values]
        for number, value in found:
            if value != found[0][1]:
                with _at(number, self._heading(names)):
                    message = _("It differs from line %(line)d, which has the same name in the first column.")
                    raise ValidationError(message % {"line": found[0][0]})
        if not found:
            return None
        self.lines[path] = found[0][0]
        return found[0][1]

    def _write(self, value: Any) -> str:
        rows = [
            {OWNER: number, **row}
            for number, each in enumerate(value or [], 1)
            for row in _flat(self.shape.item, (), each)
        ]
        used = [names for names in self.cells if not rows or any(names in row for row in rows)]
        cells = [[write_cell(row.get(names)) for names in used] for row in rows]
        return _aligned([[self._heading(names) for names in used], *cells])


class Pairs(Table):
    """A mapping: a name and its value on each row."""

    def __init__(self, shape: Shape) -> None:
        Box.__init__(self, shape)
        self.cells = {OWNER: Shape("string", "name", _("Name"), required=True), (shape.name,): shape.item}

    def _header(self, texts: list[str]) -> list[Names]:
        """The first heading is free: it says what the names are of, such as "mode"."""
        free = len(texts) > 1 and plain(texts[0]) != plain(self.shape.name) and plain(texts[1]) != "name"
        return super()._header(["name", *texts[1:]] if free else texts)

    def _read(self, lines: list[tuple[int, str]]) -> Any:
        pairs = {}
        for number, values in self._rows([(number, line) for number, line in lines if line.strip()]):
            with _at(number):
                if values[OWNER] in pairs:
                    raise refusal(_("“%(text)s” is there twice."), values[OWNER])
                if len(values) < 2:
                    raise refusal(_("“%(text)s” has no value."), values[OWNER])
            pairs[values[OWNER]] = values[(self.shape.name,)]
            self.lines[(values[OWNER],)] = number
        return pairs

    def _write(self, value: Any) -> str:
        return _aligned(
            [list(self.columns()), *([name, write_cell(each)] for name, each in (value or {}).items())]
        )


@contextmanager
def _at(line: int, column: str = "", heading: bool = False) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        advice = " " + _("If it is a heading, take it out.") if heading else ""
        raise ValidationError(f"{place(line, column)}: {error.messages[0]}{advice}") from None


def place(line: int, column: str = "") -> str:
    return (_("Line %(line)d, %(column)s") if column else _("Line %(line)d")) % {
        "line": line,
        "column": column,
    }


def _split(line: str, commas: bool, width: int) -> tuple[list[str], bool]:
    """A row's cells, and whether a mark that no value contains parts them."""
    mark = next((mark for mark in "\t|;" if mark in line), "," if commas else None)
    if mark is None:
        return ([line.strip()] if width == 1 else line.split()), False
    try:
        texts = next(csv.reader([line], delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ValidationError(_("The quotation marks do not match, or a cell is too long.")) from None
    return [text.strip() for text in texts], mark != ","


def _flat(shape: Shape, names: Names, value: Any) -> list[dict[Names, Any]]:
    """The rows that hold a value. What is not in a list stands on the first of them."""
    if value is None:
        return [{}]
    if shape.kind == "list":
        return [row for each in value for row in _flat(shape.item, names, each)] or [{}]
    if shape.kind != "record":
        return [{names: value}]
    parts = [_flat(part, (*names, part.name), value.get(part.name)) for part in shape.parts]
    return [
        {leaf: each for rows in parts if n < len(rows) for leaf, each in rows[n].items()}
        for n in range(max(map(len, parts)))
    ]


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(len(row[n]) for row in rows if n < len(row)) for n in range(max(map(len, rows), default=0))]
    return "\n".join(" | ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
