"""What `fracas worker` and `fracas beat` share: each runs in a process of its own, beside the web servers."""

import argparse
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from django.db import OperationalError, connection

from .commands import Refusal, interrupt_on_signals
from .installation import installation, require_installation, unapplied_migrations


def require_shared_services() -> None:
    if missing := [name for name in ("DATABASE_URL", "REDIS_URL") if not os.environ.get(name)]:
        raise Refusal(
            f"Set {' and '.join(missing)}: parts that run apart share PostgreSQL and Redis. "
            "Without them, a plain `fracas serve` runs everything."
        )


def parser_for(part: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"fracas {part}", description=description)
    parser.add_argument(
        "--check", action="store_true", help="start nothing; exit with 0 only if one is alive on this host"
    )
    return parser


def run_part(name: str, check: bool, start: Callable[[], AbstractContextManager[threading.Thread]]) -> int:
    require_shared_services()
    interrupt_on_signals()
    try:
        with installation():
            from .embedded import watch
            from .heartbeats import heartbeat
            from .models import Heartbeat, Part

            if check:
                require_installation()
                here = Heartbeat.objects.filter(part=name, host=socket.gethostname())
                alive = any(each.alive for each in here)
                print(f"{'A' if alive else 'No'} {name} is alive on this host.")
                return 0 if alive else 1
            _wait_for_the_database()
            with start() as thread, heartbeat(Part(name)):
                print(f"The {name} is running. Ctrl-C stops it.", flush=True)
                raise watch(thread)
    except KeyboardInterrupt:
        return 1 if check else 0


def _wait_for_the_database() -> None:
    """The web server migrates. Waiting for it lets the parts start in any order."""
    said = ""
    while True:
        try:
            if not unapplied_migrations():
                return
            reason = "`fracas serve` has not migrated it yet."
        except OperationalError as error:
            reason = str(error)
        finally:
            connection.close()
        if reason != said:
            print(f"Waiting for the database: {(said := reason)}", file=sys.stderr, flush=True)
        time.sleep(1)
