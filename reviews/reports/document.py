"""The one description of a document, from which the web page, PDF, DOCX and workbook are all written.

Its text is plain: no writer may read markup in it. As JSON it is stored with each report, for its web page.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, Literal

from django.utils.translation import gettext as _

from fracas.choices import SYMBOLS

from ..charts.parts import Spec

# What a reader gets. The workbook has everything.
MOST_ROWS = 500  # of a table that is printed whole
FIRST_ROWS = 100  # of a longer one
LONGEST_CELL = 1000  # characters

# For each tone, the colour of its text and of its ground. They are those of the pages.
TONES = {
    "": ("1559A8", "E9F1FB"),
    "success": ("17663A", "E4F4EA"),
    "warning": ("7A5200", "FDF3D7"),
    "extend": ("A03F00", "FDEADB"),
    "error": ("B01C25", "FDE9EA"),
    "no_plan": ("535F6E", "EAEDF1"),
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # unrounded, for the workbook
    unit: str = ""
    tone: str = ""


@dataclass(frozen=True)
class Column:
    title: str
    # Prose takes the width that is left. An extra column is in the workbook only.
    kind: Literal["prose", "name", "whole", "number", "extra"] = "number"


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "note", "caution", "quote", "decision", "subheading"] = "body"
    label: str = ""  # leads it, in bold
    kind: str = "paragraph"


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    total: bool = False  # whether the last row sums the others
    more: int = 0  # rows left off
    extra: bool = False  # in the workbook only
    label: str = ""  # such as Table 3
    kind: str = "table"


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    title: str
    spec: Spec
    note: str = ""
    label: str = ""
    kind: str = "chart"


@dataclass(frozen=True)
class Banner:
    kicker: str
    verdict: str
    sentence: str
    tone: str
    kind: str = "banner"


@dataclass(frozen=True)
class Tile:
    label: str
    figure: Cell
    note: str


@dataclass(frozen=True)
class Tiles:
    title: str
    tiles: Sequence[Tile]
    kind: str = "tiles"


Block = Paragraph | Table | Chart | Banner | Tiles


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    kicker: str
    title: str
    byline: str
    marking: str
    header: str  # these two are on every page, with the marking and the page's number
    footer: str
    made_at: str
    front: Sequence[Block]  # page one
    sections: Sequence[Section] = ()
    landscape: bool = False
    words: dict[str, str] = field(
        default_factory=lambda: {"contents": _("Contents"), "page": _("Page"), "of": _("of")}
    )

    def blocks(self) -> Iterator[Block]:
        yield from self.front
        for section in self.sections:
            yield from section.blocks

    def charts(self) -> list[Chart]:
        return [block for block in self.blocks() if isinstance(block, Chart)]

    def numbered(self) -> "Document":
        """With a label on each table and chart after page one, which a board can ask about by number."""
        counts, names = {"table": 0, "chart": 0}, {"table": _("Table %d"), "chart": _("Figure %d")}

        def labelled(block: Block) -> Block:
            if not (isinstance(block, Chart) or (isinstance(block, Table) and not block.extra)):
                return block
            counts[block.kind] += 1
            return replace(block, label=names[block.kind] % counts[block.kind])

        sections = [replace(each, blocks=list(map(labelled, each.blocks))) for each in self.sections]
        return replace(self, sections=sections)

    def for_reading(self) -> dict[str, Any]:
        """As plain data, less what only the workbook has room for."""

        def kept(blocks: Sequence[Block]) -> list[Block]:
            shown = [each for each in blocks if not (isinstance(each, Table) and each.extra)]
            return [_abridged(each) if isinstance(each, Table) else each for each in shown]

        sections = [replace(each, blocks=kept(each.blocks)) for each in self.sections]
        units = "|".join(re.escape(str(each)) for each in (*SYMBOLS.values(), _("trial")))
        before_unit = re.compile(rf"(?<=\d) (?=(?:{units})\b)")
        return dict(_unbroken(_plain(replace(self, front=kept(self.front), sections=sections)), before_unit))


def rows_printed(count: int) -> int:
    return count if count <= MOST_ROWS else FIRST_ROWS


def printable(text: str) -> str:
    """Without the control characters that a word processor's file cannot hold."""
    return _UNPRINTABLE.sub("", text)


def _abridged(table: Table) -> Table:
    shown = [n for n, column in enumerate(table.columns) if column.kind != "extra"]
    body = table.rows[: len(table.rows) - table.total]
    kept = rows_printed(len(body) + table.more)
    rows = [[row[n] for n in shown] for row in [*body[:kept], *table.rows[len(body) :]]]
    notes, more = [table.note], table.more + len(body[kept:])
    if more:
        message = _("These are the first %(kept)d rows. The workbook has all %(all)s.")
        notes.append(message % {"kept": kept, "all": f"{kept + more:,}"})
    if any(len(cell.text) > LONGEST_CELL for row in rows for cell in row):
        notes.append(_("Long texts are cut short here, and whole in the workbook."))
        rows = [
            [Cell(f"{cell.text[:LONGEST_CELL]}…") if cell.text[LONGEST_CELL:] else cell for cell in row]
            for row in rows
        ]
    columns = [table.columns[n] for n in shown]
    return replace(table, columns=columns, rows=rows, note=" ".join(notes).strip(), more=more)


def _plain(value: Any) -> Any:
    if isinstance(value, Cell):
        return {"text": printable(value.text), "tone": value.tone}
    if isinstance(value, Table):  # each cell says what its column is, which a page's template cannot look up
        kinds = [{"kind": column.kind} for column in value.columns]
        rows = [[_plain(cell) | kind for cell, kind in zip(row, kinds, strict=True)] for row in value.rows]
        return _plain(vars(value) | {"rows": []}) | {"rows": rows}
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return printable(value) if isinstance(value, str) else value


def _unbroken(value: Any, spaces: re.Pattern[str]) -> Any:
    """So that no line ends at one of these spaces. A chart's own text never wraps."""
    if isinstance(value, dict):
        return {name: each if name == "spec" else _unbroken(each, spaces) for name, each in value.items()}
    if isinstance(value, list):
        return [_unbroken(each, spaces) for each in value]
    return spaces.sub("\u00a0", value) if isinstance(value, str) else value
