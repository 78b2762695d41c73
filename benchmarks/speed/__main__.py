"""`python -m benchmarks.speed [--postgres URL] [PART...]` exits with 1 if a target is missed.

It works in a scratch folder and, on PostgreSQL, in a database of its own that it drops again.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from urllib.parse import urlsplit

import django
import psycopg
from django.core.management import call_command
from django.db import connections

from ..simulation import Report

PARTS = {
    "recompute": "stored.recomputing",  # first, so that the process's memory is its own
    "pages": "stored.pages",
    "report": "stored.reporting",
    "latency": "served.latency",
    "crews": "served.crews",
    "methods": "methods.run",
}


@contextmanager
def scratch(postgres: str | None) -> Iterator[None]:
    for name in [name for name in os.environ if name.startswith(("FRACAS_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    name = f"fracas_benchmark_{os.getpid()}"
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FRACAS_DATA=folder, DJANGO_SETTINGS_MODULE="fracas_site.settings")
        if not postgres:
            yield
            return
        os.environ["DATABASE_URL"] = urlsplit(postgres)._replace(path=name).geturl()
        with psycopg.connect(postgres, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
            try:
                yield
            finally:
                connections.close_all()
                server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--postgres", metavar="URL", help="a server on which a database may be made")
    options, report = parser.parse_args(), Report()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no benchmark called {unknown[0]}")
    with scratch(options.postgres):
        django.setup()
        call_command("migrate", verbosity=0)
        for part in options.parts or PARTS:
            module, function = PARTS[part].split(".")
            getattr(import_module(f"{__package__}.{module}"), function)(report)
    return report.exit_code()


if __name__ == "__main__":
    sys.exit(main())
