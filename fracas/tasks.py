import threading
from typing import Any

from celery import shared_task

from .broker import hint
from .delivery import deliver_due
from .importing.jobs import sweep

_delivering = threading.Lock()
_importing = threading.Lock()


@shared_task(name="fracas.deliver")  # type: ignore[untyped-decorator]
def deliver() -> None:
    # One at a time in a process, so that a hanging mail server cannot take every thread from the recomputes.
    if _delivering.acquire(blocking=False):
        try:
            deliver_due()
        finally:
            _delivering.release()


def queue_deliveries(**_signal: Any) -> None:
    hint(deliver)


@shared_task(name="fracas.run_imports")  # type: ignore[untyped-decorator]
def run_imports() -> None:
    # One at a time in a process, which bounds the memory and leaves threads for the recomputes.
    if _importing.acquire(blocking=False):
        try:
            sweep()
        finally:
            _importing.release()
