"""A demonstration test of one requirement, by any of the test designs."""

import math
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fracas import fields, figures
from fracas.choices import Design
from fracas.forms.base import Checked
from fracas.models import Requirement
from growth.methods import MethodError

from . import methods
from .forms import Numbers, number
from .wording import translated

PASS_OR_FAIL = (Design.NONPARAMETRIC, Design.BAYESIAN)


@dataclass(frozen=True)
class Terms:
    design: str
    length: float  # all units together
    allowed: int
    confidence: float
    units: int | None = None  # with `time_per_unit`, where each must run its own share
    time_per_unit: float | None = None


class DesignForm(Checked, forms.Form):
    design = forms.ChoiceField(label=_("Test design"))
    allowed = forms.IntegerField(label=_("Failures allowed"), min_value=0, max_value=1000)
    confidence = number(_("Confidence"), fields.probability, help_text=_("The requirement's, if empty."))
    units = forms.IntegerField(
        label=_("Units"),
        required=False,
        min_value=1,
        max_value=2000,
        help_text=_("For the repairable and Weibull designs. Each must start new."),
    )
    shape = number(_("Shape β"), fields.positive, help_text=_("For the repairable and Weibull designs."))
    age = number(
        _("Age at which the MTBF is required"), fields.positive, help_text=_("For repairable systems.")
    )
    acceleration = number(
        _("Acceleration factor"),
        fields.positive,
        help_text=_("For the non-parametric design: how many missions one run is worth."),
    )
    expert = Numbers(
        label=_("Expert prior"),
        required=False,
        help_text=_("For the Bayesian design: the lowest, likeliest and highest reliability."),
    )
    subsystems = Numbers(
        label=_("Or subsystem tests"),
        required=False,
        help_text=_("Units tested and failures, for each subsystem in turn: 20 0; 30 1."),
    )

    def __init__(self, *args: Any, requirement: Requirement, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.requirement, one_shot = requirement, requirement.system.one_shot
        has_reliability = requirement.target_reliability is not None
        self.fields["design"].choices = [  # type: ignore[attr-defined]
            (design, label)
            for design, label in Design.choices
            if (has_reliability if design in PASS_OR_FAIL else not one_shot)
        ]
        unused = (
            ["units", "shape", "age"]
            if one_shot
            else ["age"]
            if has_reliability
            else ["acceleration", "expert", "subsystems"]
        )
        for name in unused:
            del self.fields[name]

    def clean(self) -> None:
        if self.errors:
            return
        confidence = self.cleaned_data["confidence"] or self.requirement.confidence
        if confidence < self.requirement.confidence:
            message = _("The requirement asks for %(level)s confidence.")
            raise ValidationError(
                {"confidence": message % {"level": figures.percent(self.requirement.confidence)}}
            )
        try:
            self.terms = self._terms(self.cleaned_data["design"], self.cleaned_data["allowed"], confidence)
        except MethodError as error:
            raise ValidationError(translated(error)) from None
        if self.terms.length > fields.LARGEST:
            raise ValidationError(_("That test would be longer than any that can be recorded."))

    def _terms(self, design: str, allowed: int, confidence: float) -> Terms:
        requirement = self.requirement
        asked: dict[str, Any] = {"confidence": confidence, "failures": allowed}
        if design == Design.EXPONENTIAL:
            total = methods.exponential_design(mtbf=requirement.target_mtbf, **asked).total_time
            return Terms(design, figures.ceiling(total), allowed, confidence)
        mtbf = requirement.target_mtbf if requirement.target_reliability is None else None
        asked["reliability"] = requirement.target_reliability
        if design in PASS_OR_FAIL:
            if design == Design.BAYESIAN:
                units = methods.bayesian_design(self._prior(), **asked).units
            else:
                factor = self.cleaned_data["acceleration"] or 1.0
                units = methods.nonparametric_binomial(acceleration_factor=factor, **asked).units
            if requirement.system.one_shot:
                return Terms(design, units, allowed, confidence)
            each = requirement.mission_time
        else:
            units, shape, age = self._given("units"), self._given("shape"), requirement.mission_time
            if design == Design.REPAIRABLE:
                age = age or self._given("age")
                found = methods.repairable_design(shape, age, instantaneous_mtbf=mtbf, systems=units, **asked)
                each = figures.ceiling(found.time_per_system)
            else:
                weibull = methods.parametric_binomial(shape, at_time=age, mttf=mtbf, units=units, **asked)
                each = figures.ceiling(weibull.test_time)
        each = math.ceil(round(each * 1e6, 3)) / 1e6  # meters are kept to six decimals
        return Terms(design, round(units * each, 6), allowed, confidence, units, each)

    def _given(self, name: str) -> Any:
        if self.cleaned_data[name] is None:
            raise ValidationError({name: _("This design needs it.")})
        return self.cleaned_data[name]

    def _prior(self) -> methods.Prior:
        expert, tests = self.cleaned_data["expert"], self.cleaned_data["subsystems"]
        if len(expert) == 3 and not tests:
            return methods.expert_prior(*expert)
        if tests and not expert and len(tests) % 2 == 0:
            return methods.subsystem_prior(list(zip(tests[::2], tests[1::2], strict=True)))
        raise ValidationError({"expert": _("Give three reliabilities here, or pairs of numbers below.")})
