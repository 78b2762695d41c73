"""Alerts, what happened to each, and what was decided."""

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas import fields
from fracas.models import Requirement, System, SystemRecord

from ..choices import AlertKind, AlertState, Course, Happening, Verdict
from .plan import Plan


class Alert(models.Model):
    system = models.ForeignKey(System, models.PROTECT)
    kind = models.CharField(max_length=20, choices=AlertKind)
    subject = models.BigIntegerField()  # the id of the requirement, action or unit that it is about
    requirement = models.ForeignKey(Requirement, models.PROTECT, null=True)
    verdict = models.CharField(max_length=12, choices=Verdict, blank=True)
    state = models.CharField(max_length=12, choices=AlertState, default=AlertState.OPEN)
    message = models.TextField()
    path = models.CharField(max_length=200)  # where to deal with it
    opened_at = models.DateTimeField(default=timezone.now)
    acknowledged_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    resolved_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["system", "kind", "subject"],
                condition=models.Q(resolved_at=None),
                name="one_standing_alert",
            )
        ]

    def __str__(self) -> str:
        return self.message

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.system.key, self.pk])

    @classmethod
    def standing(cls, system: System) -> models.QuerySet["Alert"]:
        return system.alert_set.filter(resolved_at=None)

    def acknowledge(self, by: User, note: str) -> None:
        """Acknowledge the alert as this copy has it. One that has since moved on must be looked at again."""
        with transaction.atomic():
            unchanged = Alert.objects.filter(pk=self.pk, state=AlertState.OPEN, verdict=self.verdict)
            if not unchanged.update(state=AlertState.ACKNOWLEDGED, acknowledged_by=by):
                raise ValidationError(_("This alert has changed since you opened it. Nothing was saved."))
            self.events.create(what=Happening.ACKNOWLEDGED, verdict=self.verdict, text=note, by=by)


class AlertEvent(models.Model):
    alert = models.ForeignKey(Alert, models.PROTECT, related_name="events")
    at = models.DateTimeField(default=timezone.now)
    what = models.CharField(max_length=12, choices=Happening)
    verdict = models.CharField(max_length=12, choices=Verdict, blank=True)
    text = models.TextField(blank=True)
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.get_what_display()


class Decision(SystemRecord):
    """Who chose which course, and why. It is never edited; a later decision supersedes it."""

    requirement = models.ForeignKey(Requirement, models.PROTECT, verbose_name=_("requirement"))
    alert = models.ForeignKey(
        Alert, models.PROTECT, null=True, blank=True, editable=False, verbose_name=_("alert")
    )
    course = models.CharField(_("course"), max_length=12, choices=Course)
    situation = models.TextField(_("situation"))
    terms = models.TextField(_("terms"), blank=True)
    accepted_end = fields.LifeField(_("accepted end"), null=True, blank=True, validators=[fields.positive])
    chance = fields.NumberField(_("chance of success as stated"), null=True, blank=True)
    draft = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, verbose_name=_("draft plan"))
    reason = fields.ProseField(_("reason"))
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, verbose_name=_("decided by"))

    class Meta:
        verbose_name = _("decision")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.get_course_display()

    def clean(self) -> None:
        super().clean()
        if self.pk:
            raise ValidationError(_("A decision cannot change. Make a new one."))
