"""Run a Celery worker: recomputes, imports, reports and outgoing notices. Start as many as you need."""

import threading
from contextlib import AbstractContextManager

from ..apart import parser_for, run_part

MOST_THREADS = 64


def run(arguments: list[str]) -> int:
    parser = parser_for("worker", __doc__)
    parser.add_argument("--threads", type=int, default=3, metavar="N", help="tasks at once; 3 by default")
    options = parser.parse_args(arguments)
    if not 1 <= options.threads <= MOST_THREADS:
        parser.error(f"--threads must be from 1 to {MOST_THREADS}")

    def start() -> AbstractContextManager[threading.Thread]:
        from ..embedded import worker

        return worker(options.threads)

    return run_part("worker", options.check, start)
