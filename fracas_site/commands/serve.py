"""Migrate, then run the web server, a Celery worker and beat in this process."""

import argparse
import os
import socket
import sys
import threading
from contextlib import ExitStack, nullcontext

from django.conf import settings
from django.core.management import call_command
from django.utils import timezone
from waitress.server import create_server

from ..apart import require_shared_services
from ..installation import (
    installation,
    migrating,
    new_account,
    sole_server,
    unapplied_migrations,
    whereabouts,
)
from . import Refusal, interrupt_on_signals

THREADS = 8
LARGEST_REQUEST = 64 * 2**20  # above the limit on attachments, so that they get the form's own message


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas serve", description=__doc__)
    parser.add_argument("--demo", action="store_true", help="add the demo's users and systems")
    parser.add_argument(
        "--port", type=int, default=8000, metavar="N", help="8000 by default; 0 takes a free one"
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on; others need FRACAS_URL"
    )
    parser.add_argument(
        "--web-only", action="store_true", help="leave the rest to `fracas worker` and `fracas beat`"
    )
    options = parser.parse_args(arguments)
    if options.web_only:
        require_shared_services()
    if options.host not in ("127.0.0.1", "localhost") and not os.environ.get("FRACAS_URL"):
        raise Refusal(
            "With --host, set FRACAS_URL to the address that people will type, such as http://range-pc:8000."
        )
    interrupt_on_signals()
    try:
        with (
            installation(),
            nullcontext() if options.web_only else sole_server(),
            _listen(options.host, options.port) as listener,
        ):
            if not os.environ.get("FRACAS_URL"):
                settings.FRACAS_URL = f"http://127.0.0.1:{listener.getsockname()[1]}"
            with migrating():
                passwords = _prepare(options.demo)
            raise _serve(listener, passwords, options.web_only)
    except KeyboardInterrupt:
        return 0


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), backlog=1024)
    except (OSError, OverflowError) as error:
        raise Refusal(f"Cannot listen on port {port} of {host}; change --port or --host. {error}") from None


def _prepare(demo: bool) -> dict[str, str]:
    """Bring the database up to date, and return the passwords of any new accounts."""
    from django.contrib.auth.models import User

    from reviews.charts.script import chart_script

    from ..demo import add_demo

    unapplied_migrations()
    call_command("migrate", verbosity=0, interactive=False)
    if not settings.FRACAS_USES_REDIS:
        _resume_work()
    passwords = {}
    if demo or not User.objects.exists():
        passwords["admin"] = new_account("admin", administrator=True)
    if demo:
        passwords |= {name: new_account(name) for name in ("manager", "engineer", "crew", "viewer")}
        add_demo()
    chart_script()  # building it stalls every thread, so it is done before anyone is waiting
    return {name: password for name, password in passwords.items() if password}


def _resume_work() -> None:
    """The only worker has just started, so what it had in hand need not wait for a lease to run out."""
    from fracas.models import Import
    from reviews.models import Report

    now = timezone.now()
    for model in (Import, Report):
        model.objects.filter(lease_until__gt=now).update(lease_until=now)


def _serve(listener: socket.socket, passwords: dict[str, str], web_only: bool) -> Refusal:
    from ..embedded import beat, watch, worker
    from ..heartbeats import heartbeat
    from ..models import Part
    from ..wsgi import application

    # A save gives up the interpreter at each query. At the default 5 ms, a busy worker thread would make it
    # wait that long to get it back, each time, with the system's row locked.
    sys.setswitchinterval(0.0005)
    server = create_server(
        application,
        sockets=[listener.dup()],  # its own: the web thread still polls it after ours is closed
        threads=THREADS,
        connection_limit=500,
        max_request_body_size=LARGEST_REQUEST,
        url_scheme=settings.FRACAS_URL.partition(":")[0],
        clear_untrusted_proxy_headers=False,  # it knows one proxy at most, so fracas_site.proxy decides
    )
    with ExitStack() as running:
        threads = [threading.Thread(target=server.run, name=Part.WEB.value, daemon=True)]
        threads += [] if web_only else [running.enter_context(worker()), running.enter_context(beat())]
        running.enter_context(heartbeat(*(Part(thread.name) for thread in threads)))
        running.callback(server.task_dispatcher.shutdown)  # lets the requests in hand finish
        threads[0].start()
        print(f"Open FRACAS is running at {settings.FRACAS_URL}/")
        for name, password in passwords.items():
            print(f"  Sign in as {name:<9} with password {password}")
        print(f"Data is in {whereabouts()}.")
        if (first_passwords := settings.FRACAS_DATA / "first-passwords.txt").exists():
            print(f"The generated passwords are in {first_passwords}.")
        print("To set a new one: fracas manage changepassword USERNAME. Ctrl-C stops the server.", flush=True)
        return watch(*threads)
