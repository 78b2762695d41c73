"""Each running part says so in the database, which can still be read when the broker is down."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from celery import signals
from django.db import Error, close_old_connections, connection
from django.utils import timezone

from fracas import __version__
from growth.models import Standing

from .models import Heartbeat, Part, Wait

EVERY = 5  # seconds
FORGOTTEN_AFTER = timedelta(days=1)

logger = logging.getLogger(__name__)
_started_at: dict[str, datetime] = {}
_task_at: dict[str, datetime] = {}


def _took_a_task(**_signal: Any) -> None:
    _task_at[Part.WORKER] = timezone.now()


def _queued_a_task(**_signal: Any) -> None:
    if threading.current_thread().name == Part.BEAT:
        _task_at[Part.BEAT] = timezone.now()


signals.task_prerun.connect(_took_a_task)
signals.after_task_publish.connect(_queued_a_task)


@contextmanager
def heartbeat(*parts: Part) -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=_keep_beating, args=[parts, stopping], name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(EVERY)


def _keep_beating(parts: tuple[Part, ...], stopping: threading.Event) -> None:
    while not stopping.is_set():
        try:
            close_old_connections()
            beat(*parts)
            note_waits()
        except Error as error:
            logger.warning("The database does not answer. %s", error)
        stopping.wait(EVERY)
    with suppress(Error):
        close_old_connections()
        Heartbeat.objects.filter(host=socket.gethostname(), pid=os.getpid()).delete()
    connection.close()


def beat(*parts: Part) -> None:
    now = timezone.now()
    this = {"host": socket.gethostname(), "pid": os.getpid(), "product_version": __version__, "seen_at": now}
    Heartbeat.objects.bulk_create(
        [
            Heartbeat(
                part=part, started_at=_started_at.setdefault(part, now), task_at=_task_at.get(part), **this
            )
            for part in parts
        ],
        update_conflicts=True,
        unique_fields=["part", "host", "pid"],
        update_fields=["product_version", "started_at", "seen_at", "task_at"],
    )
    if forgotten := Heartbeat.objects.filter(seen_at__lt=now - FORGOTTEN_AFTER):
        forgotten.delete()


def note_waits() -> None:
    """Every part does this, the web server too, since the waits matter most when no worker is alive."""
    due = dict(Standing.due().values_list("system", "system__standing__computed_at"))
    noted = dict(Wait.objects.values_list("system_id", "computed_at"))
    over = [pk for pk, computed_at in noted.items() if pk not in due or due[pk] != computed_at]
    if over:
        Wait.objects.filter(pk__in=over).delete()
    begun = [Wait(system_id=pk, computed_at=due[pk]) for pk in due if pk not in noted or pk in over]
    Wait.objects.bulk_create(begun, ignore_conflicts=True)
