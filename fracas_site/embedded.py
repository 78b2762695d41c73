"""A real Celery worker and beat, as threads of the web server's process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery.beat import EmbeddedService
from celery.worker import state

from .celery import app

THREADS = 3
PATIENCE = 10  # seconds; whatever is still running then is found again by the next start's sweep


@contextmanager
def worker_and_beat() -> Iterator[threading.Thread]:
    """Gives the worker's thread, which lives until the block ends unless something is badly wrong."""
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=THREADS,
        prefetch_multiplier=0,  # at any limit, the memory transport's loop stalls for two seconds
        use_eventloop=False,  # which wants the main thread
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    working = threading.Thread(target=worker.start, name="worker", daemon=True)
    # An embedded beat ignores this setting, and its default keeps files in the working directory.
    beat = EmbeddedService(app, thread=True, max_interval=1, scheduler_cls=app.conf.beat_scheduler)
    working.start()
    beat.start()
    try:
        yield working
    finally:
        state.should_stop = 0
        beat.service.stop()
        working.join(PATIENCE)
