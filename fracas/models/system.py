"""A system under development: its settings, people, subsystems and requirements."""

import math
from functools import cache
from typing import TYPE_CHECKING, Self
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from .. import fields, figures
from ..choices import SYMBOLS, Criterion, LifeUnit, Role, Severity
from .base import ImportableRecord, Record, SystemRecord, VoidableRecord
from .revision import Revision, changing

if TYPE_CHECKING:
    from .phase import Phase


@cache
def time_zones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")


class System(Record):
    key = models.SlugField(
        _("key"),
        max_length=40,
        unique=True,
        help_text=_("A short name for addresses, such as radar. It is permanent."),
    )
    name = models.CharField(_("name"), max_length=120)
    description = fields.ProseField(_("description"), blank=True)
    life_unit = models.CharField(
        _("life unit"),
        max_length=10,
        choices=LifeUnit,
        default=LifeUnit.HOURS,
        help_text=_(
            "What the meters count: test time and MTBF are in this unit. A system that is used up by its "
            "test, such as a missile, counts trials and has a reliability."
        ),
    )
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    marking = models.CharField(
        _("marking"),
        max_length=120,
        blank=True,
        help_text=_("Shown on every page, such as Company confidential."),
    )
    top_pace = fields.NumberField(
        _("top pace"),
        null=True,
        blank=True,
        validators=[fields.positive],
        help_text=_(
            "The most that a meter can gain in an hour; more asks for confirmation. 1 for hours if empty."
        ),
    )
    silent_after = models.PositiveSmallIntegerField(
        _("days without a reading"),
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
        help_text=_(
            "A unit on test is flagged after this long, because missing test time distorts the MTBF."
        ),
    )
    simulated = models.BooleanField(_("simulated data"), default=False)

    class Meta:
        verbose_name = _("system")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("dashboard", args=[self.key])

    @property
    def system(self) -> Self:
        return self

    @property
    def system_id(self) -> int:  # type: ignore[override]
        return self.pk

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def symbol(self) -> str:
        return str(SYMBOLS[self.life_unit])

    @property
    def one_shot(self) -> bool:
        return self.life_unit == LifeUnit.TRIALS

    @property
    def measure(self) -> str:
        """What its levels are called within a sentence."""
        return str(_("reliability") if self.one_shot else _("MTBF"))

    def measured(self, mtbf: float) -> float:
        """The methods give every level as an MTBF. For a one-shot system that is 1 ÷ (1 - reliability)."""
        return max(0.0, round(1 - 1 / mtbf, 14)) if self.one_shot else mtbf

    def level(self, mtbf: float, beside: float | None = None) -> str:
        """An MTBF with its unit, or a reliability; never rounded onto the other side of `beside`."""
        other = mtbf if beside is None else beside
        if self.one_shot:
            return figures.reliability(self.measured(mtbf), self.measured(other))
        return f"{figures.against(mtbf, other)} {self.symbol}"

    def amount(self, value: float) -> str:
        """A meter or another typed amount, with its unit."""
        return f"{figures.exact(value)} {self.symbol}"

    def requirements(self) -> models.QuerySet["Requirement"]:
        """The first is the primary one."""
        return self.requirement_set.filter(voided=False)

    def phases(self) -> models.QuerySet["Phase"]:
        return self.phase_set.filter(voided=False)

    def people(self, *roles: Role) -> list[User]:
        """The members who can sign in, in any of these roles."""
        members = self.member_set.filter(active=True, user__is_active=True, role__in=roles or Role.values)
        return [member.user for member in members.select_related("user")]

    def clean(self) -> None:
        self.key = self.key.lower()
        if self.time_zone not in time_zones():
            raise ValidationError({"time_zone": _("Choose a time zone such as Asia/Seoul or UTC.")})
        stored = self.stored()
        if stored and stored.key != self.key:
            raise ValidationError({"key": _("The key cannot change: other programs use it.")})
        if stored and stored.one_shot != self.one_shot:
            message = _("A system cannot change between trials and meters. Start a new one.")
            raise ValidationError({"life_unit": message})
        if (
            stored
            and stored.life_unit != self.life_unit
            and (self.reading_set.exists() or self.failure_set.exists())
        ):
            message = _("Meters have been recorded in %(unit)s, and they are never converted.")
            raise ValidationError({"life_unit": message % {"unit": stored.get_life_unit_display().lower()}})

    def after_saving(self, stored: Self | None) -> None:
        if stored is None:
            Revision.objects.create(system=self)

    def found(self, manager: User, requirement: "Requirement") -> None:
        """Store a new system with the two things that it cannot be without."""
        with transaction.atomic():
            self.save(by=manager)
            with changing(self.pk):
                Member(system=self, user=manager, role=Role.MANAGER).save(by=manager)
                requirement.system = self
                requirement.save(by=manager)


class Member(SystemRecord):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, verbose_name=_("user"))
    role = models.CharField(
        _("role"),
        max_length=10,
        choices=Role,
        default=Role.CREW,
        help_text=_(
            "A viewer reads. Crew also report failures and meters. An engineer also scores, analyses and "
            "plans. A manager also baselines, approves, decides and adds members."
        ),
    )
    active = models.BooleanField(
        _("has access"),
        default=True,
        help_text=_("Clear this to remove the person. What they recorded stays."),
    )

    class Meta:
        verbose_name = _("member")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["system", "user"], name="one_role_a_system")]

    def __str__(self) -> str:
        return self.user.get_username()

    def may(self, role: Role) -> bool:
        return Role.values.index(self.role) >= Role.values.index(role)

    @property
    def can_report(self) -> bool:
        return self.may(Role.CREW)

    @property
    def can_analyse(self) -> bool:
        return self.may(Role.ENGINEER)

    @property
    def can_manage(self) -> bool:
        return self.may(Role.MANAGER)

    def clean(self) -> None:
        super().clean()
        if self.siblings().filter(user_id=self.user_id).exists():
            raise ValidationError({"user": _("That person is already on the list of members.")})
        managers = self.siblings().filter(role=Role.MANAGER, active=True, user__is_active=True)
        if not (self.active and self.role == Role.MANAGER) and not managers.exists():
            raise ValidationError({"role": _("A system needs a manager. Make someone else one first.")})


class Subsystem(ImportableRecord):
    name = models.CharField(_("name"), max_length=120)
    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, verbose_name=_("part of"))

    class Meta:
        verbose_name = _("subsystem")
        ordering = ["name"]

    def __str__(self) -> str:
        return f"{self.parent.name} › {self.name}" if self.parent else self.name

    def clean(self) -> None:
        super().clean()
        parents = dict(self.siblings().values_list("pk", "parent"))
        above = self.parent_id
        while above in parents:
            above = parents[above]
        if above is not None:
            raise ValidationError({"parent": _("A subsystem cannot be part of itself.")})
        if not self.voided and self.siblings().filter(
            name__iexact=self.name, parent=self.parent, voided=False
        ):
            raise ValidationError({"name": _("There is already a subsystem of that name there.")})


class Requirement(VoidableRecord):
    name = models.CharField(_("name"), max_length=120, default="MTBF")
    target_mtbf = fields.LifeField(
        _("target MTBF"),
        blank=True,
        validators=[fields.positive],
        help_text=_("The mean time between failures that the test must show."),
    )
    # Where this is given, the target MTBF follows from it.
    target_reliability = fields.NumberField(
        _("target reliability"),
        null=True,
        blank=True,
        validators=[fields.reliability],
        help_text=_("The chance of a trial, or a mission, with no failure: 0.9 for 90 percent."),
    )
    mission_time = fields.LifeField(_("mission length"), null=True, blank=True, validators=[fields.positive])
    lowest_severity = models.CharField(
        _("lowest severity counted"), max_length=10, choices=Severity, default=Severity.MINOR
    )
    confidence = fields.NumberField(
        _("confidence"), default=0.8, validators=[fields.probability], help_text=_("0.8 is usual.")
    )
    criterion = models.CharField(_("met when"), max_length=12, choices=Criterion, default=Criterion.POINT)
    # Set by baselining a Duane plan, whose goals are cumulative.
    cumulative = models.BooleanField(_("judged on cumulative MTBF"), default=False, editable=False)

    class Meta:
        verbose_name = _("requirement")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def severities(self) -> list[str]:
        return Severity.values[Severity.values.index(self.lowest_severity) :]

    @property
    def target(self) -> str:
        """As an MTBF or a reliability, whichever the system's levels are."""
        if self.target_reliability is None:
            return self.system.amount(self.target_mtbf)
        if self.system.one_shot:
            return figures.exact(self.target_reliability)
        return self.system.level(self.target_mtbf)

    @property
    def statement(self) -> str:
        """The target as it was stated."""
        if self.mission_time is None:
            return self.target
        return _("reliability %(reliability)s at %(time)s, an MTBF of %(mtbf)s") % {
            "reliability": figures.exact(self.target_reliability),
            "time": self.system.amount(self.mission_time),
            "mtbf": self.target,
        }

    def derive_target(self, one_shot: bool) -> None:
        reliability = self.target_reliability
        if reliability is None:
            if one_shot or self.mission_time is not None:
                raise ValidationError({"target_reliability": _("Give the reliability that is required.")})
            if self.target_mtbf is None:
                message = _("Give a target MTBF, or a reliability and a mission length.")
                raise ValidationError({"target_mtbf": message})
        elif one_shot and self.mission_time is not None:
            raise ValidationError({"mission_time": _("A one-shot system's mission is one trial.")})
        elif not one_shot and self.mission_time is None:
            raise ValidationError({"mission_time": _("Say over how long that reliability is required.")})
        elif 0 < reliability < 1:  # anything else has been refused at its field
            rate = (
                round(1 - reliability, 15) if one_shot else -math.log(reliability) / (self.mission_time or 1)
            )
            self.target_mtbf = 1 / rate
            if not fields.SMALLEST <= self.target_mtbf <= fields.LARGEST:
                raise ValidationError({"mission_time": _("That asks for an MTBF beyond any test.")})

    def clean(self) -> None:
        super().clean()
        self.derive_target(self.system.one_shot)
        others = self.siblings().filter(voided=False)
        if self.voided and not others.exists():
            raise ValidationError(_("A system needs at least one requirement."))
        if not self.voided and others.filter(name__iexact=self.name).exists():
            raise ValidationError({"name": _("There is already a requirement of that name.")})
