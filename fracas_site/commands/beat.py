"""Run Celery's beat, which queues the periodic tasks. One is enough, and a second does no harm."""

import threading
from contextlib import AbstractContextManager

from ..apart import parser_for, run_part


def run(arguments: list[str]) -> int:
    def start() -> AbstractContextManager[threading.Thread]:
        from ..embedded import beat

        return beat()

    return run_part("beat", parser_for("beat", __doc__).parse_args(arguments).check, start)
