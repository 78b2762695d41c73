"""CSV, TSV and cells pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from . import limits
from .choices import Choices
from .errors import Question, ReadError, gettext_noop, raise_all
from .numbers import is_number
from .shifted import about_shifted
from .tables import HEADER_WITHIN, Row, Table, find_header, known_names, table_of, width
from .words import unguarded

_SEPARATORS = "\t;,|"  # in a tie the first wins: a comma may be part of a number
_SAMPLE = 2**18


def read_delimited(text: str, choices: Choices) -> Table:
    # Either tells whether a bare line such as 12,5 is one number or two.
    decimal, columns_meant = choices.decimal, choices.time_column is not None or bool(choices.columns)
    if declared := re.match(r'"?sep=([^\r\n"])"?(?:\r\n?|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]  # Excel does not number this line
    else:
        separator = max(_SEPARATORS, key=lambda each: _fitness(text[:_SAMPLE], each))
        lines = text[:_SAMPLE].split()[:HEADER_WITHIN]
        if separator == "," and all("," in line and is_number(line) for line in lines) and not columns_meant:
            if decimal is None:
                template = gettext_noop(
                    "A row such as %(value)s may be one number or two columns. If two, add a header row."
                )
                raise Question("decimal", ("point", "comma"), template, value=lines[0])
            separator = "\t"
    limits.check_size(0, text.count(separator))
    if max(text.count("\n"), text.count("\r")) > limits.MOST_ROWS:  # some may be inside quotes
        limits.check_size(sum(1 for _ in islice(_records(text, separator), limits.MOST_ROWS + 1)), 0)

    rows = list(_rows(text, separator))
    if "'" in text:
        rows = [(number, list(map(unguarded, cells))) for number, cells in rows]
    table = table_of(rows, usual_decimal="point" if separator == "," else None)
    if any(table.headers):
        _check_widths(rows, table)
    return about_shifted(table, separator, choices.shifted)


def _records(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    # Unless it is strict, the parser lets one unclosed quote swallow every later row.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error:
        if strict:
            template = gettext_noop("Row %(row)d has a stray quotation mark, or a cell that is far too long.")
            raise ReadError(template, row=number + 1) from None


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    for number, raw in _records(text, separator, strict):
        cells = [cell.strip() for cell in raw]
        if "".join(cells).strip(_SEPARATORS) and not cells[0].startswith("```"):
            yield number, cells


def _fitness(text: str, separator: str) -> tuple[int, int, bool]:
    """The right separator shows the most known headers, over the most rows that match them."""
    rows = list(islice(_rows(text, separator, strict=False), 2 * HEADER_WITHIN))
    names, start = find_header(rows)
    body = [cells for _, cells in rows[start:]]
    columns = len(names or (body[0] if body else ()))
    matching = sum(
        (width(cells) <= columns if names else len(cells) == columns) and any(map(is_number, cells))
        for cells in body
    )
    return known_names(names), matching, columns > 1


def _check_widths(rows: Sequence[Row], table: Table) -> None:
    """A separator inside a value shifts the cells after it, and 1,200 would be read as 1."""
    columns = len(find_header(rows)[0])
    template = gettext_noop(
        "Row %(row)d has %(cells)d cells under a header of %(columns)d. "
        "Put a value that contains the separator in quotation marks."
    )
    raise_all(
        ReadError(template, row=number, cells=width(cells), columns=columns)
        for number, cells in table.rows
        if len(cells) > columns and width(cells) > columns
    )
