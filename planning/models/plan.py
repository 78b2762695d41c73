"""A growth plan: a draft until baselined, then immutable."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fracas import fields, figures
from fracas.choices import PhaseKind
from fracas.models import Requirement, VoidableRecord
from growth import methods
from growth.methods.periods import Strategy

from .. import curves
from ..choices import PlanModel
from ..methods.demonstration import OperatingCharacteristic
from ..methods.plans import GrowthPlan
from ..methods.schedule import DAYS_A_MONTH, Schedule, schedule
from ..wording import translated

LONGEST_MONTHS = 1200
GOAL_HELP = _("At the end of development. Leave empty to derive it from the operational test.")


def _optional(check: Any) -> dict[str, Any]:
    return {"null": True, "blank": True, "validators": [check]}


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
    model = models.CharField(
        _("model"), max_length=30, choices=PlanModel, default=PlanModel.PM2, editable=False
    )
    name = models.CharField(_("name"), max_length=80, blank=True, help_text=_("To tell drafts apart."))
    # Each model takes some of these; `curves.INPUTS` says which.
    initial_mtbf = fields.LifeField(
        _("initial MTBF"),
        help_text=_("Past programmes began at 0.15 to 0.47 of their final MTBF, 0.3 on average."),
        **_optional(fields.positive),
    )
    goal_mtbf = fields.LifeField(_("goal MTBF"), help_text=GOAL_HELP, **_optional(fields.positive))
    initial_reliability = fields.NumberField(
        _("initial reliability"), help_text=_("Of the first trial."), **_optional(fields.reliability)
    )
    goal_reliability = fields.NumberField(
        _("goal reliability"), help_text=GOAL_HELP, **_optional(fields.reliability)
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
            "The share of a mode's rate that its fix removes. "
            "Past programmes had 0.55 to 0.85, 0.7 on average."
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
            "The share of the mean time, or trials, between failures lost in operational conditions. "
            "Plans often take 0.1; vehicles have lost 0.2 to 0.5."
        ),
    )
    predecessor_mtbf = fields.LifeField(_("or the predecessor's MTBF"), **_optional(fields.positive))
    improvement = fields.NumberField(
        _("improvement on the predecessor"), help_text=_("0.1 to 0.5 is usual."), **_optional(fields.share)
    )
    development_risk = fields.NumberField(
        _("final development risk, in percent"),
        help_text=_("Prototypes aim this far below the goal. The calculator of that name works it out."),
        **_optional(fields.not_negative),
    )
    start_time = fields.LifeField(
        _("each stage's line starts at"), help_text=_("100 hours is usual."), **_optional(fields.positive)
    )
    growth_rate = fields.NumberField(
        _("prototype growth rate"), help_text=_("0.2 to 0.6 is usual."), **_optional(fields.share)
    )
    start_share = fields.NumberField(
        _("prototype start ÷ its goal"), help_text=_("0.1 is usual."), **_optional(fields.share)
    )
    pilot_growth_rate = fields.NumberField(
        _("pilot growth rate"), help_text=_("Leave empty for no pilot stage."), **_optional(fields.share)
    )
    pilot_start_share = fields.NumberField(
        _("pilot start ÷ the goal"), help_text=_("0.15 is usual."), **_optional(fields.share)
    )
    starts_on = models.DateField(_("test starts"), null=True, blank=True)
    per_month = fields.LifeField(
        _("test time a month"),
        help_text=_("All units together. With a start date, it puts the plan on the calendar."),
        **_optional(fields.positive),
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
    def baselines(cls, requirement: Requirement) -> models.QuerySet["Plan"]:
        """The one in force comes first."""
        return (
            cls.objects.filter(requirement=requirement).exclude(baselined_at=None).order_by("-baselined_at")
        )

    def replaces(self) -> "Plan | None":
        """The plan that baselining this draft would supersede. Doing so needs a reason."""
        return None if self.frozen else self.baselines(self.requirement).first()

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
    def caps(self) -> int:
        return sum(row.cap for row in self.rows)

    @property
    def operational_test(self) -> PlannedPhase | None:
        return next((row for row in reversed(self.rows) if row.kind == PhaseKind.OPERATIONAL), None)

    @property
    def goal_field(self) -> str:
        return "goal_reliability" if self.model == PlanModel.DISCRETE else "goal_mtbf"

    @property
    def unused_fields(self) -> set[str]:
        return {name for names in curves.INPUTS.values() for name in names} - set(curves.INPUTS[self.model])

    @property
    def has_modes(self) -> bool:
        """Whether the model says how modes surface and are fixed."""
        return self.model in (PlanModel.PM2, PlanModel.DISCRETE)

    @property
    def growth(self) -> GrowthPlan:
        return curves.stored(self)

    def unplanned(self, kinds: Sequence[str]) -> list[int]:
        """Among live phases of these kinds, the demonstrations that have been put between this plan's."""
        planned, found = [row.kind for row in self.rows], list[int]()
        for number, kind in enumerate(kinds):
            rest = planned[number - len(found) :]
            if kind == PhaseKind.DEMONSTRATION and PhaseKind.DEVELOPMENTAL in rest and rest[0] != kind:
                found.append(number)
        return found

    def growth_among(self, kinds: Sequence[str]) -> GrowthPlan:
        """With an empty place for each of those, since phases are matched by position."""
        growth = self.growth
        phases = list(growth.phases)
        for number in self.unplanned(kinds):
            phases.insert(number, methods.Phase(0.0, operational=True))
        return growth.with_phases(phases)

    def refitted(self) -> GrowthPlan:
        """The curve to the stored goal, for a copy whose other inputs have been changed."""
        if self.model == PlanModel.DUANE:
            self.rows = self._stages()
        return curves.built(self, self.curve[self.goal_field])

    def set_levels(self, initial_mtbf: float, goal_mtbf: float) -> None:
        """From levels as the methods give them."""
        if self.model == PlanModel.DISCRETE:
            self.initial_reliability = self.system.measured(initial_mtbf)
            self.goal_reliability = self.system.measured(goal_mtbf)
        else:
            self.initial_mtbf, self.goal_mtbf = initial_mtbf, goal_mtbf

    @property
    def operating_characteristic(self) -> OperatingCharacteristic | None:
        test = self.operational_test
        if test is None:
            return None
        allowed = self.curve["allowed_failures"]
        return OperatingCharacteristic(test.length, allowed, self.degradation, self.growth.law)

    @property
    def schedule(self) -> Schedule | None:
        if not (self.starts_on and self.per_month):
            return None
        return schedule(
            [row.length for row in self.rows], [row.pause_months for row in self.rows], self.per_month
        )

    def date_after(self, months: float) -> date | None:
        return self.starts_on and self.starts_on + timedelta(days=round(months * DAYS_A_MONTH))

    def days_paused(self, kinds: Sequence[str]) -> float:
        """The planned pauses still to come within development, once phases of these kinds have ended."""
        ended = len(kinds) - len(self.unplanned(kinds))
        return DAYS_A_MONTH * sum(row.pause_months for row in self.rows[ended : len(self.growth.phases) - 1])

    def method_phases(self) -> list[methods.Phase]:
        """The phases as the methods take them, with every lag in test time."""
        decimals = 0 if self.model == PlanModel.DISCRETE else 6
        return [
            methods.Phase(
                length=row.length,
                strategy=row.strategy,
                cap=row.cap,
                lag=round(row.lag * (self.per_month if row.lag_in_months and row.lag else 1), decimals),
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
        if stored and self.voided:
            stored.check_in_use()  # a voided draft can only be restored
        if not self.voided:
            self.requirement.check_in_use()
        if self.system.one_shot != (self.model == PlanModel.DISCRETE):
            raise ValidationError(_("PM2-Discrete is the model for one-shot systems, and only for them."))
        needed = [name for name in curves.INPUTS[self.model] if name not in curves.OPTIONAL]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise ValidationError(dict.fromkeys(missing, _("This field is required.")))
        if not self.voided:
            self.curve = self._curve()

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def _curve(self) -> dict[str, Any]:
        if self.degradation == 1:
            raise ValidationError({"degradation": _("Enter a share below 1.")})
        try:
            if self.model == PlanModel.DUANE:
                self.rows = self._stages()
            self._check_rows()
            return curves.solve(self)
        except methods.InvalidInput as error:
            field = error.argument if error.argument in curves.INPUTS[self.model] else "phases"
            raise ValidationError({field: translated(error)}) from None

    def _stages(self) -> list[PlannedPhase]:
        """A Duane plan's phases follow from its lines. The estimate starts afresh with the pilot."""
        lengths = curves.stage_lengths(self)
        return [
            PlannedPhase(str(name), length, strategy="test-fix-test", cap=number + 1 < len(lengths))
            for number, (name, length) in enumerate(zip((_("Prototype"), _("Pilot")), lengths, strict=False))
        ]

    def _check_rows(self) -> None:
        rows = self.rows
        if not rows or rows[0].kind != PhaseKind.DEVELOPMENTAL:
            raise ValidationError({"phases": _("A developmental phase must come first.")})
        if self.system.one_shot and any(row.length % 1 for row in rows):
            raise ValidationError({"phases": _("Enter a whole number of trials.")})
        if max(row.length for row in rows) > fields.LARGEST:
            raise ValidationError({"phases": _("That test would be longer than any that can be recorded.")})
        if any(row.lag and not row.cap for row in rows):
            raise ValidationError({"phases": _("A lag needs a CAP to follow the phase.")})
        if not self.per_month and any((row.lag and row.lag_in_months) or row.pause_months for row in rows):
            raise ValidationError({"per_month": _("A lag or a pause in months needs the test time a month.")})
        if self.starts_on and not 1900 <= self.starts_on.year <= 2200:
            raise ValidationError({"starts_on": _("Check the year.")})
        if self.schedule and self.schedule.ends[-1] > LONGEST_MONTHS:
            raise ValidationError({"per_month": _("At that pace the test would last more than 100 years.")})
