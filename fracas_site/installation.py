"""Getting an installation ready for a command: Django, the database and the first accounts."""

import atexit
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, connection, connections

from .commands import Refusal
from .environment import write_private

MIGRATING = 0x46524143  # any number will do for PostgreSQL's advisory lock, so long as it stays the same


@contextmanager
def installation() -> Iterator[None]:
    """Set Django up, and put what an operator can mend into one line."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fracas_site.settings")
    try:
        django.setup()
        atexit.register(connections.close_all)  # which folds SQLite's log back into its one file
        yield
    except ImproperlyConfigured as error:
        raise Refusal(str(error)) from None
    except OperationalError as error:
        raise Refusal(f"The database cannot be used: {' '.join(str(error).split())}") from None


def whereabouts() -> str:
    """The database, in words that hold no password."""
    if connection.vendor == "sqlite":
        return str(settings.FRACAS_DATA)
    return f"the PostgreSQL database {connection.settings_dict['NAME']}"


def require_installation() -> None:
    if "fracas_system" not in connection.introspection.table_names():
        raise Refusal(f"There is no installation in {whereabouts()}. Run `fracas serve`, or set FRACAS_DATA.")


def unapplied_migrations() -> bool:
    """Refuses a database that a later release has migrated, whose records this one could damage."""
    from django.db.migrations.loader import MigrationLoader

    loader = MigrationLoader(connection)
    known = set(loader.disk_migrations).union(*(each.replaces for each in loader.disk_migrations.values()))
    for app, name in sorted(set(loader.applied_migrations) - known):
        if app in loader.migrated_apps:
            raise Refusal(
                f"A later release has migrated {whereabouts()} ({app}.{name}). "
                "Run that release, or restore a backup into an empty database."
            )
    return not set(loader.graph.nodes) <= set(loader.applied_migrations)


@contextmanager
def sole_server() -> Iterator[None]:
    """One server to a data folder. SQLite's lock is portable, and dies with the process."""
    folder = settings.FRACAS_DATA
    with closing(sqlite3.connect(folder / "server.lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise Refusal(f"Cannot write to {folder / 'server.lock'}: {error}.") from None
            raise Refusal(
                f"Another server is using {folder}. Stop it, or set FRACAS_DATA to another folder."
            ) from None
        yield


@contextmanager
def migrating() -> Iterator[None]:
    """Ready the database for tables. Servers and restores that share one on PostgreSQL take turns."""
    try:
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SHOW server_encoding")
                if (encoding := cursor.fetchone()[0]) != "UTF8":
                    raise Refusal(
                        f"The encoding of {whereabouts()} is {encoding}, which cannot hold every script. "
                        "Make one with `createdb --encoding UTF8 --template template0`."
                    )
                cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATING])
        elif not (file := Path(connection.settings_dict["NAME"])).exists():
            file.touch(0o600)  # it holds sessions, and the operator may have made the folder open to all
        yield
    finally:
        connection.close()  # which gives the lock up


def new_account(username: str, *, administrator: bool = False) -> str | None:
    """Make an account and return its generated password; None if the name is taken."""
    from django.contrib.auth.models import User

    if User.objects.filter(username=username).exists():
        return None
    # Easy to type on a phone: lower case, and no letters that pass for each other.
    password = "-".join(
        "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz") for _ in range(5)) for _ in range(3)
    )
    # Written first: an account whose password was lost to a crash would lock its owner out.
    write_private(settings.FRACAS_DATA / "first-passwords.txt", f"{username} {password}\n", "a")
    User.objects.create_user(username, password=password, is_staff=administrator, is_superuser=administrator)
    return password
