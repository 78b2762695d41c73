"""The alternatives to a shortfall, side by side."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from fracas.access import SystemRequest, system_view
from fracas.choices import Design
from growth.methods import InvalidInput
from planning.choices import Verdict
from planning.deciding import Choices
from planning.designs import DesignForm
from planning.forms import WhatIfForm
from planning.methods import alternatives as options
from planning.views import chosen_requirement
from planning.wording import translated

from ..charts.plans import demonstration
from ..courses import Row, courses, demonstrations, extended

MOST_UNITS = 10


@system_view()
def alternatives(request: SystemRequest) -> HttpResponse:
    requirement = chosen_requirement(request)
    choices = Choices(requirement)
    situation, result = choices.situation, choices.situation.verdict
    form = WhatIfForm(request.GET)
    asked = form.cleaned_data if form.is_valid() else {}
    tried = _what_if(choices, form) if asked.get("end") and situation.phase_to_lengthen is not None else []
    context: dict[str, Any] = {
        "requirement": requirement,
        "verdicts": [(each, None) for each in request.system.requirements()],
        "choices": choices,
        "result": result,
        "verdict_label": Verdict(result.verdict).label,
        "form": form,
        "can_extend": situation.phase_to_lengthen is not None,
        "last_period": situation.growth_period.last,
        **courses(choices),
    }
    context["extend"] += tried
    if options.may_demonstrate(situation):
        context |= _demonstrations(choices, asked.get("confidence") or requirement.confidence)
    return render(request, "reviews/alternatives.html", context)


@system_view()
def designs(request: SystemRequest) -> HttpResponse:
    requirement = chosen_requirement(request)
    form = DesignForm(
        request.GET if "design" in request.GET else None, requirement=requirement, initial={"allowed": 0}
    )
    context: dict[str, Any] = {
        "requirement": requirement,
        "verdicts": [(each, None) for each in request.system.requirements()],
        "form": form,
    }
    form.attempt(
        lambda: context.update(
            proposal=Choices(requirement).run(form.terms), design=Design(form.terms.design).label
        )
    )
    return render(request, "reviews/designs.html", context)


def _what_if(choices: Choices, form: WhatIfForm) -> list[Row]:
    failures = form.cleaned_data["failures"]
    try:
        option = options.what_if(choices.situation, form.cleaned_data["end"], failures)
    except InvalidInput as error:
        form.add_error(error.argument, translated(error))
        return []
    times = ", ".join(choices.system.amount(time) for time in failures)
    label = _("Your what-if: failures at %(times)s") % {"times": times} if failures else _("Your what-if")
    return [extended(choices, option, label)]


def _demonstrations(choices: Choices, confidence: float) -> dict[str, Any]:
    designs = options.demonstrations(choices.situation, confidence)
    rows = demonstrations(choices, designs, confidence)
    if choices.system.one_shot:  # each trial uses up a unit, so there is no time to share out
        return {"demonstrate": rows, "confidence": confidence}
    return {
        "demonstrate": rows,
        "confidence": confidence,
        "designs": designs,
        "per_unit": [
            (units, [design.length / units for design in designs]) for units in range(1, MOST_UNITS + 1)
        ],
        "chart": demonstration(
            {each.allowed: each.length for each in designs}, MOST_UNITS, choices.system.symbol
        ),
    }
