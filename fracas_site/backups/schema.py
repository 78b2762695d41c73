"""The tables as a set of migrations leaves them. Today's models would not do for another release's rows."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.db.models import AutoField, BinaryField, Model

Migration = tuple[str, str]

# allauth's tables stay empty, and are there only while OpenID Connect is set up.
OPTIONAL_APPS = {"account", "socialaccount"}
# These describe what is running. With no sessions, a backup signs no one in and needs no secret key.
PASSING = {"sessions.session", "fracas_site.heartbeat", "fracas_site.wait"}


def in_graph(loader: MigrationLoader, migrations: Iterable[Migration]) -> set[Migration]:
    """The same migrations, with a squashed one in place of those that it replaces."""
    found = {each for each in migrations if each[0] not in OPTIONAL_APPS}
    for key, migration in loader.disk_migrations.items():
        if migration.replaces and set(migration.replaces) <= found:
            found = found - set(migration.replaces) | {key}
    return found


def models_at(loader: MigrationLoader, migrations: set[Migration]) -> dict[str, type[Model]]:
    """By label, with the tables of many-to-many fields. They have no rules, signals or hidden rows."""
    state = loader.graph.make_state(sorted(migrations), real_apps=set()) if migrations else ProjectState()
    found = {model._meta.label_lower: model for model in state.apps.get_models(include_auto_created=True)}
    return {
        label: model
        for label, model in sorted(found.items())
        if model._meta.managed and not model._meta.proxy and label not in PASSING
    }


def columns(model: type[Model]) -> list[Any]:
    return [field for field in model._meta.local_fields if field.concrete and not field.generated]


def rows_at_once(model: type[Model]) -> int:
    return 1 if any(isinstance(field, BinaryField) for field in columns(model)) else 500


def last_id(model: type[Model]) -> int | None:
    """The highest id ever given out. History names deleted rows by id, so none may be given out again."""
    if not isinstance(model._meta.pk, AutoField):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _sequence(model))
        last: int | None = cursor.fetchone()[0]
    return last


def set_last_id(model: type[Model], last: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_sequence(model), last])


def _sequence(model: type[Model]) -> list[Any]:
    return [connection.ops.quote_name(model._meta.db_table), model._meta.pk.column]
