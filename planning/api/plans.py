"""Growth plans of every model, and the limits that their risks are rated by."""

from dataclasses import asdict
from typing import Any

import django_filters as filters
from django.db.models import OuterRef, Subquery
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request

from fracas.api import filling
from fracas.api.listings import Named, in_order, linked, yes_or_no
from fracas.api.resource import Resource, Sent, Write
from fracas.api.shapes import (
    VOIDABLE,
    ChosenRequirement,
    Link,
    Number,
    RecordShape,
    Shape,
    Step,
    Username,
    body,
    prose,
    version,
)
from fracas.choices import PhaseKind, Role, Strategy
from fracas.filters import Rows
from fracas.models import Member, Requirement, System
from fracas.models.phase import MOST_PHASES
from fracas.views.records import KINDS

from ..baselining import baseline
from ..choices import RISK_ITEMS, PlanModel
from ..forms import ALL_INPUTS, PlanForm
from ..methods.risk import LIMITS
from ..models import Plan, PlannedPhase, RiskLimit


class PlannedPhaseSerializer(Shape):
    name = serializers.CharField(max_length=60)
    length = Number()
    kind = serializers.ChoiceField(PhaseKind.choices, default=PlannedPhase.kind)
    strategy = serializers.ChoiceField(Strategy.choices, default=PlannedPhase.strategy)
    cap = serializers.BooleanField(default=False, help_text="Whether a corrective action period follows.")
    lag = Number(default=0.0)
    lag_in_months = serializers.BooleanField(default=False)
    pause_months = Number(default=0.0, help_text="Calendar time with no testing, after the phase.")


class PlanSerializer(RecordShape):
    """The inputs that its model does not take are null."""

    requirement = Link(Requirement)
    model = serializers.ChoiceField(PlanModel.choices)
    phases = serializers.ListField(
        child=PlannedPhaseSerializer(),
        max_length=MOST_PHASES,
        required=False,
        help_text="All of them, in order. A Duane plan works out its own.",
    )
    curve = serializers.DictField(help_text="The goal and parameters that were solved for, by model.")
    baselined_by = Username(allow_null=True)
    in_force = serializers.SerializerMethodField()

    class Meta:
        model = Plan
        fields = [
            "id", "number", "requirement", "model", "name", *ALL_INPUTS, "starts_on", "per_month", "phases",
            "curve", "baselined_at", "baselined_by", "in_force", *VOIDABLE,
        ]  # fmt: skip
        extra_kwargs = {name: {"allow_null": True} for name in ALL_INPUTS}

    def get_in_force(self, plan: Plan) -> bool:
        return bool(plan.pk == vars(plan)["newest_baseline"])

    def to_representation(self, plan: Plan) -> dict[str, Any]:
        return super().to_representation(plan) | dict.fromkeys(plan.unused_fields)


class PlanListing(Named):
    requirement = linked(Requirement)
    model = filters.ChoiceFilter(label="Model", choices=PlanModel.choices)
    draft = yes_or_no("Not yet baselined", "baselined_at", lookup_expr="isnull")
    sorts = in_order("-number")


def _with_baseline(plans: Rows) -> Rows:
    requirement: Any = OuterRef("requirement")
    newest = Subquery(Plan.baselines(requirement).values("pk")[:1])
    found: Rows = plans.prefetch_related("baselined_by").annotate(newest_baseline=newest)
    return found


def _draft(member: Member, _none: None, sent: Sent) -> Plan:
    plan = Plan(system=member.system, requirement=sent.pop("requirement"), model=sent.pop("model"))
    return _fill(member, plan, sent)


def _fill(member: Member, plan: Plan, sent: Sent) -> Plan:
    rows = [asdict(row) for row in plan.rows]
    if plan.model != PlanModel.DUANE:
        rows = sent.pop("phases", rows)
    # Counted as initial forms, since a formset skips an added one that equals what it would have shown.
    data = {"phase-TOTAL_FORMS": len(rows), "phase-INITIAL_FORMS": len(rows)}
    for place, row in enumerate(rows):
        data |= {f"phase-{place}-{name}": value for name, value in {**row, "ORDER": place + 1}.items()}
    form = PlanForm(data, instance=plan, member=member)
    if form.has_rows and not form.rows.is_valid():
        raise serializers.ValidationError({"phases": form.rows.errors})
    filling.fill(form, sent)
    form.store()
    return plan


def _baseline(member: Member, plan: Plan, sent: Sent) -> None:
    baseline(plan, member.user, sent["reason"])


class RiskLimitSerializer(RecordShape):
    class Meta:
        model = RiskLimit
        fields = ["item", "medium", "high", "version"]


class RiskLimits(Resource):
    """Every item has limits. One that the system has not changed is an unsaved record, at version 0."""

    @property
    def address(self) -> str:
        return "<slug:item>"

    def listed(self, request: Request | None, system: System) -> list[RiskLimit]:
        own = {each.item: each for each in self.rows(system)}
        return [
            own.get(item) or RiskLimit(system=system, item=item, medium=usual.medium, high=usual.high)
            for item, usual in LIMITS.items()
        ]

    def find(self, system: System, address: Any) -> RiskLimit:
        if address not in RISK_ITEMS:
            raise Http404(_("The items are %(items)s.") % {"items": ", ".join(RISK_ITEMS)})
        return next(each for each in self.listed(None, system) if each.item == address)


def _set_limit(member: Member, limit: RiskLimit, sent: Sent) -> None:
    limit.medium, limit.high = sent.get("medium", limit.medium), sent.get("high", limit.high)
    limit.save(by=member.user, reason=sent["reason"])


_INPUTS = [*PlanForm.base_fields, "phases"]
_NEW = body("NewPlan", PlanSerializer, ["model", *_INPUTS], requirement=ChosenRequirement())
_EDIT = body("EditPlan", PlanSerializer, _INPUTS, version=version(), reason=prose())
_LEVELS = ["medium", "high"]
_LIMIT = body(
    "EditRiskLimit",
    RiskLimitSerializer,
    _LEVELS,
    optional=_LEVELS,
    version=version(),
    reason=prose(required=True),
)

RESOURCES = [
    Resource(
        "plans",
        PlanSerializer,
        PlanListing,
        _with_baseline,
        Write("Draft a plan", _NEW, _draft, KINDS["plan"].role, creates=True),
        Write("Edit the draft", _EDIT, _fill),
        {"baseline": Write("Put the plan in force, and take its phases", Step, _baseline, Role.MANAGER)},
    ),
    RiskLimits(
        "risk-limits",
        RiskLimitSerializer,
        None,
        edit=Write("Set the system's own limits", _LIMIT, _set_limit),
        about="Version 0 means that the usual limits apply.",
    ),
]
