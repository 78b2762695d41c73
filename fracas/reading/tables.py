"""Finds the table in a grid of cells: its header, under any title, and its rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .dates import is_date
from .errors import Message, Question, gettext_noop, listed, shown
from .fields import KNOWN, TELLING, spellings
from .headers import header
from .numbers import DecimalMark, is_number, stands_for_number
from .words import Cell, key, keys, life_unit, plain

Row = tuple[int, Sequence[Cell]]  # its number as a spreadsheet shows it, and its cells

HEADER_WITHIN = 100  # rows
_SUMMARIES = keys("total, totals, grand total, sum, average, mean, 합계, 총계, 계, 평균")


@dataclass(frozen=True)
class Table:
    headers: list[str]  # one for each column; empty where it has none
    rows: list[Row]
    sheet: str | None = None
    usual_decimal: DecimalMark | None = None  # what the file's format suggests
    notes: list[Message] = field(default_factory=list)
    sheets: Sequence[str] = ()  # of its workbook
    doubt: Question | None = None  # about a row that can be read, but perhaps not as it was meant

    @property
    def numbers(self) -> list[int]:
        return [number for number, _ in self.rows]

    def column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def name(self, index: int) -> str:
        return shown(self.headers[index]) or letter(index)

    def find(self, name: str) -> list[int]:
        """The columns with this header; failing that, with this header but for its unit, or this letter."""
        spellings = (
            (plain(name), self.headers),
            (key(name), [key(text) for text in self.headers]),
            (key(name), [key(text.replace("[", "(").partition("(")[0]) for text in self.headers]),
            (name.upper(), [letter(index) for index in range(len(self.headers))]),
        )
        for wanted, texts in spellings:
            if wanted and wanted in texts:
                return [index for index, text in enumerate(texts) if text == wanted]
        return []


def letter(index: int) -> str:
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def width(cells: Sequence[Cell]) -> int:
    """How far the row's last value lies."""
    count = len(cells)
    while count and cells[count - 1] == "":
        count -= 1
    return count


def known_names(cells: Iterable[Cell]) -> int:
    """How many cells are known headers. It is no header without a time, a date, a mode or an outcome."""
    names = [(header(cell).role, spellings(cell)) for cell in cells if isinstance(cell, str) and cell]
    if not any(role in ("time", "date") or own & TELLING for role, own in names):
        return 0
    return sum(bool(role or own & KNOWN) for role, own in names)


def find_header(rows: Sequence[Row]) -> tuple[list[str], int]:
    """The column names, if any, and the position of the first row of data."""
    best, most, data = None, 1, None
    for position, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        filled = _filled(cells)
        if any(map(stands_for_number, filled)):
            data = position if data is None else data
            # A label and its number may be a detail above the header; anything more is data.
            if stands_for_number(filled[0]) or (best is not None and len(cells) >= len(rows[best][1]) > 2):
                break
        elif (count := known_names(filled)) >= most + (best is not None and data is not None):
            if best == position - 1 and _is_units(cells):
                continue
            if best is not None and count == most and not _takes_over(rows[best][1], rows[position:]):
                continue
            best, most, data = position, count, None
    if best is None:
        start = min(len(rows), 1) if data is None else data
        if not start or not _names_every_column(rows[start - 1][1], rows[start : start + 1]):
            return [], _first_of_block(rows, start)
        best = start - 1
    names = [plain(cell) for cell in rows[best][1]]
    if best + 1 < len(rows) and _gives_units(names, below := rows[best + 1][1], rows[best + 2 : best + 3]):
        for index, unit in enumerate(below[: len(names)]):
            if life_unit(unit) and header(names[index]).life_unit != life_unit(unit):
                names[index] += f" ({plain(unit).strip('()[]')})"
        return names, best + 2
    return names, best + 1


def table_of(
    rows: Sequence[Row], sheet: str | None = None, usual_decimal: DecimalMark | None = None
) -> Table:
    """`rows` leaves out the empty ones."""
    names, start = find_header(rows)
    notes, body = [], list(rows[start:])
    if start and not names:
        template = gettext_noop("The table has no header, and is read from row %(row)d.")
        notes += [Message(template, row=number) for number, _ in body[:1]]
    elif start > 2:  # more than a title, so perhaps another table
        template = gettext_noop("The table is read from row %(row)d. What is above its header is left out.")
        notes += [Message(template, row=number) for number, _ in body[:1]]
    if names and (again := _headers_again(names, body)):
        notes.append(Message(gettext_noop("The header comes again in rows %(rows)s."), rows=listed(again)))
        body = [row for row in body if row[0] not in again]
    while body and _is_summary(body[-1][1]):
        notes.append(Message(gettext_noop("Row %(row)d is a summary, and is left out."), row=body.pop()[0]))
    columns = max(width(names), max((width(cells) for _, cells in body), default=0))
    if columns == 1 and body:
        # In a lone column, an empty row may be a failure whose time was never filled in.
        first = rows[start - 1][0] + 1 if names else body[0][0]
        if empty := sorted(set(range(first, body[-1][0])) - {number for number, _ in body}):
            notes.append(Message(gettext_noop("Empty rows are skipped: %(rows)s."), rows=listed(empty)))
    return Table((names + [""] * columns)[:columns], body, sheet, usual_decimal, notes)


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _takes_over(found: Sequence[Cell], rows: Sequence[Row]) -> bool:
    """Whether the first of these rows is the header, and an earlier one as good was only a title.

    It is not if it repeats that one, or is a word among words, as the X of a no-test is.
    """
    cells = rows[0][1]
    if _keys(cells) == _keys(found):
        return False
    below = (cell for _, row in rows[1:3] for cell in row)
    return bool(TELLING & set(_keys(cells))) or any(stands_for_number(c) or is_date(c) for c in below)


def _headers_again(names: list[str], body: Sequence[Row]) -> dict[int, None]:
    """The rows that repeat the header, as on each page of a printout or where two files were joined."""
    first, wanted = next((name for name in names if name), "").casefold(), _keys(names)
    index = next((n for n, name in enumerate(names) if name), 0)
    likely = (row for row in body if index < len(row[1]) and str(row[1][index]).casefold() == first)
    return dict.fromkeys(number for number, cells in likely if _keys(cells) == wanted)


def _keys(cells: Sequence[Cell]) -> list[str]:
    return list(map(key, _filled(cells)))


def _is_units(cells: Sequence[Cell]) -> bool:
    """A row of units, with a dash or nothing for a column that has none."""
    filled = [plain(cell) for cell in cells if key(cell)]
    return all(map(life_unit, filled)) or all(text[0] + text[-1] in ("()", "[]") for text in filled)


def _gives_units(names: list[str], cells: Sequence[Cell], data: Sequence[Row]) -> bool:
    """Units belong to numbers: beneath Result, an S is a success and not seconds."""
    named = [index for index, cell in enumerate(cells[: len(names)]) if key(cell)]
    below = data[0][1] if data else ()
    numeric = (header(names[n]).role == "time" or (n < len(below) and is_number(below[n])) for n in named)
    return _is_units(cells) and (not named or any(numeric))


def _names_every_column(cells: Sequence[Cell], data: Sequence[Row]) -> bool:
    below = len(_filled(data[0][1])) if data else 1
    return len(_filled(cells)) >= below and not any(map(is_date, cells))


def _first_of_block(rows: Sequence[Row], start: int) -> int:
    """Rows with several cells just above the first number are data that lack theirs, not a title."""
    while start and len(rows[start - 1][1]) > 1 and len(_filled(rows[start - 1][1])) > 1:
        start -= 1
    return start


def _is_summary(cells: Sequence[Cell]) -> bool:
    texts = [cell for cell in _filled(cells) if not is_number(cell)]
    return len(texts) == 1 and key(texts[0]) in _SUMMARIES and texts[0] == _filled(cells)[0]
