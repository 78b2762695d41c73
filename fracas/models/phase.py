"""The phases of a test programme."""

from itertools import pairwise

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from .. import fields
from ..choices import Design, PhaseKind, Strategy
from ..usage import usage
from .base import VoidableRecord
from .unit import in_the_past

MOST_PHASES = 100


class Phase(VoidableRecord):
    position = models.PositiveSmallIntegerField(
        _("order"), validators=[MinValueValidator(1), MaxValueValidator(MOST_PHASES)]
    )
    name = models.CharField(_("name"), max_length=60)
    planned_length = fields.LifeField(
        _("planned length"), validators=[fields.positive], help_text=_("Test time of all units together.")
    )
    strategy = models.CharField(
        _("strategy"),
        max_length=20,
        choices=Strategy,
        default=Strategy.FIX,
        help_text=_(
            "Test-fix-test: fixes go in during the phase. Test-find-test: they all wait for its end. "
            "Test-fix-find-test: some go in and some wait."
        ),
    )
    cap = models.BooleanField(
        _("a corrective action period (CAP) follows"),
        default=False,
        help_text=_("Testing pauses and the delayed fixes go in. The MTBF is then estimated afresh."),
    )
    lag = fields.LifeField(
        _("lag"),
        default=0.0,
        validators=[fields.not_negative],
        help_text=_("Modes found in this much test time before the phase ends come too late for its CAP."),
    )
    kind = models.CharField(
        _("kind"),
        max_length=15,
        choices=PhaseKind,
        default=PhaseKind.DEVELOPMENTAL,
        help_text=_(
            "Only developmental phases feed the growth estimates. An operational test or a demonstration is "
            "judged on its own failures. Training is not judged."
        ),
    )
    extension = fields.LifeField(
        _("accepted extension"), default=0.0, validators=[fields.not_negative], editable=False
    )
    # The terms of an accepted demonstration. Other requirements are not judged by it.
    requirement = models.ForeignKey(
        "Requirement", models.PROTECT, null=True, blank=True, editable=False, verbose_name=_("requirement")
    )
    allowed_failures = models.PositiveIntegerField(
        _("failures allowed"), null=True, blank=True, editable=False
    )
    design = models.CharField(_("test design"), max_length=30, choices=Design, blank=True, editable=False)
    # Given where test time is not interchangeable between units, so that each must run its own share.
    units_needed = models.PositiveIntegerField(_("units needed"), null=True, blank=True, editable=False)
    time_per_unit = fields.LifeField(_("time per unit"), null=True, blank=True, editable=False)
    planned_start_on = models.DateField(_("planned start"), null=True, blank=True)
    planned_end_on = models.DateField(_("planned end"), null=True, blank=True)
    started_on = models.DateField(_("actual start"), null=True, blank=True)
    ended_at = models.DateTimeField(
        _("actual end"),
        null=True,
        blank=True,
        help_text=_("Meters read after this count for the next phase."),
    )
    end_test_time = fields.LifeField(
        _("cumulative test time at the end"),
        null=True,
        blank=True,
        validators=[fields.not_negative],
        help_text=_("Leave empty to take it from the meters. Give it where the records have no dates."),
    )

    class Meta:
        verbose_name = _("phase")
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name

    @property
    def length(self) -> float:
        """As now planned, with any accepted extension."""
        return round(float(self.planned_length + self.extension), 6)

    def check_open(self) -> None:
        """Only an open phase is ended. Correcting an end is an edit."""
        self.check_in_use()
        if self.ended_at:
            raise ValidationError(_("%(phase)s has ended already.") % {"phase": self})

    def clean(self) -> None:
        super().clean()
        self.ended_at = in_the_past(self.ended_at, "ended_at")
        self._check_own_fields()
        others = list(self.siblings().filter(voided=False))
        if self.position is None:
            return
        twin = next((phase for phase in others if phase.position == self.position), None)
        if twin and not self.voided:
            raise ValidationError({"position": _("%(phase)s has that place already.") % {"phase": twin}})
        phases = sorted(others if self.voided else [*others, self], key=lambda phase: phase.position)
        if phases and phases[0].kind != PhaseKind.DEVELOPMENTAL:
            raise ValidationError({"kind": _("A developmental phase must come first.")})
        for earlier, later in pairwise(phases):
            if later.ended_at and not (earlier.ended_at and earlier.ended_at <= later.ended_at):
                message = _("%(later)s cannot end before %(earlier)s has.") % {
                    "earlier": earlier,
                    "later": later,
                }
                raise ValidationError({"ended_at": message})
        given = [phase.end_test_time for phase in phases if phase.end_test_time is not None]
        if given != sorted(given):
            raise ValidationError({"end_test_time": _("A later phase cannot end at a lower test time.")})

    def _check_own_fields(self) -> None:
        if self.voided and self.ended_at:
            raise ValidationError(_("This phase has been run. Clear its actual end first."))
        if self.planned_start_on and self.planned_end_on and self.planned_end_on < self.planned_start_on:
            raise ValidationError({"planned_end_on": _("A phase cannot end before it starts.")})
        if (
            self.started_on
            and self.ended_at
            and self.ended_at.astimezone(self.system.zone).date() < self.started_on
        ):
            raise ValidationError({"ended_at": _("A phase cannot end before it starts.")})
        if self.system.one_shot:
            for name in ("planned_length", "lag", "extension", "end_test_time"):
                if (getattr(self, name) or 0) % 1:
                    raise ValidationError({name: _("Enter a whole number of trials.")})
        if self.lag and not self.cap:
            raise ValidationError({"lag": _("A lag needs a CAP to follow the phase.")})
        stored = self.stored()
        if self.kind != PhaseKind.DEMONSTRATION:
            self.requirement = self.allowed_failures = self.units_needed = self.time_per_unit = None
            self.design = ""
        elif stored and stored.allowed_failures is not None and stored.planned_length != self.planned_length:
            raise ValidationError({"planned_length": _("An accepted demonstration has a fixed length.")})
        if self.end_test_time is not None:
            if not self.ended_at:
                raise ValidationError({"ended_at": _("Give the date on which the phase ended too.")})
            now = round(sum(each.test_time for each in usage(self.system)), 6)
            if self.end_test_time > now and (not stored or stored.end_test_time != self.end_test_time):
                message = _("The test stands at only %(now)s. Log the meters first.")
                raise ValidationError({"end_test_time": message % {"now": self.system.amount(now)}})
