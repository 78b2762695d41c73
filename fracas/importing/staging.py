"""Writes an import's records and their history in batches, hidden, and clears them if it comes to nothing.

These are the only writes that go past `Record.save()`. The plan has checked the rules.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext as _

from ..models import (
    CorrectiveAction,
    Failure,
    ImportableRecord,
    Installation,
    Mode,
    Reading,
    Subsystem,
    Trial,
    Unit,
)
from .lease import Lease
from .plan import Addition, Plan, Ref, Values

BATCH = 2_000
# Each before those that it links to.
MODELS: tuple[type[ImportableRecord], ...] = (
    *(Installation, CorrectiveAction, Failure, Reading, Trial, Mode, Subsystem, Unit),
)


def rows_of(model: type[ImportableRecord], key: int) -> models.QuerySet[Any]:
    """An import's records, hidden or not."""
    return model._base_manager.filter(import_key=key).order_by()


def stage(lease: Lease, plan: Plan) -> None:
    lease.write(rows_done=0, rows_in_all=plan.size)
    done = 0
    for addition in plan.additions:
        table = _Table(lease, plan, addition)
        for start in range(0, len(addition.items), BATCH):
            batch = list(map(addition.values, addition.items[start : start + BATCH]))
            rows, done = table.rows(batch), done + len(batch)
            with lease.batch(rows_done=done):
                keys = table.insert(rows)
            for values, pk in zip(batch, keys, strict=True):
                if ref := values.get("ref"):
                    ref.pk = pk


def clear(lease: Lease) -> None:
    """Remove what was staged. No one has seen it, so it leaves no history."""
    for model in MODELS:
        while keys := list(
            rows_of(model, lease.job.key).order_by("-pk").values_list("pk", flat=True)[:BATCH]
        ):
            with lease.batch(), connection.cursor() as cursor:
                for each in (model.history.model, model):
                    cursor.execute(f"DELETE FROM {each._meta.db_table} WHERE id IN ({_marks(keys)})", keys)


def write_history(
    model: type[ImportableRecord], keys: Sequence[int], user: int | None, reason: str, created: bool = False
) -> None:
    """Copy these records into their history within the database. A new one's reason ends with its row."""
    quote = connection.ops.quote_name
    columns = [quote(field.column) for field in model._meta.concrete_fields]
    copied = ["FALSE" if created and column == quote("voided") else column for column in columns]
    row = " || COALESCE(%s || CAST(import_row AS TEXT), '')" if created else ""
    reasons = [reason, _(", row ")] if created else [reason]
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {model.history.model._meta.db_table} ({', '.join(columns)}, "
            "history_date, history_type, history_user_id, history_change_reason) "
            f"SELECT {', '.join(copied)}, %s, %s, %s, CAST(%s AS TEXT){row} "
            f"FROM {model._meta.db_table} WHERE id IN ({_marks(keys)}) ORDER BY id",
            [_adapted(timezone.now()), "+" if created else "~", user, *reasons, *keys],
        )


class _Table:
    def __init__(self, lease: Lease, plan: Plan, addition: Addition) -> None:
        self.job, self.model = lease.job, addition.model
        fields = [field for field in self.model._meta.concrete_fields if not field.primary_key]
        self.numbered = any(field.name == "number" for field in fields)
        self.fields = [field for field in fields if field.name != "number"]
        self.defaults = {field.attname: field.get_default() for field in self.fields} | {
            "system_id": plan.system.pk,
            "version": 1,
            "created_at": plan.now,
            "import_key": self.job.key,
            # Until it is published, so that a hidden unit keeps no one from using its serial number.
            "voided": self.model is Unit,
        }

    def rows(self, batch: list[Values]) -> list[tuple[Any, ...]]:
        columns, moment = [], lru_cache(maxsize=None)(_adapted)
        for field in self.fields:
            name, default = field.attname, self.defaults[field.attname]
            column = [values.get(name, default) for values in batch]
            convert: Callable[[Any], Any] | None = None
            if field.is_relation:
                convert = resolved
            elif isinstance(field, models.DateField):
                convert = (
                    moment
                    if isinstance(field, models.DateTimeField)
                    else connection.ops.adapt_datefield_value
                )
            columns.append(list(map(convert, column)) if convert else column)
        return list(zip(*columns, strict=True))

    def insert(self, rows: list[tuple[Any, ...]]) -> list[int]:
        """Call it with the system locked. Gives the new records' keys."""
        columns = [connection.ops.quote_name(field.column) for field in self.fields]
        everyones: Any = self.model._base_manager
        if self.numbered:
            numbers = everyones.filter(system_id=self.job.system_id).order_by("-number")
            last = numbers.values_list("number", flat=True).first() or 0
            rows, columns = [(*row, n) for n, row in enumerate(rows, last + 1)], [*columns, "number"]
        before = everyones.order_by("-pk").values_list("pk", flat=True).first() or 0
        with connection.cursor() as cursor:
            table = self.model._meta.db_table
            cursor.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({_marks(columns)})", rows)
        keys = list(
            rows_of(self.model, self.job.key)
            .filter(pk__gt=before)
            .order_by("pk")
            .values_list("pk", flat=True)
        )
        reason = _("Imported from %(name)s") % {"name": self.job.name}
        write_history(self.model, keys, self.job.user_id, reason, created=True)
        return keys


def resolved(value: Any) -> Any:
    return value.pk if isinstance(value, Ref) else value


def _adapted(moment: datetime | None) -> Any:
    return moment and connection.ops.adapt_datetimefield_value(moment)


def _marks(values: Sequence[object]) -> str:
    return ", ".join(["%s"] * len(values))
