"""From a file's bytes to its one table. The content tells the format; the file's name is never trusted."""

from dataclasses import replace

from . import limits
from .choices import Choices
from .decoding import decode, encoding_of, not_western
from .delimited import read_delimited
from .errors import Message, Question, ReadError, gettext_noop, listed, shown
from .numbers import is_number
from .tables import HEADER_WITHIN, Table, known_names, table_of
from .words import plain
from .workbook import Workbook, other_format

_CODE_PAGES = ("cp932", "gbk", "cp1251", "cp949", "cp1252")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(content: bytes, choices: Choices) -> Table:
    limits.check_file(content)
    if content.startswith(_OLD_OFFICE):
        raise other_format()
    if content.startswith(_ZIP):
        book = Workbook(content)
        table = replace(_sheet(book, choices), sheets=book.names)
    else:
        text = decode(content, encoding := choices.encoding or encoding_of(content))
        table = read_delimited(text, choices)
        if not choices.encoding and not encoding.startswith("utf"):
            template = gettext_noop("The file names no encoding, and is read as %(name)s.")
            table.notes.append(Message(template, name=encoding.upper()))
            if encoding == "cp1252" and (garbled := not_western(text)):
                template = gettext_noop(
                    'Read as Western text, the file has "%(value)s". Which encoding is it in?'
                )
                doubt = Question("encoding", _CODE_PAGES, template, value=shown(garbled))
                table = replace(table, doubt=table.doubt or doubt)
        if b"\\x" not in content and "\\x" in text:
            table.notes.append(_about_stray_bytes(table))
        if choices.sheet is not None:
            raise ReadError(gettext_noop("The file is text, so it has no sheets to choose from."))
    if not table.headers:
        raise ReadError(gettext_noop("There is no table to read: the file or the sheet is empty."))
    return table


def _about_stray_bytes(table: Table) -> Message:
    rows = (number for number, cells in table.rows if any("\\x" in plain(cell) for cell in cells))
    template = gettext_noop("Bytes that fit no character are written as codes. Check rows %(rows)s.")
    return Message(template, rows=listed(rows))


def _sheet(book: Workbook, choices: Choices) -> Table:
    if choices.sheet is not None:
        for name in book.names:
            if plain(name).casefold() == plain(choices.sheet).casefold():
                return table_of(book.rows(name), name)
        template = gettext_noop('The workbook has no sheet "%(name)s", only %(sheets)s.')
        raise Question("sheet", book.names, template, name=shown(choices.sheet), sheets=listed(book.names))

    tables = [table_of(book.rows(name), name) for name in book.visible]
    best = max((_promise(table, choices) for table in tables), default=None)
    logs = [table for table in tables if _promise(table, choices) == best]
    if len(logs) > 1 and logs[0].headers:
        names = [table.sheet or "" for table in logs]
        template = gettext_noop("Several sheets may hold the log: %(sheets)s.")
        raise Question("sheet", names, template, sheets=listed(names))
    if not logs:
        return Table([], [])
    if others := [
        table.sheet for table in tables if table is not logs[0] and known_names(table.headers) and table.rows
    ]:
        logs[0].notes.append(Message(gettext_noop("Sheets not read: %(sheets)s."), sheets=listed(others)))
    return logs[0]


def _promise(table: Table, choices: Choices) -> tuple[bool, ...]:
    """How much a sheet looks like the log, rather than notes or a cover."""
    return (
        choices.time_column is not None and bool(table.find(choices.time_column)),
        known_names(table.headers) > 0 and bool(table.rows),
        known_names(table.headers) > 0,
        any(is_number(cell) for _, cells in table.rows[:HEADER_WITHIN] for cell in cells),
        bool(table.headers),
    )
