"""The data behind every table and chart of a document, unrounded, a sheet for each."""

import io
from collections.abc import Iterator
from datetime import UTC, datetime

from django.utils.translation import gettext as _

from fracas.exporting import Sheet, Value, write_xlsx

from .document import Banner, Block, Cell, Chart, Column, Document, Paragraph, Table, Tiles

DRAWN_DATA = ("line", "point", "circle", "bar")  # the other marks are labels and grounds


def workbook(document: Document) -> bytes:
    index: list[list[Value]] = [
        [None, said] for said in (document.marking, document.header, document.byline, document.footer) if said
    ]
    sheets: list[Sheet] = []
    for block in document.blocks():
        if isinstance(block, Banner):
            index.append([None, f"{block.kicker}: {block.verdict}", block.sentence])
        elif not isinstance(block, Paragraph):
            label, note = ("", "") if isinstance(block, Tiles) else (block.label, block.note)
            headers, rows = _of_chart(block) if isinstance(block, Chart) else _of_table(_as_table(block))
            # Titles may be people's own words, and too long for a sheet's name: the first sheet has them.
            name = label or _("Data %d") % (1 + sum(each.name.startswith(_("Data")) for each in sheets))
            sheets.append(Sheet(name, headers, rows))
            index.append([name, block.title, note])
    file = io.BytesIO()
    write_xlsx(
        file, Sheet(_("Contents"), [_("Sheet"), _("What it holds").ljust(70), _("Note")], index), *sheets
    )
    return file.getvalue()


def _as_table(block: Block) -> Table:
    if isinstance(block, Table):
        return block
    assert isinstance(block, Tiles)
    rows = [[Cell(tile.label), tile.figure, Cell(tile.note)] for tile in block.tiles]
    return Table(block.title, list(map(Column, [_("Figure"), _("Value"), _("Note")])), rows)


def _of_table(table: Table) -> tuple[list[str], list[list[Value]]]:
    """A column's unit goes in its header or, where its figures differ in unit, in a column beside it."""
    headers: list[str] = []
    mixed = []
    for n, column in enumerate(table.columns):
        units = {row[n].unit for row in table.rows if row[n].value is not None}
        mixed.append(len(units) > 1)
        unit = "" if mixed[-1] else "".join(units)
        headers += [f"{column.title} ({unit})" if unit else column.title, *[_("Unit")] * mixed[-1]]

    def values(cell: Cell, with_unit: bool) -> list[Value]:
        return [cell.text if cell.value is None else cell.value, *[cell.unit] * with_unit]

    return headers, [
        [value for pair in zip(row, mixed, strict=True) for value in values(*pair)] for row in table.rows
    ]


def _of_chart(chart: Chart) -> tuple[list[str], list[list[Value]]]:
    spec = chart.spec
    if "encoding" in spec:  # bars
        return [_("Name"), _("Failures")], [[row["name"], row["count"]] for row in spec["data"]["values"]]
    layers = [layer for layer in spec["layer"] if layer["mark"]["type"] in DRAWN_DATA]
    axes = layers[0]["encoding"]
    dated = axes["x"]["type"] == "temporal"

    def points() -> Iterator[tuple[Value, ...]]:
        for layer in layers:
            for row in layer["data"]["values"]:
                x = datetime.fromtimestamp(row["x"] / 1000, UTC) if dated else row["x"]
                yield row.get("name") or row["text"], x, row["y"]

    headers = [_("Series"), _("Date (UTC)") if dated else axes["x"]["title"], axes["y"]["title"]]
    return headers, [list(point) for point in dict.fromkeys(points())]
