import threading
import time
from datetime import timedelta
from typing import Any

from celery import shared_task
from django.db.models import F
from django.utils import timezone

from fracas.broker import hint

from . import recompute as recomputing
from .models import Standing

RETRY_AFTER = timedelta(minutes=1)
LONGEST_REST = 0.3  # seconds

_guard = threading.Lock()
_asked_again: dict[int, bool] = {}  # of the systems that this process is recomputing


@shared_task(name="growth.recompute")  # type: ignore[untyped-decorator]
def recompute(system_id: int) -> None:
    """One thread to a system, or a long recompute would be begun again in every other one."""
    with _guard:
        _asked_again[system_id] = running = system_id in _asked_again
    if running:
        return
    try:
        began = time.monotonic()
        recomputing.recompute(system_id)
        if _asked_again[system_id]:  # saves are streaming in: leave them some of the processor
            time.sleep(min(time.monotonic() - began, LONGEST_REST))
    finally:
        with _guard:
            again = _asked_again.pop(system_id)
    if again:
        hint(recompute, system_id)


@shared_task(name="growth.sweep")  # type: ignore[untyped-decorator]
def sweep() -> None:
    """Queues what a lost hint or a dead worker left behind. A recompute that crashed waits its turn."""
    due = Standing.due()
    resting = due.filter(
        system__standing__failed_revision=F("number"),
        system__standing__failed_at__gt=timezone.now() - RETRY_AFTER,
    )
    for system_id in due.exclude(pk__in=resting).values_list("system", flat=True):
        hint(recompute, system_id)


def queue_recompute(system_id: int, **_signal: Any) -> None:
    hint(recompute, system_id)
