"""A growth plan: a draft until baselined, then immutable."""

from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any, Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fracas import fields, figures
from fracas.choices import PhaseKind
from fracas.models import Requirement, SystemRecord, VoidableRecord
from growth import methods
from growth.methods.periods import Strategy, growth_phases

from ..choices import RISK_ITEMS
from ..methods import Pm2Plan, operational_goal, pm2_continuous
from ..methods.demonstration import OperatingCharacteristic
from ..methods.risk import LIMITS, Limits
from ..methods.schedule import DAYS_A_MONTH, Schedule, schedule
from ..wording import translated

LONGEST_MONTHS = 1200


@dataclass(frozen=True)
class PlannedPhase:
    """One row of `Plan.phases`. This is a stored format: add fields only with defaults."""

    name: str
    length: float
    kind: str = PhaseKind.DEVELOPMENTAL.value
    strategy: Strategy = "test-find-test"
    cap: bool = False
    lag: float = 0.0
    lag_in_months: bool = False
    pause_months: float = 0.0  # calendar time with no testing, after the phase


class Plan(VoidableRecord):
    requirement = models.ForeignKey(
        Requirement, models.PROTECT, editable=False, verbose_name=_("requirement")
    )
    number = models.PositiveIntegerField(default=0, editable=False)
    model = models.CharField(_("model"), max_length=30, default="pm2_continuous", editable=False)
    name = models.CharField(_("name"), max_length=80, blank=True, help_text=_("To tell drafts apart."))
    initial_mtbf = fields.LifeField(
        _("initial MTBF"),
        validators=[fields.positive],
        help_text=_(
            "At the start of the test. Past programmes began at 0.15 to 0.47 of their final MTBF, 0.3 on average."
        ),
    )
    goal_mtbf = fields.LifeField(
        _("goal MTBF"),
        null=True,
        blank=True,
        validators=[fields.positive],
        help_text=_(
            "At the end of development. Leave empty to derive it from the requirement and the operational test."
        ),
    )
    ms = fields.NumberField(
        _("management strategy"),
        default=0.95,
        validators=[fields.share],
        help_text=_("The share of the initial failure rate that will get a fix. 0.90 to 0.95 is usual."),
    )
    fef = fields.NumberField(
        _("fix effectiveness (FEF)"),
        default=0.7,
        validators=[fields.share],
        help_text=_(
            "The share of a mode's rate that its fix removes. Past programmes had 0.55 to 0.85, 0.7 on average."
        ),
    )
    acceptance = fields.NumberField(
        _("chance of passing the operational test"),
        default=0.8,
        validators=[fields.probability],
        help_text=_("Used to derive the goal. 0.8 is usual."),
    )
    degradation = fields.NumberField(
        _("degradation"),
        default=0.1,
        validators=[fields.share],
        help_text=_(
            "The share of the MTBF lost in operational conditions. Plans often take 0.1; vehicles have lost 0.2 to 0.5."
        ),
    )
    starts_on = models.DateField(_("test starts"), null=True, blank=True)
    per_month = fields.LifeField(
        _("test time a month"),
        null=True,
        blank=True,
        validators=[fields.positive],
        help_text=_("All units together. With a start date, it puts the plan on the calendar."),
    )
    phases = models.JSONField(_("phases"), default=list, blank=True)
    # Kept so that no later change to the requirement, or to the product, moves a baseline.
    curve = models.JSONField(default=dict, blank=True, editable=False)
    baselined_at = models.DateTimeField(_("baselined"), null=True, blank=True, editable=False)
    baselined_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        verbose_name=_("baselined by"),
    )

    class Meta:
        verbose_name = _("plan")
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_plan_number")]

    def __str__(self) -> str:
        return f"{_('Plan')} {self.number or _('draft')}" + (f": {self.name}" if self.name else "")

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.system.key, self.number])

    @classmethod
    def baselines(cls, requirement: Requirement) -> models.QuerySet[Self]:
        """The one in force comes first."""
        return (
            cls.objects.filter(requirement=requirement).exclude(baselined_at=None).order_by("-baselined_at")
        )

    @property
    def frozen(self) -> bool:
        return self.baselined_at is not None

    @property
    def rows(self) -> list[PlannedPhase]:
        return [PlannedPhase(**row) for row in self.phases]

    @rows.setter
    def rows(self, rows: list[PlannedPhase]) -> None:
        self.phases = [asdict(row) for row in rows]

    @property
    def operational_test(self) -> PlannedPhase | None:
        return next((row for row in reversed(self.rows) if row.kind == PhaseKind.OPERATIONAL), None)

    @property
    def pm2(self) -> Pm2Plan:
        phases = tuple(growth_phases(self.method_phases()))
        curve = self.curve
        return Pm2Plan(
            self.initial_mtbf,
            curve["goal_mtbf"],
            self.ms,
            self.fef,
            phases,
            curve["goal_time"],
            curve["beta"],
        )

    @property
    def operating_characteristic(self) -> OperatingCharacteristic | None:
        test = self.operational_test
        return test and OperatingCharacteristic(test.length, self.curve["allowed_failures"], self.degradation)

    @property
    def schedule(self) -> Schedule | None:
        if not (self.starts_on and self.per_month):
            return None
        return schedule(
            [row.length for row in self.rows], [row.pause_months for row in self.rows], self.per_month
        )

    def date_after(self, months: float) -> date | None:
        return self.starts_on and self.starts_on + timedelta(days=round(months * DAYS_A_MONTH))

    def days_paused(self, ended: int) -> float:
        """The planned pauses still to come within developmental testing, once so many phases have ended."""
        return DAYS_A_MONTH * sum(row.pause_months for row in self.rows[ended : len(self.pm2.phases) - 1])

    def method_phases(self) -> list[methods.Phase]:
        """The phases as the methods take them, with every lag in test time."""
        return [
            methods.Phase(
                length=row.length,
                strategy=row.strategy,
                cap=row.cap,
                lag=round(row.lag * (self.per_month if row.lag_in_months and row.lag else 1), 6),
                operational=row.kind != PhaseKind.DEVELOPMENTAL,
                judged=row.kind != PhaseKind.TRAINING,
                degraded=row.kind != PhaseKind.DEMONSTRATION,
            )
            for row in self.rows
        ]

    def describe_phases(self, rows: list[dict[str, Any]]) -> str:
        """For the history."""
        return "; ".join(
            " ".join(
                [
                    row.name,
                    self.system.amount(row.length),
                    row.strategy if row.kind == "developmental" else row.kind,
                ]
                + ["CAP", f"-{figures.exact(row.lag)}{' mo' * row.lag_in_months}"] * row.cap
                + [f"+{figures.exact(row.pause_months)} mo"] * bool(row.pause_months)
            )
            for row in (PlannedPhase(**each) for each in rows)
        )

    def clean(self) -> None:
        super().clean()
        stored = self.stored()
        if stored and stored.frozen:
            raise ValidationError(_("A baselined plan cannot change. Copy it to a new draft."))
        if not self.voided and None not in (
            self.initial_mtbf,
            self.ms,
            self.fef,
            self.acceptance,
            self.degradation,
        ):
            self.curve = self._curve()

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def _curve(self) -> dict[str, Any]:
        self._check_rows()
        requirement, test, goal = self.requirement, self.operational_test, self.goal_mtbf
        if self.degradation == 1:
            raise ValidationError({"degradation": _("Enter a share below 1.")})
        if goal is None and test is None:
            raise ValidationError(
                {"goal_mtbf": _("Type a goal, or add an operational test to derive it from.")}
            )
        try:
            derived = test and operational_goal(
                requirement.target_mtbf,
                test.length,
                requirement.confidence,
                self.acceptance,
                self.degradation,
            )
            goal = goal or (derived and derived.goal_mtbf)
            plan = pm2_continuous(
                self.initial_mtbf, goal, self.ms, self.fef, self.method_phases(), requirement.target_mtbf
            )
        except methods.InvalidInput as error:
            field = error.argument if error.argument in ("goal_mtbf", "fef") else "phases"
            raise ValidationError({field: translated(error)}) from None
        return {
            "goal_mtbf": plan.goal_mtbf,
            "goal_time": plan.goal_time,
            "beta": plan.beta,
            "levels": plan.levels,
            "target_mtbf": requirement.target_mtbf,
            "confidence": requirement.confidence,
            "allowed_failures": derived.allowed_failures if derived else None,
        }

    def _check_rows(self) -> None:
        rows = self.rows
        if not rows or rows[0].kind != PhaseKind.DEVELOPMENTAL:
            raise ValidationError({"phases": _("A developmental phase must come first.")})
        if any(row.lag and not row.cap for row in rows):
            raise ValidationError({"phases": _("A lag needs a CAP to follow the phase.")})
        if not self.per_month and any((row.lag and row.lag_in_months) or row.pause_months for row in rows):
            raise ValidationError({"per_month": _("A lag or a pause in months needs the test time a month.")})
        if self.starts_on and not 1900 <= self.starts_on.year <= 2200:
            raise ValidationError({"starts_on": _("Check the year.")})
        if self.schedule and self.schedule.ends[-1] > LONGEST_MONTHS:
            raise ValidationError({"per_month": _("At that pace the test would last more than 100 years.")})


class RiskLimit(SystemRecord):
    """Where a system's own risk limits differ from the usual ones."""

    item = models.CharField(_("item"), max_length=30, choices=RISK_ITEMS)
    medium = fields.NumberField(_("medium from"), validators=[fields.not_negative])
    high = fields.NumberField(_("high beyond"), validators=[fields.not_negative])

    class Meta:
        verbose_name = _("risk limit")
        constraints = [models.UniqueConstraint(fields=["system", "item"], name="one_risk_limit")]

    def __str__(self) -> str:
        return self.get_item_display()

    def clean(self) -> None:
        rising = LIMITS[self.item].high > LIMITS[self.item].medium
        if self.high == self.medium or (self.high > self.medium) != rising:
            message = (
                _("High must be above medium.")
                if rising
                else _("Less is riskier here: high must be below medium.")
            )
            raise ValidationError({f"{self.item}_high": message})

    @classmethod
    def of(cls, system_id: int) -> dict[str, Limits]:
        own = cls.objects.filter(system_id=system_id)
        return LIMITS | {
            each.item: LIMITS[each.item]._replace(medium=each.medium, high=each.high) for each in own
        }
