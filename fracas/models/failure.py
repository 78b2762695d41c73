"""A reported failure, its score and its files."""

from collections.abc import Sequence
from typing import Any, Self

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import fields, meters
from ..choices import Charge, Score, Severity
from .mode import Mode
from .revision import changing
from .staging import Link
from .system import Subsystem
from .trial import Trial
from .unit import MeterRecord

# An unscored failure counts until it is scored out, so a backlog cannot flatter the MTBF.
COUNTED = models.Q(voided=False) & ~models.Q(score=Score.NOT_RELEVANT)


class Failure(MeterRecord):
    number = models.PositiveIntegerField(default=0, editable=False)
    description = fields.ProseField(_("what happened"))
    subsystem = Link(Subsystem, models.PROTECT, null=True, blank=True, verbose_name=_("subsystem"))
    part = models.CharField(_("part"), max_length=200, blank=True)
    reported_severity = models.CharField(
        _("severity as reported"), max_length=10, choices=Severity, blank=True
    )
    symptoms = fields.ProseField(_("symptoms"), blank=True)
    conditions = fields.ProseField(_("conditions"), blank=True)
    repair = fields.ProseField(_("repair"), blank=True)
    repair_hours = fields.NumberField(
        _("repair time in hours"), null=True, blank=True, validators=[fields.not_negative]
    )
    found_during = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="found", verbose_name=_("found during")
    )

    since_meter = fields.LifeField(
        _("it happened after the meter"),
        null=True,
        blank=True,
        validators=[fields.not_negative],
        help_text=_("For a failure found at an inspection, whose own meter is not known."),
    )
    trial = models.ForeignKey(
        Trial, models.PROTECT, null=True, blank=True, editable=False, verbose_name=_("trial")
    )

    score = models.CharField(_("score"), max_length=12, choices=Score, default=Score.UNSCORED)
    severity = models.CharField(_("severity"), max_length=10, choices=Severity, blank=True)
    charged_to = models.CharField(_("charged to"), max_length=20, choices=Charge, blank=True)
    score_reason = fields.ProseField(_("reason for the score"), blank=True)
    scored_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    scored_at = models.DateTimeField(null=True, blank=True)
    mode = Link(Mode, models.PROTECT, null=True, blank=True, verbose_name=_("mode"))

    class Meta(MeterRecord.Meta):
        verbose_name = _("failure")
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_failure_number")]

    def __str__(self) -> str:
        return f"F-{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("failure", args=[self.system.key, self.number])

    @property
    def unused_fields(self) -> tuple[str, ...]:
        return ("meter",) if self.trial_id else ()

    def clean_fields(self, exclude: Any = None) -> None:
        if self.trial:
            self.unit, self.meter, self.occurred_at = self.trial.unit, 0.0, self.trial.occurred_at
        super().clean_fields(exclude)

    def clean(self) -> None:
        super().clean()
        if self.system.one_shot:
            self._check_trial()
        elif self.since_meter is not None and self.unit_id and self.meter is not None and not self.voided:
            meters.check_since(self)
        if self.score != Score.UNSCORED:
            _check_score(self.score, self.severity, self.charged_to, self.score_reason)
        if self.mode:
            self.mode.check_in_use("mode")
        earlier = self.found_during
        while earlier:
            if earlier.pk == self.pk:
                raise ValidationError({"found_during": _("A failure cannot be found during itself.")})
            earlier = earlier.found_during

    def _check_trial(self) -> None:
        if self.trial is None or self.since_meter is not None:
            raise ValidationError(_("A one-shot system has no meters. Log the trial that failed."))
        if self.trial.voided and not self.voided:
            raise ValidationError(_("%(trial)s has been voided. Restore it first.") % {"trial": self.trial})
        if not self.pk and self.trial.failure_set.count() >= self.trial.count:
            raise ValidationError(_("There cannot be more failures than trials."))

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def after_saving(self, stored: Self | None) -> None:
        if self.mode:
            self.mode.note_recurrences()

    def earlier_scores(self) -> list[Any]:
        """The scores before the present one, newest first."""
        scored = (
            self.history.exclude(scored_at=None).exclude(scored_at=self.scored_at).select_related("scored_by")
        )
        return list({each.scored_at: each for each in scored}.values())

    @classmethod
    def score_all(
        cls,
        failures: Sequence[Self],
        by: User,
        *,
        score: str,
        reason: str,
        severity: str = "",
        charged_to: str = "",
    ) -> None:
        """Score or rescore failures of one system, all or none."""
        _check_score(score, severity, charged_to, reason)
        scoring = {"score": score, "severity": severity, "charged_to": charged_to, "score_reason": reason}
        with changing(failures[0].system_id):
            cls.change_all(failures, by, reason, scored_by=by, scored_at=timezone.now(), **scoring)
            for mode in Mode.objects.filter(pk__in={each.mode_id for each in failures} - {None}):
                mode.note_recurrences()


def _check_score(score: str, severity: str, charged_to: str, reason: str) -> None:
    errors = {}
    if score not in (Score.RELEVANT, Score.NOT_RELEVANT):
        errors["score"] = _("Say whether it is relevant.")
    if severity not in Severity.values and (severity or score == Score.RELEVANT):
        errors["severity"] = _("A relevant failure needs a severity: it decides which requirements count it.")
    if charged_to not in Charge.values and (charged_to or score == Score.RELEVANT):
        errors["charged_to"] = _("Say what a relevant failure is charged to.")
    if not reason.strip():
        errors["reason"] = _("Say why.")
    if errors:
        raise ValidationError(errors)
