"""Queuing a task is only a hint. The database says what is due, and a periodic task finds it anyway."""

import logging
import time
from typing import Any

REST = 5.0  # seconds to leave a dead broker alone, so that saves do not each wait for it

logger = logging.getLogger(__name__)
_resting_until = 0.0


def hint(task: Any, *arguments: object) -> None:
    global _resting_until
    if time.monotonic() < _resting_until:
        return
    try:
        task.apply_async(arguments, retry=False)
    except Exception as error:  # whatever the transport raises, the save has succeeded
        _resting_until = time.monotonic() + REST
        logger.warning("Could not queue %s; it will be picked up later. %s", task.name, error)
