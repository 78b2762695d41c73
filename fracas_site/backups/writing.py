"""Copies every table as of one instant, without holding up saves."""

from collections.abc import Iterator
from typing import IO

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import F, JSONField, Model, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from fracas.models import snapshot

from . import file as backup_file
from .schema import columns, in_graph, last_id, models_at, rows_at_once


def write_backup(file: IO[bytes]) -> None:
    tables = connection.introspection.django_table_names(only_existing=True)
    with snapshot():
        if connection.vendor == "postgresql":
            # A table that a migration rewrote after the snapshot would look empty. Saves need no such lock.
            with connection.cursor() as cursor:
                names = ", ".join(map(connection.ops.quote_name, sorted(tables)))
                cursor.execute(f"LOCK {names} IN ACCESS SHARE MODE")
        # As the database is, so that a new release can take a backup before it migrates.
        loader = MigrationLoader(connection)
        migrations = in_graph(loader, loader.applied_migrations) & set(loader.graph.nodes)
        header = {
            "created_at": timezone.now().isoformat(timespec="seconds"),
            "database": connection.vendor,
            "migrations": sorted(migrations),
        }
        models = models_at(loader, migrations).values()
        backup_file.write(file, header, (line for model in models for line in _lines(model)))


def _lines(model: type[Model]) -> Iterator[backup_file.Line]:
    fields = columns(model)
    yield {
        "table": model._meta.label_lower,
        "columns": [field.attname for field in fields],
        "last_id": last_id(model),
    }
    # JSON goes as its text, which keeps JSON's null apart from SQL's.
    values = [
        Cast(field.attname, TextField()) if isinstance(field, JSONField) else F(field.attname)
        for field in fields
    ]
    rows = model._base_manager.order_by(model._meta.pk.attname).values_list(*values)
    yield from rows.iterator(rows_at_once(model))
