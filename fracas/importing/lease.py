"""Who is working on an import. A worker that dies stops renewing its lease, and another takes over."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.db import OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from ..models import Import, Revision
from ..models.imports import BUSY, new_key

LENGTH = timedelta(seconds=60)
RENEWED_EVERY = 10  # seconds
REST = 0.4  # of the time for which a batch held SQLite's one write lock; waiting savers only poll for it


class Lost(Exception):
    """The lease ran out and another worker has the import."""


def due() -> QuerySet[Import]:
    return Import.objects.filter(Q(lease_until=None) | Q(lease_until__lt=timezone.now()), state__in=BUSY)


class Lease:
    def __init__(self, job: Import) -> None:
        self.job = job
        self.row = Import.objects.filter(pk=job.pk, worker=job.worker)

    @classmethod
    def claim(cls, pk: int) -> "Lease | None":
        worker = new_key()
        due().filter(pk=pk).update(
            worker=worker, lease_until=timezone.now() + LENGTH, attempts=F("attempts") + 1
        )
        job = Import.objects.select_related("system").filter(pk=pk, worker=worker).first()
        return cls(job) if job else None

    def write(self, **values: Any) -> None:
        if not self.row.update(**{"lease_until": timezone.now() + LENGTH} | values):
            raise Lost

    def finish(self, state: str, **values: Any) -> None:
        self.write(state=state, worker=None, lease_until=None, attempts=0, version=F("version") + 1, **values)

    @contextmanager
    def batch(self, **values: Any) -> Iterator[None]:
        """One short transaction with the system locked. It raises no revision, so starts no recompute."""
        with transaction.atomic():
            Revision.objects.filter(system_id=self.job.system_id).update(number=F("number"))
            began = time.monotonic()
            self.write(**values)
            yield
        if connection.vendor == "sqlite":
            time.sleep(REST * (time.monotonic() - began))

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renews the lease from a thread of its own, since reading a long file has no pauses to do it in."""
        done = threading.Event()

        def renew() -> None:
            while not done.wait(RENEWED_EVERY):
                with suppress(Lost, OperationalError):  # the work itself finds out at its next batch
                    self.write()
            connection.close()

        threading.Thread(target=renew, name="import-lease", daemon=True).start()
        try:
            yield
        finally:
            done.set()
