"""Writes a system as an archive, as of one instant and without holding up anyone who is saving."""

from collections.abc import Iterator
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas import __version__
from fracas.models import System, snapshot
from fracas.models.imports import WRITING
from growth.models import Standing
from planning.models import Judgement

from . import cells, people
from .format import ArchiveError, Writer
from .tables import PEOPLE, Table, tables


def write_archive(system: System, file: IO[bytes]) -> None:
    """Raises ArchiveError while an import is half way."""
    with snapshot(), ZipFile(file, "w", ZIP_DEFLATED) as archive:
        if system.import_set.filter(state__in=WRITING).exists():
            raise ArchiveError(
                _("An import is being stored or undone. Make the archive when it has finished.")
            )
        writer = Writer(archive)
        packing = _Packing(system, writer)
        for table in tables():
            rows = packing.rows(table)
            # A ZIP file takes one part at a time, so a table's files go in ahead of it.
            columns = [field.attname for field in table.fields]
            writer.table(table.name, columns, list(rows) if _files(table) else rows)
        writer.table(PEOPLE, people.COLUMNS, people.packed(packing.people))
        writer.finish(
            product_version=__version__,
            made_at=timezone.now().isoformat(timespec="seconds"),
            key=system.key,
            name=system.name,
            marking=system.marking,
            assessment=assessment(system),
        )


def assessment(system: System) -> list[dict[str, Any]] | None:
    """Each requirement's figures, for the other installation to check its own by. None if they are behind."""
    if not Standing.of(system).current:
        return None
    return [
        {
            "requirement": requirement.name,
            "verdict": judgement.verdict,
            "failures": judgement.assessment.failures,
            "test_time": judgement.assessment.test_time,
            "demonstrated_mtbf": judgement.assessment.demonstrated_mtbf,
        }
        for requirement in system.requirements()
        if (judgement := Judgement.latest(requirement))
    ]


class _Packing:
    def __init__(self, system: System, writer: Writer) -> None:
        self.system, self.writer = system, writer
        self.people: dict[int, int] = {}
        self.import_keys: dict[int, int] = {}
        self.numbers = {
            table.name: {
                pk: n for n, pk in enumerate(table.of(system).values_list("pk", flat=True).iterator(), 1)
            }
            for table in tables()
            if table.numbered
        }

    def id(self, table: str, value: int) -> int:
        if table == PEOPLE:
            return self.people.setdefault(value, len(self.people) + 1)
        return self.numbers[table][value]

    def path(self, value: str) -> str:
        return value.removeprefix(self.system.get_absolute_url())

    def import_key(self, value: int) -> int:
        return self.import_keys.setdefault(value, len(self.import_keys) + 1)

    def rows(self, table: Table) -> Iterator[list[Any]]:
        links, files = table.links(), _files(table)
        packers = {field.attname: pack for field in table.fields if (pack := cells.packer(field))}
        packers |= {name: lambda data: self.writer.file(bytes(data)) for name in files}
        stored = table.of(self.system).values(*(field.attname for field in table.fields))
        for each in stored.iterator(1 if files else 2000):
            row = table.crossed(each, links, self)
            for name, pack in packers.items():
                if row[name] is not None:
                    row[name] = pack(row[name])
            yield [row[name] for name in each]


def _files(table: Table) -> list[str]:
    return [field.attname for field in table.fields if isinstance(field, models.BinaryField)]
