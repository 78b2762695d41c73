"""A system's revision counts the changes to its record. Raising it also serialises them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import connection, models, transaction

from ..signals import record_changed

_changing: ContextVar[frozenset[int]] = ContextVar("changing", default=frozenset())


class Revision(models.Model):
    # Apart from System, so that saving a system's settings cannot write back an old number.
    system = models.OneToOneField("fracas.System", models.PROTECT, primary_key=True)
    number = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.number)


@contextmanager
def changing(system_id: int) -> Iterator[None]:
    """One all-or-nothing change to a system's record, however many saves it takes.

    The update comes first because it locks the row: rules checked inside see every earlier change.
    """
    with transaction.atomic():
        if system_id not in _changing.get():
            Revision.objects.filter(system_id=system_id).update(number=models.F("number") + 1)
            transaction.on_commit(lambda: record_changed.send_robust(Revision, system_id=system_id))
        token = _changing.set(_changing.get() | {system_id})
        try:
            yield
        finally:
            _changing.reset(token)


@contextmanager
def snapshot() -> Iterator[None]:
    """Make several queries see the record as of one instant, without holding up writers."""
    if connection.in_atomic_block:
        yield
        return
    # Not atomic(): on SQLite that takes the write lock, and on PostgreSQL it sees later commits.
    postgres = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if postgres else "BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
