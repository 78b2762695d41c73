"""Builds the tables as the backup's release had them, fills them at once, and migrates from there."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, JSONField, Max, Model

from ..commands import Refusal
from ..installation import whereabouts
from .file import Contents, tables, too_new
from .schema import Migration, columns, in_graph, models_at, rows_at_once, set_last_id

# `migrate` fills these, and the backup's own rows replace them, since others refer to their ids.
REPLACED = ("auth_permission", "django_content_type")
BOOKKEEPING = {*REPLACED, "django_migrations", "django_session", "fracas_site_heartbeat", "fracas_site_wait"}


def migrations_of(contents: Contents) -> set[Migration]:
    loader = MigrationLoader(None)
    migrations = in_graph(loader, contents.migrations)
    if unknown := sorted(migrations - set(loader.graph.nodes)):
        raise too_new(contents.version, f", with the migration {'.'.join(unknown[0])}")
    return migrations


def restore(file: IO[bytes], contents: Contents) -> None:
    migrations = migrations_of(contents)
    _require_empty()
    executor = MigrationExecutor(connection)
    if not in_graph(executor.loader, executor.loader.applied_migrations) <= migrations:
        raise Refusal(
            f"The tables in {whereabouts()} are of a later release than the backup. "
            "Restore into a new data folder or a new database."
        )
    graph = executor.loader.graph
    latest = [
        key
        for key in sorted(migrations)
        if not any(each.key in migrations for each in graph.node_map[key].children)
    ]
    executor.migrate(latest)
    models = models_at(executor.loader, migrations)
    if different := sorted(set(models) ^ set(contents.rows)):
        raise _mismatch(different[0])
    with transaction.atomic():
        with connection.cursor() as cursor:
            for table in REPLACED:
                cursor.execute(f"DELETE FROM {table}")
        for heading, rows in tables(file, contents):
            _fill(models[heading["table"]], heading, rows, contents.rows[heading["table"]])
        try:
            connection.check_constraints()
        except IntegrityError as error:
            raise _unfit("its links", error) from None
    call_command("migrate", verbosity=0, interactive=False)


def _require_empty() -> None:
    with connection.cursor() as cursor:
        for table in sorted(set(connection.introspection.table_names()) - BOOKKEEPING):
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                raise Refusal(
                    f"There is data in {whereabouts()} already ({table}), and a restore overwrites nothing. "
                    "Set FRACAS_DATA to a new folder, or DATABASE_URL to a new database."
                )


def _fill(model: type[Model], heading: dict[str, Any], rows: Iterator[list[Any]], count: int) -> None:
    known = {field.attname: field for field in columns(model)}
    if set(known) != set(heading["columns"]):
        raise _mismatch(heading["table"])
    fields = [known[name] for name in heading["columns"]]
    readers = [_reader(field) for field in fields]
    values = (
        [
            value if read is None or value is None else read(value)
            for read, value in zip(readers, row, strict=True)
        ]
        for row in rows
    )
    try:
        _insert(model, [field.column for field in fields], values)
    except (DataError, IntegrityError, ValidationError, ValueError, OverflowError) as error:
        raise _unfit(heading["table"], error) from None
    if model._base_manager.count() != count:
        raise _unfit(heading["table"], "some rows did not arrive")
    if isinstance(model._meta.pk, AutoField):
        highest = model._base_manager.aggregate(highest=Max("pk"))["highest"]
        if last := max(heading["last_id"] or 0, highest or 0):
            set_last_id(model, last)


def _reader(field: Any) -> Callable[[Any], Any] | None:
    """What turns a value of the file into one for the database; None if JSON holds it as it is."""
    kind = (field.target_field if field.is_relation else field).get_internal_type()
    if isinstance(field, JSONField) or kind.endswith(
        ("AutoField", "IntegerField", "FloatField", "BooleanField", "CharField", "SlugField", "TextField")
    ):
        return None
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)


def _insert(model: type[Model], names: list[str], rows: Iterator[list[Any]]) -> None:
    """Not bulk_create, which would restamp the fields that date themselves."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, names))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(names))})"
            size = rows_at_once(model)
            while batch := list(islice(rows, size)):  # Django keeps every row of one call in memory
                cursor.executemany(statement, batch)
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def _mismatch(table: str) -> Refusal:
    return Refusal(f"The backup's table {table} is not as its migrations describe it. Nothing was restored.")


def _unfit(part: str, error: object) -> Refusal:
    return Refusal(
        f"Nothing was restored, because the database refuses {part}: {' '.join(str(error).split())}"
    )
