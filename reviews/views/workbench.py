"""The planning workbench: a plan's versions, its charts and risks, and the editor that redraws them."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fracas import figures
from fracas.access import SystemRequest, system_view
from fracas.choices import Role
from fracas.views.common import form_page, posted
from fracas.views.records import record_context
from growth.methods import InvalidInput
from growth.models import Standing
from planning import sensitivity
from planning.baselining import new_draft
from planning.choices import PlanModel
from planning.forms import PlanForm, SensitivityForm
from planning.methods.plans import GrowthPlan
from planning.models import Judgement, Plan, RiskLimit
from planning.views import chosen_requirement
from planning.wording import translated

from ..charts import parts
from ..charts import plans as charts
from ..plan_picture import plan_picture

TIMED_MODELS = (PlanModel.PM2, PlanModel.IDEALIZED, PlanModel.DUANE)


@system_view()
def plans(request: SystemRequest) -> HttpResponse:
    requirement = chosen_requirement(request)
    versions = list(request.system.plan_set.filter(requirement=requirement).select_related("baselined_by"))
    in_force = Plan.baselines(requirement).first()
    ticked = [plan for plan in versions if str(plan.number) in request.GET.getlist("compare")]
    usual = [plan for plan in versions if plan == in_force or not (plan.frozen or plan.voided)]
    compared = sorted(ticked or usual, key=lambda plan: plan != in_force)[: len(parts.STYLES)]
    context = {
        "requirement": requirement,
        "verdicts": [(each, None) for each in request.system.requirements()],
        "versions": versions,
        "in_force": in_force,
        "compared": compared,
        "chart": compared and charts.overlay(requirement, {str(plan): plan.growth for plan in compared}),
    }
    return render(request, "reviews/plans.html", context)


@system_view()
def plan(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.plan_set, number=number)
    form = SensitivityForm(
        request.GET if "vary" in request.GET else {"vary": sensitivity.VARIED[found.model][0]}, plan=found
    )
    curves = _varied(found, form) if form.is_valid() else {}
    context = {
        **record_context(request, found),
        **_picture(found),
        "in_force": Plan.baselines(found.requirement).first() == found,
        "sensitivity": form,
        "varied": [
            (name, float(curve.mtbf(curve.goal_time)), curve.goal_time, curve.growth_potential)
            for name, curve in curves.items()
        ],
        "varied_chart": curves and charts.overlay(found.requirement, curves),
    }
    return render(request, "reviews/plan.html", context)


@system_view(Role.ENGINEER)
def edit_plan(request: SystemRequest, number: int | None = None) -> HttpResponse:
    if number is not None:
        draft = get_object_or_404(request.system.plan_set, number=number, voided=False)
        if draft.frozen and request.method == "GET":
            messages.info(request, _("A baselined plan cannot change. Copy it to a new draft."))
            return redirect(draft)
    elif (copied := request.GET.get("from", "")).isdecimal() and len(copied) < 10:
        like = get_object_or_404(request.system.plan_set, number=int(copied))
        draft = new_draft(like.requirement, like)
    else:
        requirement = chosen_requirement(request)
        model = request.GET.get("model", "")
        draft = new_draft(
            requirement, Plan.baselines(requirement).first(), model if model in TIMED_MODELS else ""
        )
    form = PlanForm(*posted(request), instance=draft, member=request.member)
    if "X-Preview" in request.headers:
        return render(
            request,
            "reviews/parts/preview.html",
            {"form": form, **(_picture(draft) if form.is_valid() else {})},
        )
    back = draft.get_absolute_url() if draft.pk else reverse("plans", args=[request.system.key])
    title = _("Edit %(record)s") % {"record": draft} if draft.pk else _("New draft plan")
    return form_page(
        request,
        form,
        form.store,
        draft.get_absolute_url,
        title=title,
        cancel=back,
        template="reviews/edit_plan.html",
        models=[] if draft.pk or request.system.one_shot else [PlanModel(each) for each in TIMED_MODELS],
    )


def _picture(plan: Plan) -> dict[str, Any]:
    judgement, findings = Judgement.latest(plan.requirement), Standing.of(plan.system).findings
    return plan_picture(plan, judgement, findings, RiskLimit.of(plan.system_id))


def _varied(plan: Plan, form: SensitivityForm) -> dict[str, GrowthPlan]:
    name, typed = form.cleaned_data["vary"], form.cleaned_data["values"]
    if len(typed) > len(parts.STYLES):
        form.add_error("values", _("Give at most five values."))
    curves = {}
    for value in sorted(typed[: len(parts.STYLES)] or sensitivity.usual_values(plan, name)):
        try:
            curves[f"{form.labels[name]} {figures.beside(value, 1)}"] = sensitivity.varied(plan, name, value)
        except InvalidInput as error:
            if typed:
                form.add_error("values", translated(error))
    return curves
