"""Forms for plans, risk limits, alternatives and decisions."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fracas import fields
from fracas.choices import PhaseKind, Strategy
from fracas.forms.base import Checked, RecordForm, SystemForm, prose
from fracas.models import Record, changing
from fracas.models.phase import MOST_PHASES

from . import curves, sensitivity
from .choices import RISK_ITEMS, Course, PlanModel
from .models import Plan, PlannedPhase, RiskLimit

MOST_NUMBERS = 50
ALL_INPUTS = dict.fromkeys(name for names in curves.INPUTS.values() for name in names)
VARIED = {
    "fef": _("Fix effectiveness"),
    "ms": _("Management strategy"),
    "initial_mtbf": _("Initial MTBF"),
    "goal_mtbf": _("Goal MTBF"),
    "initial_over_goal": _("Initial reliability ÷ goal"),
    "goal_reliability": _("Goal reliability"),
    "trials": _("Trials"),
    "growth_rate": _("Prototype growth rate"),
    "development_risk": _("Development risk"),
}


def number(label: Any, check: Any, **options: Any) -> forms.Field:
    return fields.TypedNumber(label=label, validators=[check], **{"required": False, **options})


class Numbers(forms.CharField):
    """Several numbers, apart by spaces or semicolons, or by a comma and a space."""

    def clean(self, value: Any) -> list[float]:
        parts = super().clean(value).replace(", ", " ").replace(";", " ").split()
        if len(parts) > MOST_NUMBERS:
            raise ValidationError(_("Give at most %(most)d numbers.") % {"most": MOST_NUMBERS})
        try:
            return [fields.TypedNumber(validators=[fields.not_negative]).clean(part) for part in parts]
        except ValidationError:
            raise ValidationError(
                _("Give numbers from 0 to 1,000,000,000, with spaces between them.")
            ) from None


class PlannedPhaseForm(Checked, forms.Form):
    name = forms.CharField(label=_("Name"), max_length=60)
    kind = forms.ChoiceField(label=_("Kind"), choices=PhaseKind.choices, initial=PhaseKind.DEVELOPMENTAL)
    strategy = forms.ChoiceField(label=_("Strategy"), choices=Strategy.choices, initial=Strategy.FIND)
    length = number(_("Length"), fields.positive, required=True)
    cap = forms.BooleanField(label=_("CAP follows"), required=False)
    lag = number(_("Lag"), fields.not_negative)
    lag_in_months = forms.BooleanField(label=_("Lag in months"), required=False)
    pause_months = number(_("Pause after, months"), fields.not_negative)

    def planned(self) -> PlannedPhase:
        typed = {name: self.cleaned_data[name] for name in self.base_fields}
        return PlannedPhase(**{name: value for name, value in typed.items() if value is not None})

    def cells(self) -> list[forms.BoundField]:
        return [self[name] for name in ("ORDER", *self.base_fields, "DELETE")]


class PlanForm(RecordForm):
    class Meta:
        model = Plan
        fields = ["name", *ALL_INPUTS, "starts_on", "per_month"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        plan = self.instance
        self.order_fields(["name", *curves.INPUTS[plan.model]])
        for name in plan.unused_fields:
            del self.fields[name]
        for name in curves.INPUTS[plan.model]:
            self.fields[name].required = name not in curves.OPTIONAL
        self.has_rows = plan.model != PlanModel.DUANE
        self.rows = self._formset(plan, self.data if self.is_bound else None)
        if plan.model == PlanModel.DUANE:
            self.fields["goal_mtbf"].help_text = _("The product's cumulative MTBF at the end of the pilot.")
        elif plan.model == PlanModel.IDEALIZED:
            self.fields["initial_mtbf"].help_text = _("The average over the first phase.")
        elif plan.model == PlanModel.DISCRETE:
            self.fields["per_month"].label = _("Trials a month")

    @staticmethod
    def _formset(plan: Plan, data: Any = None) -> Any:
        options: dict[str, Any] = {
            "max_num": MOST_PHASES,
            "absolute_max": MOST_PHASES + 1,
            "validate_max": True,
        }
        formset = forms.formset_factory(PlannedPhaseForm, extra=0, can_order=True, can_delete=True, **options)
        return formset(data, initial=[asdict(row) for row in plan.rows], prefix="phase")

    def _post_clean(self) -> None:
        if self.has_rows and not self.rows.is_valid():
            self.add_error(None, [_("Check the phases."), *self.rows.non_form_errors()])
        if self.errors:
            return  # the plan's rules need every input
        if self.has_rows:
            self.instance.rows = [row.planned() for row in self.rows.ordered_forms]
        super()._post_clean()  # type: ignore[misc]

    def theirs(self, seen: int, stored: Record) -> dict[str, Any]:
        row = stored.history.filter(version=seen).first()
        if row and row.phases == self.instance.phases:
            self.rows = self._formset(stored)  # type: ignore[arg-type]
        return super().theirs(seen, stored)


class SensitivityForm(Checked, forms.Form):
    vary = forms.ChoiceField(label=_("Vary"))
    values = Numbers(
        label=_("Values"), required=False, help_text=_("Up to five. Leave empty for a usual range.")
    )

    def __init__(self, *args: Any, plan: Plan, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.labels = {name: VARIED[name] for name in sensitivity.VARIED[plan.model]}
        self.fields["vary"].choices = list(self.labels.items())  # type: ignore[attr-defined]


class RiskLimitsForm(SystemForm):
    paired = True  # on the page, two fields a row
    reason = prose(_("Reason"), required=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.limits = RiskLimit.of(self.system.pk)
        for item, limits in self.limits.items():
            for level, label in (("medium", _("medium from")), ("high", _("high beyond"))):
                # What was shown comes back with the form, so that only this person's changes are stored.
                self.fields[f"{item}_{level}"] = number(
                    f"{RISK_ITEMS[item].partition(':')[0]}: {label}",
                    fields.not_negative,
                    required=True,
                    initial=float(getattr(limits, level)),
                    show_hidden_initial=True,
                )
        self.fields["reason"] = self.fields.pop("reason")

    def store(self) -> None:
        with changing(self.system.pk):
            for item, limits in RiskLimit.of(self.system.pk).items():
                changed = {
                    level: self.cleaned_data[name]
                    for level in ("medium", "high")
                    if (name := f"{item}_{level}") in self.changed_data
                }
                if changed:
                    limit = self.system.risklimit_set.filter(item=item).first() or RiskLimit(
                        system=self.system, item=item
                    )
                    limit.medium, limit.high, _inclusive = limits._replace(**changed)
                    try:
                        limit.save(reason=self.cleaned_data["reason"])
                    except ValidationError as error:
                        raise ValidationError({f"{item}_high": error.messages}) from None


class WhatIfForm(Checked, forms.Form):
    end = number(_("End the test at"), fields.positive)
    failures = Numbers(
        label=_("With further failures at"), required=False, help_text=_("Cumulative test times.")
    )
    confidence = number(_("Confidence"), fields.probability)


class ProposalForm(forms.Form):
    """Reads from an address which alternative is being accepted."""

    course = forms.ChoiceField(choices=Course.choices)
    end = number("", fields.positive)
    units = forms.IntegerField(required=False, min_value=1, max_value=2000)
    allowed = forms.IntegerField(required=False, min_value=0)
    confidence = number("", fields.probability)
    change = forms.CharField(required=False)


class DecisionForm(SystemForm):
    reason = prose(_("Reason"), required=True)
    seen = forms.CharField(widget=forms.HiddenInput)


class AcknowledgeForm(SystemForm):
    note = prose(_("Note"), required=True, help_text=_("What is being done about it."))
    verdict = forms.CharField(widget=forms.HiddenInput, required=False)
