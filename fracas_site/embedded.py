"""A real Celery worker and beat, as threads: of the web server's process, or of their own."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from celery.beat import Service
from celery.worker import state

from .celery import app
from .collector import settle
from .commands import Refusal
from .models import Part

THREADS = 3
PATIENCE = 10  # seconds; whatever is still running then is found again by the next sweep


@contextmanager
def worker(threads: int = THREADS) -> Iterator[threading.Thread]:
    """Gives the worker's thread, which lives until the block ends unless something is badly wrong."""
    controller = app.WorkController(
        pool_cls="threads",  # not processes: the chart renderer hangs in a forked child
        concurrency=threads,
        prefetch_multiplier=0,  # at any limit, the loop stalls for two seconds
        use_eventloop=False,  # which wants the main thread
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    working = threading.Thread(target=controller.start, name=Part.WORKER.value, daemon=True)
    working.start()
    try:
        yield working
    finally:
        state.should_stop = 0
        working.join(PATIENCE)


@contextmanager
def beat() -> Iterator[threading.Thread]:
    # The service ignores this setting, and its default keeps files in the working directory.
    service = Service(app, max_interval=1, scheduler_cls=app.conf.beat_scheduler)
    beating = threading.Thread(target=service.start, name=Part.BEAT.value, daemon=True)
    beating.start()
    try:
        yield beating
    finally:
        service.stop()


def watch(*threads: threading.Thread) -> Refusal:
    """Wait for as long as they all live. A process that lost one should end, so that it is started again."""
    settle()
    while not (ended := [thread.name for thread in threads if not thread.is_alive()]):
        time.sleep(0.5)  # not join(): if Ctrl-C interrupts one, Python takes the thread for ended
    return Refusal(f"The {ended[0]} thread stopped. The log above says why.")
