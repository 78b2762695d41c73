"""Test articles and what their meters have read."""

from datetime import datetime, timedelta
from typing import Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import fields, meters
from ..wording import moment
from .base import ImportableRecord
from .staging import Link

CLOCK_SKEW = timedelta(minutes=5)
FIRST_YEAR = 1900


def in_the_past(value: datetime | None, field: str) -> datetime | None:
    """Refuse a time in the future, but read one from a slightly fast clock as now."""
    now = timezone.now()
    if value and value > now + CLOCK_SKEW:
        raise ValidationError({field: _("That is in the future. Check the date and time.")})
    if value and value.year < FIRST_YEAR:
        raise ValidationError({field: _("That is before 1900. Check the year.")})
    return value and min(value, now)


class Unit(ImportableRecord):
    serial = models.CharField(_("serial number"), max_length=60)
    entry_meter = fields.LifeField(
        _("meter on entering the test"),
        default=0.0,
        validators=[fields.not_negative],
        help_text=_("What it ran before then is not test time."),
    )
    entered_at = models.DateTimeField(
        _("entered the test"),
        null=True,
        blank=True,
        help_text=_("Leave empty only if its records have no dates."),
    )
    on_test = models.BooleanField(
        _("on test"),
        default=True,
        help_text=_("Clear this when it leaves the test. Its test time still counts."),
    )
    notes = fields.ProseField(_("notes"), blank=True)

    class Meta:
        verbose_name = _("unit")
        ordering = ["serial"]
        constraints = [
            models.UniqueConstraint(
                fields=["system", "serial"], condition=models.Q(voided=False), name="one_serial"
            )
        ]

    def __str__(self) -> str:
        return self.serial

    def get_absolute_url(self) -> str:
        return reverse("unit", args=[self.system.key, self.pk])

    def clean(self) -> None:
        super().clean()
        if not self.voided and self.siblings().filter(serial__iexact=self.serial, voided=False).exists():
            raise ValidationError({"serial": _("There is already a unit with that serial number.")})
        self.entered_at = in_the_past(self.entered_at, "entered_at")
        if self.system.one_shot:
            self.entry_meter, self.entered_at = 0.0, None
            if self.pk and self.voided and self.trial_set.filter(voided=False).exists():
                raise ValidationError(_("This configuration has trials. Take it off test instead."))
        elif self.pk and self.entry_meter is not None:
            meters.check_entry(self)
        if self.pk and self.voided and (installation := self.installation_set.filter(voided=False).first()):
            message = _("%(unit)s carries a fix, %(action)s. Void that installation first.")
            raise ValidationError(message % {"unit": self, "action": installation.action})

    def after_saving(self, stored: Self | None) -> None:
        if stored and stored.entry_meter != self.entry_meter:
            meters.fit_windows(self, self.changed_by)


class MeterRecord(ImportableRecord):
    """A unit's meter at a moment. A failure is one too."""

    unit = Link(Unit, models.PROTECT, verbose_name=_("unit"))
    meter = fields.LifeField(_("meter"), validators=[fields.not_negative])
    occurred_at = models.DateTimeField(_("when"), null=True, blank=True)
    # An undated record happened no later than it was recorded, which is enough to keep meters in order.
    known_at = models.DateTimeField(default=timezone.now, editable=False)
    reported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        verbose_name=_("reported by"),
    )

    class Meta:
        abstract = True
        indexes = [
            models.Index(fields=["unit", "known_at", "meter"], name="%(class)s_by_time"),
            models.Index(fields=["unit", "meter"], name="%(class)s_by_meter"),
        ]

    def clean(self) -> None:
        super().clean()
        self.occurred_at = in_the_past(self.occurred_at, "occurred_at")
        self.known_at = self.occurred_at or self.created_at
        if self.unit_id and self.meter is not None and not self.voided and not self.system.one_shot:
            meters.check(self)


class Reading(MeterRecord):
    new_meter = fields.LifeField(
        _("new meter"),
        null=True,
        blank=True,
        validators=[fields.not_negative],
        help_text=_("What the new meter showed when it was fitted."),
    )

    class Meta(MeterRecord.Meta):
        verbose_name = _("reading")
        ordering = ["-known_at", "-meter", "-pk"]
        indexes = [
            *MeterRecord.Meta.indexes,
            models.Index(
                fields=["unit", "known_at"], condition=models.Q(new_meter__isnull=False), name="replacements"
            ),
        ]

    def __str__(self) -> str:
        when = f", {moment(self.occurred_at, self.system.zone)}" if self.occurred_at else ""
        return f"{self.unit}: {self.system.amount(self.meter)}{when}"

    def clean(self) -> None:
        if self.system.one_shot:
            raise ValidationError(_("A one-shot system has no meters. Log its trials."))
        super().clean()

    def after_saving(self, stored: Self | None) -> None:
        if stored and stored.new_meter is not None and not stored.voided:
            meters.check_seam(stored.unit, stored.known_at)
            meters.fit_windows(stored.unit, self.changed_by)
        if self.new_meter is not None:
            meters.fit_windows(self.unit, self.changed_by)
