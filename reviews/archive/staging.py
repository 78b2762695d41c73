"""Checks an archive's rows and makes them ready to store, before anything is stored or locked."""

import pickle
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import connection, models, transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from fracas.models.imports import new_key

from . import cells, people
from .format import MB, ArchiveError, Reader, damaged
from .tables import PEOPLE, Row, Table, tables

_BATCH_ROWS, _BATCH_BYTES = 2000, 8 * MB
_BAD_VALUE = (
    ValueError,
    TypeError,
    LookupError,
    ArithmeticError,
    AttributeError,
    RecursionError,
    ValidationError,
)


def check_contents(reader: Reader) -> None:
    """What this release does not know would be lost, so it is refused."""
    known = {table.name: [field.attname for field in table.fields] for table in tables()}
    known[PEOPLE] = people.COLUMNS
    for name, table in reader.tables.items():
        strange = [f"{name}.{each}" for each in table["columns"] if each not in known.get(name, ())]
        if strange and table["rows"]:
            raise reader.too_new(
                _("it holds %(column)s, which this release does not know") % {"column": strange[0]}
            )
    counts = {name: reader.tables.get(name, {}).get("rows", 0) for name in known}
    if counts["system"] != 1 or counts["revision"] != 1:
        raise damaged(_("it must hold exactly one system"))
    if counts["attachment"] != counts["attachmentcontent"]:
        raise damaged(_("an attachment has no file"))


class Staging:
    """Every row with its new ids, in a scratch file. Only `store` writes records."""

    def __init__(self, reader: Reader, key: str, scratch: IO[bytes]) -> None:
        self.reader, self.key, self.scratch, self.batches = reader, key, scratch, 0
        numbered = {table.name: table.model for table in tables() if table.numbered} | {PEOPLE: User}
        with transaction.atomic():
            self.ids = {name: _reserve(model, self._count(name)) for name, model in numbered.items()}
        self.import_keys: dict[int, int] = defaultdict(new_key)
        self.people = list(self._people())
        for table in tables():
            self._stage(table)

    def id(self, table: str, value: int) -> int:
        if value < 1:
            raise IndexError(value)
        return self.ids[table][value - 1]

    def path(self, value: str) -> str:
        if not re.fullmatch(r"[\w/?=&-]*", value, re.ASCII):
            raise ValueError(value)
        return reverse("dashboard", args=[self.key]) + value

    def import_key(self, value: int) -> int:
        return self.import_keys[value]

    def store(self) -> None:
        """Call this in a transaction. The rows bring their own history, so they bypass `Record.save`."""
        people.store_stand_ins(self.people, self.key)
        self.scratch.seek(0)
        with connection.cursor() as cursor:
            for _batch in range(self.batches):
                cursor.executemany(*pickle.load(self.scratch))

    def _count(self, name: str) -> int:
        return int(self.reader.tables.get(name, {}).get("rows", 0))

    def _people(self) -> Iterator[Row]:
        for number, row in self._rows(PEOPLE, [User._meta.get_field(name) for name in people.COLUMNS]):
            if row["id"] != number:
                raise _bad_row(PEOPLE, number, "id")
            yield row | {"id": self.id(PEOPLE, number)}

    def _rows(self, name: str, fields: list[Any]) -> Iterator[tuple[int, Row]]:
        """A field that is newer than the archive takes its default."""
        if not self._count(name):
            return
        columns, by_name = self.reader.tables[name]["columns"], {field.attname: field for field in fields}
        unpackers = [
            self.reader.file
            if isinstance(by_name[each], models.BinaryField)
            else cells.unpacker(by_name[each])
            for each in columns
        ]
        absent = [field for field in fields if field.attname not in columns]
        needed = [field.attname for field in fields if not field.null]
        for number, values in enumerate(self.reader.rows(name), 1):
            if not isinstance(values, list) or len(values) != len(columns):
                raise _bad_row(name, number)
            row = {field.attname: field.get_default() for field in absent}
            for column, unpack, value in zip(columns, unpackers, values, strict=True):
                try:
                    row[column] = None if value is None else unpack(value)
                except _BAD_VALUE:
                    raise _bad_row(name, number, column) from None
            if empty := [column for column in needed if row[column] is None]:
                raise _bad_row(name, number, empty[0])
            yield number, row

    def _stage(self, table: Table) -> None:
        fields, links, quoted = table.stored_fields, table.links(), connection.ops.quote_name
        names = ", ".join(quoted(field.column) for field in fields)
        places = ", ".join(["%s"] * len(fields))
        insert = f"INSERT INTO {quoted(table.model._meta.db_table)} ({names}) VALUES ({places})"
        storers = [(field.attname, cells.storer(field)) for field in fields]
        bulky = [
            field.attname for field in fields if isinstance(field, models.BinaryField | models.TextField)
        ]
        upward: dict[str, dict[int, int]] = {
            name: {} for name, to in links.items() if to == table.name and name != "id"
        }
        batch, size, numbered = [], 0, table.numbered
        for number, packed in self._rows(table.name, fields):
            try:
                row = table.crossed(packed, links, self) | (
                    {"key": self.key} if table.name == "system" else {}
                )
                if (numbered and packed["id"] != number) or not table.sound(row):
                    raise ValueError(number)
                batch.append(
                    [
                        store(row[name]) if store and row[name] is not None else row[name]
                        for name, store in storers
                    ]
                )
            except _BAD_VALUE:
                raise _bad_row(table.name, number) from None
            for name, above in upward.items():
                if packed[name]:
                    above[number] = packed[name]
            size += sum(len(row[name] or "") for name in bulky)
            if len(batch) == _BATCH_ROWS or size > _BATCH_BYTES or number == self._count(table.name):
                pickle.dump((insert, batch), self.scratch)
                batch, size, self.batches = [], 0, self.batches + 1
        for name, above in upward.items():
            if looped := _in_a_loop(above):
                raise _bad_row(table.name, looped, name)


def _bad_row(table: str, row: int, column: str = "") -> ArchiveError:
    where = _("row %(row)d of %(table)s is not valid") % {"row": row, "table": table}
    return damaged(f"{where}: {column}" if column else where)


def _in_a_loop(above: dict[int, int]) -> int | None:
    """A row that leads back to itself, such as a subsystem that is its own part. Pages would never end."""
    reached: dict[int, int] = {}
    for start in above:
        row = start
        while row in above and row not in reached:
            reached[row] = start
            row = above[row]
        if reached.get(row) == start:
            return row
    return None


def _reserve(model: Any, count: int) -> Sequence[int]:
    """Rising ids that the database will give to no other row."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s) ORDER BY 1"
            cursor.execute(query, [table, count])
            return [pk for (pk,) in cursor]
        cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
        if not cursor.rowcount:  # the table has never had a row
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, count])
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
        return range(last - count + 1, last + 1)
