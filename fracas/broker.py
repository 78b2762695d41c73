"""Queuing a task is only a hint. The database says what is due, and a periodic task finds it anyway."""

import logging
import threading
import time
from typing import Any

from django.conf import settings

REST = 5.0  # seconds to leave a dead broker alone

logger = logging.getLogger(__name__)
_resting_until = 0.0
_unsent: dict[tuple[Any, tuple[object, ...]], None] = {}  # in order, and each once
_guard = threading.Lock()
_sender: threading.Thread | None = None


def hint(task: Any, *arguments: object) -> None:
    """Never waits for the network: a broker that hangs must not slow a save."""
    global _sender
    if not settings.FRACAS_USES_REDIS:
        _send(task, arguments)
        return
    with _guard:
        _unsent[task, arguments] = None
        if not (_sender and _sender.is_alive()):
            _sender = threading.Thread(target=_send_all, name="hints", daemon=True)
            _sender.start()


def _send_all() -> None:
    global _sender
    while True:
        with _guard:
            if not _unsent:
                _sender = None
                return
            first = next(iter(_unsent))
            del _unsent[first]
        _send(*first)


def _send(task: Any, arguments: tuple[object, ...]) -> None:
    global _resting_until
    if time.monotonic() < _resting_until:
        return
    try:
        task.apply_async(arguments, retry=False)
    except Exception as error:  # whatever the transport raises, the save has succeeded
        _resting_until = time.monotonic() + REST
        logger.warning("Could not queue %s; it will be picked up later. %s", task.name, error)
