"""A system under development: its settings, people, subsystems and requirements."""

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
from .base import Record, SystemRecord, VoidableRecord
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
        help_text=_("What the meters count. Test time and MTBF are in this unit."),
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
        return self.pk  # type: ignore[no-any-return]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def symbol(self) -> str:
        return str(SYMBOLS[self.life_unit])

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


class Subsystem(VoidableRecord):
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
        validators=[fields.positive],
        help_text=_("The mean time between failures that the test must show."),
    )
    lowest_severity = models.CharField(
        _("lowest severity counted"), max_length=10, choices=Severity, default=Severity.MINOR
    )
    confidence = fields.NumberField(
        _("confidence"), default=0.8, validators=[fields.probability], help_text=_("0.8 is usual.")
    )
    criterion = models.CharField(_("met when"), max_length=12, choices=Criterion, default=Criterion.POINT)

    class Meta:
        verbose_name = _("requirement")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def severities(self) -> list[str]:
        return Severity.values[Severity.values.index(self.lowest_severity) :]

    def clean(self) -> None:
        super().clean()
        others = self.siblings().filter(voided=False)
        if self.voided and not others.exists():
            raise ValidationError(_("A system needs at least one requirement."))
        if not self.voided and others.filter(name__iexact=self.name).exists():
            raise ValidationError({"name": _("There is already a requirement of that name.")})
