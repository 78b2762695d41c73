"""What stands in for meters where a system is used up by its test, or only its reliability is known."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import fields, figures
from .base import ImportableRecord, VoidableRecord
from .revision import changing
from .staging import Link
from .unit import Unit, in_the_past

if TYPE_CHECKING:
    from .failure import Failure

MOST_IN_A_GROUP = 100_000
MOST_COUNTED_AT_ONCE = 500  # failures in one entry; each becomes a record


class Trial(ImportableRecord):
    """One trial of a one-shot system, or a group of them whose order is not known.

    Each failed trial has a Failure, which is scored and analysed like any other. The rest succeeded.
    """

    number = models.PositiveIntegerField(default=0, editable=False)
    unit = Link(Unit, models.PROTECT, verbose_name=_("configuration"))
    count = models.PositiveIntegerField(
        _("trials"), default=1, validators=[MinValueValidator(1), MaxValueValidator(MOST_IN_A_GROUP)]
    )
    article = models.CharField(_("serial or lot number"), max_length=60, blank=True)
    notes = fields.ProseField(_("notes"), blank=True)
    occurred_at = models.DateTimeField(_("when"), null=True, blank=True)
    known_at = models.DateTimeField(default=timezone.now, editable=False)  # as for a meter
    reported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        verbose_name=_("reported by"),
    )

    class Meta:
        verbose_name = _("trial")
        ordering = ["-known_at", "-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_trial_number")]

    def __str__(self) -> str:
        return f"T-{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("trial", args=[self.system.key, self.number])

    def clean(self) -> None:
        super().clean()
        if not self.system.one_shot:
            raise ValidationError(_("This system runs on meters. Trials are for one-shot systems."))
        self.occurred_at = in_the_past(self.occurred_at, "occurred_at")
        self.known_at = self.occurred_at or self.created_at
        if self.unit_id and not self.voided:
            self.unit.check_in_use("unit")
        if self.pk and self.count is not None and self.count < (failed := self.failure_set.count()):
            message = _("%(failed)d of these trials failed, so there cannot be fewer.")
            raise ValidationError({"count": message % {"failed": failed}})

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def after_saving(self, stored: Self | None) -> None:
        """Its failures follow its configuration, its time and its voiding."""
        if stored is None:
            return
        voiding = self.last_voiding() if stored.voided and not self.voided else None
        for failure in self.failure_set.all():
            failure.trial = self
            if self.voided and not failure.voided:
                failure.voided = True
            elif voiding and failure.voided and _went_with(voiding, failure.last_voiding()):
                failure.voided = False
            elif (stored.unit_id, stored.occurred_at) == (self.unit_id, self.occurred_at):
                continue
            failure.save(by=self.changed_by, reason=self._change_reason)

    def log(self, failures: Sequence["Failure"], by: User) -> None:
        """Store a new entry with a failure for each trial that failed."""
        with changing(self.system_id):
            self.save(by=by)
            for failure in failures:
                failure.system, failure.trial, failure.reported_by = self.system, self, self.reported_by
                failure.save(by=by)


def _went_with(trial: Any, failure: Any) -> bool:
    """From the two rows of history: whether a failure was voided along with its trial, and not on its own."""
    if not failure or failure.history_change_reason != trial.history_change_reason:
        return False
    # Undoing an import voids the failures first.
    return bool(trial.import_key or failure.history_date >= trial.history_date)


class Observation(VoidableRecord):
    """A reliability that was measured at one stage of a test whose trials are not on record."""

    time = fields.NumberField(
        _("stage or time"),
        validators=[fields.not_negative],
        help_text=_("From 0 at the start of the test, in any one unit such as months."),
    )
    reliability = fields.NumberField(_("reliability"), validators=[fields.share])

    class Meta:
        verbose_name = _("reliability value")
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return f"{figures.exact(self.time)}: {figures.exact(self.reliability)}"

    def clean(self) -> None:
        super().clean()
        if not self.voided and self.siblings().filter(time=self.time, voided=False).exists():
            raise ValidationError({"time": _("There is a value for that time already.")})
