"""Failure modes: failures with one cause, and what is to be done about it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from .. import fields
from ..choices import ModeClass
from .base import ImportableRecord
from .revision import changing
from .staging import Link

if TYPE_CHECKING:
    from .failure import Failure


class Mode(ImportableRecord):
    number = models.PositiveIntegerField(default=0, editable=False)
    name = models.CharField(_("name"), max_length=200)
    subsystem = Link("Subsystem", models.PROTECT, null=True, blank=True, verbose_name=_("subsystem"))
    root_cause = fields.ProseField(_("root cause"), blank=True)
    classification = models.CharField(_("class"), max_length=2, choices=ModeClass, default=ModeClass.A)
    effectiveness = fields.NumberField(
        _("fix effectiveness (FEF)"),
        null=True,
        blank=True,
        validators=[fields.share],
        help_text=_("The share of the mode's failure rate that the fix removes. About 0.7 is usual."),
    )
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, verbose_name=_("merged into")
    )

    class Meta:
        verbose_name = _("mode")
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_mode_number")]

    def __str__(self) -> str:
        return f"M-{self.number} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("mode", args=[self.system.key, self.number])

    @staticmethod
    def unanalysed() -> models.Q:
        """Those with no root cause, or classed for a fix that no one has proposed."""
        proposed = Mode.objects.filter(correctiveaction__voided=False)
        return models.Q(root_cause="") | ~models.Q(classification=ModeClass.A) & ~models.Q(pk__in=proposed)

    def clean(self) -> None:
        super().clean()
        self.check_class()
        if not self.voided:
            self.merged_into = None
            if self.siblings().filter(name__iexact=self.name, voided=False).exists():
                raise ValidationError({"name": _("There is already a mode of that name.")})
        elif self.failure_set.exists() or self.correctiveaction_set.filter(voided=False).exists():
            raise ValidationError(_("This mode has failures or actions. Merge it into another instead."))

    def check_class(self) -> None:
        if self.classification == ModeClass.BD and self.effectiveness is None:
            raise ValidationError(
                {"effectiveness": _("A BD mode needs a fix effectiveness for the projection.")}
            )
        if self.classification == ModeClass.A and self.effectiveness is not None:
            raise ValidationError(
                {"effectiveness": _("An A mode gets no fix. Clear this, or choose BC or BD.")}
            )

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def take(self, failures: Sequence["Failure"], by: User, reason: str = "") -> None:
        """Assign failures to this mode."""
        with changing(self.system_id):
            stored = self.stored()
            if not stored or stored.voided or any(each.system_id != self.system_id for each in failures):
                raise ValidationError({"mode": _("%(mode)s cannot take these failures.") % {"mode": self}})
            self.failure_set.model.change_all(failures, by, reason, mode=self)
            self.note_recurrences()

    def merge_into(self, other: "Mode", by: User, reason: str) -> None:
        """Hand every failure and action to `other`, whose class and fix effectiveness then apply."""
        self.check_in_use()
        if other.pk == self.pk:
            raise ValidationError({"mode": _("Choose another mode.")})
        why = _("Merged %(mode)s into %(other)s: %(reason)s") % {
            "mode": self,
            "other": other,
            "reason": reason,
        }
        with changing(self.system_id):
            actions = self.correctiveaction_set
            actions.model.change_all(list(actions.all()), by, why, mode=other)
            other.take(list(self.failure_set.all()), by, why)
            self.voided, self.merged_into = True, other
            self.save(by=by, reason=reason)

    def split(self, failures: Sequence["Failure"], new: "Mode", by: User, reason: str) -> None:
        """Move some of this mode's failures to a new one. Its actions stay here."""
        with changing(self.system_id):
            if (
                any(each.mode_id != self.pk for each in failures)
                or not 0 < len(failures) < self.failure_set.count()
            ):
                raise ValidationError(_("Choose some of this mode's failures, but not all."))
            why = _("Split from %(mode)s: %(reason)s") % {"mode": self, "reason": reason}
            new.save(by=by, reason=why)
            new.take(failures, by, why)

    def note_recurrences(self) -> None:
        for action in self.correctiveaction_set.filter(voided=False):
            action.note_recurrences()
