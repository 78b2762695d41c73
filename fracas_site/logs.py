"""Keeps an outage to one line for each failure, so that tracebacks are left to mean bugs."""

import logging

_AWAY = {
    "psycopg.OperationalError",  # itself only: its subclasses include deadlocks, which need their tracebacks
    "psycopg.errors.ConnectionTimeout",
    "psycopg.errors.AdminShutdown",
    "redis.exceptions.ConnectionError",
    "redis.exceptions.TimeoutError",
}


def brief_outages(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    for cause in (error, error and error.__cause__):
        if f"{type(cause).__module__}.{type(cause).__name__}" in _AWAY:
            said, why = record.getMessage().partition("\n")[0], str(cause).partition("\n")[0]
            record.msg = said if why[:40] in said else f"{said}: {why}"
            record.args = record.exc_info = record.exc_text = None
            break
    return True
