import threading
from typing import Any

from celery import shared_task

from fracas.broker import hint

_building = threading.Lock()


@shared_task(name="reviews.build_reports")  # type: ignore[untyped-decorator]
def build_reports() -> None:
    from .reports.building import build_due  # which brings in every page's charts and wording

    # One at a time in a process, so that reports cannot take every thread from the recomputes.
    if _building.acquire(blocking=False):
        try:
            build_due()
        finally:
            _building.release()


def queue_builds(**_signal: Any) -> None:
    hint(build_reports)
