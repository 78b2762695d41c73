"""What every record shares: its rules hold on each save, and each save keeps who, when and why."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, ClassVar, NoReturn, Self, TypeVar, cast

from django.contrib.auth.models import User
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from simple_history.models import HistoricalRecords

from .imports import Import, ImportState
from .revision import changing
from .staging import Published, PublishedHistory

Model = TypeVar("Model", bound=models.Model, covariant=True)


class Conflict(ValidationError):
    """Someone else changed the record after this copy of it was read."""

    def __init__(self, stored: "Record") -> None:
        super().__init__(
            _("Someone else has just changed %(record)s. Nothing was saved.") % {"record": stored}
        )
        self.stored = stored


class RecordQuerySet(models.QuerySet[Model]):
    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("This would skip the record's rules and history. Use save() or change_all().")

    update = delete = bulk_create = bulk_update = _refuse


class PublishedManager(models.Manager[Model]):
    def get_queryset(self) -> RecordQuerySet[Model]:
        return RecordQuerySet[Model](self.model, using=self._db).filter(Published("import_key"))


class Record(models.Model):
    version = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    history = HistoricalRecords(inherit=True, history_manager=PublishedHistory)
    objects: ClassVar[models.Manager[Self]] = RecordQuerySet.as_manager()

    system: Any
    system_id: int

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.pk}"

    def save(self, *, by: User | None = None, reason: str = "", **options: Any) -> None:
        """Check the rules and store the record. `by` defaults to the user of the current request."""
        before = (self.pk, self.version, self._state.adding)
        try:
            with changing(self.system_id) if self.system_id else transaction.atomic():
                stored = self.stored()
                if stored and stored.version != self.version:
                    raise Conflict(stored)
                self.full_clean(validate_constraints=False)
                self.before_saving()
                self.version += 1
                self._change_reason = reason
                if by:
                    self._history_user = by
                super().save(using=options.get("using"))
                self.after_saving(stored)
        except Exception:
            self.pk, self.version, self._state.adding = before
            raise
        finally:
            vars(self).pop("_history_user", None)

    def get_absolute_url(self) -> str:
        return reverse("record", args=[self.system.key, self._meta.model_name, self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A record is voided, never deleted.")

    def stored(self) -> Self | None:
        """This record as the database has it."""
        return cast("Self | None", type(self).objects.filter(pk=self.pk).first() if self.pk else None)

    @property
    def changed_by(self) -> User | None:
        """The `by` of the save that is under way, for the records that follow it."""
        return getattr(self, "_history_user", None)

    def before_saving(self) -> None:
        """Fill in derived fields. Runs once the rules have passed, with the system locked."""

    def after_saving(self, stored: Self | None) -> None:
        """Whatever must follow in the same transaction. `stored` is the record as it was."""

    @classmethod
    def change_all(cls, records: Sequence[Self], by: User, reason: str, **values: Any) -> None:
        """Give many records of one system the same values, with history. The caller checks the rules."""
        for start in range(0, len(records), 500):
            batch = records[start : start + 500]
            with changing(batch[0].system_id):
                rows = cls._base_manager.filter(pk__in=[record.pk for record in batch])
                versions = dict(rows.values_list("pk", "version"))
                for record in batch:
                    if versions[record.pk] != record.version:
                        raise Conflict(record)
                    record.version += 1
                    for name, value in values.items():
                        setattr(record, name, value)
                rows.update(version=models.F("version") + 1, **values)
                cls.history.bulk_history_create(
                    batch, update=True, default_user=by, default_change_reason=reason
                )


class SystemRecord(Record):
    system = models.ForeignKey("fracas.System", models.PROTECT, editable=False)

    class Meta:
        abstract = True

    def clean(self) -> None:
        for field in self._meta.concrete_fields:
            linked = getattr(self, field.name, None) if field.is_relation else None
            if isinstance(linked, SystemRecord) and linked.system_id != self.system_id:
                raise ValidationError({field.name: _("That belongs to another system.")})

    def siblings(self) -> models.QuerySet[Self]:
        """The system's other records of this kind."""
        rows = type(self).objects.filter(system_id=self.system_id).exclude(pk=self.pk)
        return cast("models.QuerySet[Self]", rows)

    def next_number(self, field: str = "number") -> int:
        return int(self.siblings().aggregate(last=models.Max(field))["last"] or 0) + 1


class VoidableRecord(SystemRecord):
    """A record that can be entered by mistake. Voided, it stays on file and counts for nothing."""

    voided = models.BooleanField(gettext_lazy("voided"), default=False, editable=False)

    class Meta:
        abstract = True

    def set_voided(self, voided: bool, reason: str, by: User | None = None) -> None:
        if not reason.strip():
            raise ValidationError({"reason": _("Say why.")})
        self.voided = voided
        self.save(by=by, reason=reason)

    def check_in_use(self, field: str = NON_FIELD_ERRORS) -> None:
        """Refuse to act on it, or to link to it from `field`, once it is voided."""
        if self.voided:
            raise ValidationError({field: _("%(record)s has been voided.") % {"record": self}})

    def last_voiding(self) -> Any:
        """The row of its history in which it was last voided, if it ever was."""
        runs = groupby(self.history.order_by("version"), attrgetter("voided"))
        voidings = [next(run) for voided, run in runs if voided]
        return voidings[-1] if voidings else None


class ImportableRecord(VoidableRecord):
    """A record that may come from a spreadsheet. Only `_base_manager` sees those of an unfinished import."""

    import_key = models.BigIntegerField(null=True, blank=True, editable=False, db_index=True)
    import_row = models.PositiveIntegerField(null=True, blank=True, editable=False)

    objects: ClassVar[models.Manager[Self]] = PublishedManager()  # type: ignore[assignment]

    class Meta:
        abstract = True

    def stored(self) -> Self | None:
        return type(self)._base_manager.filter(pk=self.pk).first() if self.pk else None

    def next_number(self, field: str = "number") -> int:
        """A staged record that holds the number gives way, so an unfinished import leaves no gap."""
        rows = type(self)._base_manager.filter(system_id=self.system_id)
        numbers = rows.order_by(f"-{field}").values_list(field, flat=True)
        last = int(numbers.first() or 0)
        staging = Import.objects.filter(system_id=self.system_id, state=ImportState.STORING)
        key = staging.values_list("key", flat=True).first()
        if key is None:
            return last + 1

        def free(number: int) -> bool:
            following = rows.filter(**{f"{field}__gte": number}).order_by(field)
            return list(following.values_list("import_key", flat=True)[:1]) in ([], [key])

        # Staged records have the highest numbers, and may be far too many to read through.
        number = bisect_left(range(last + 1), True, lo=1, key=free)
        if staged := rows.filter(**{field: number}).values_list("pk", flat=True).first():
            rows.filter(pk=staged).update(**{field: last + 1})
            self.history.model.objects.filter(id=staged).update(**{field: last + 1})
        return number
