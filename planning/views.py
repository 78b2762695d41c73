"""Pages that act on plans and alerts. Those that draw them are in `reviews`."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fracas.access import SystemRequest, system_view
from fracas.choices import Role
from fracas.exporting import FORMATS, download
from fracas.forms.base import StepForm
from fracas.models import Delivery, Requirement, changing
from fracas.tasks import queue_deliveries
from fracas.views.common import form_page, page_of, posted

from .baselining import baseline as put_in_force
from .baselining import changed_phases
from .choices import AlertState
from .deciding import Choices
from .exporting import SHEETS
from .forms import AcknowledgeForm, DecisionForm, RiskLimitsForm
from .proposals import as_seen, proposed


def chosen_requirement(request: SystemRequest) -> Requirement:
    """The one that the address names, or else the primary."""
    asked = request.GET.get("requirement")
    found = next((each for each in request.system.requirements() if asked in (None, str(each.pk))), None)
    if found is None:
        raise Http404(_("This system has no such requirement, or it has been voided."))
    return found


@system_view(Role.MANAGER)
def baseline(request: SystemRequest, number: int) -> HttpResponse:
    plan = get_object_or_404(request.system.plan_set, number=number)
    form = StepForm(*posted(request), instance=plan, member=request.member)
    replaces = plan.replaces()
    form.fields["reason"].required = replaces is not None
    try:
        phases, problems = changed_phases(plan), []
    except ValidationError as error:
        phases, problems = [], error.messages
    return form_page(
        request,
        form,
        lambda: put_in_force(plan, request.user, form.cleaned_data["reason"]),
        lambda: f"{request.system.get_absolute_url()}?requirement={plan.requirement_id}",
        title=_("Baseline %(plan)s") % {"plan": plan},
        cancel=plan.get_absolute_url(),
        template="planning/baseline.html",
        button=_("Baseline"),
        replaces=replaces,
        phases=phases,
        problems=problems,
    )


@system_view(Role.MANAGER)
def risk_limits(request: SystemRequest) -> HttpResponse:
    form, back = (
        RiskLimitsForm(*posted(request), member=request.member),
        reverse("plans", args=[request.system.key]),
    )
    intro = _("The usual limits are recalled practice, not an official table. Set your programme's own.")
    return form_page(
        request, form, form.store, lambda: back, title=_("Risk limits"), cancel=back, intro=intro
    )


@system_view()
def alerts(request: SystemRequest) -> HttpResponseBase:
    name, file_format = request.GET.get("list", "alerts"), request.GET.get("export", "")
    if name in SHEETS and file_format in FORMATS:
        return download(SHEETS[name](request.system), f"{request.system.key}-{name}", file_format)
    every = request.system.alert_set.select_related("requirement", "acknowledged_by")
    context = {
        "standing": every.filter(resolved_at=None),
        "page": page_of(request, every.exclude(resolved_at=None)),
        "decisions": request.system.decision_set.select_related("decided_by", "requirement"),
        "failing": Delivery.failing(request.system)[:20],
    }
    return render(request, "planning/alerts.html", context)


@system_view()
def alert(request: SystemRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(request.system.alert_set, pk=pk)
    context = {
        "alert": found,
        "events": found.events.select_related("by"),
        "decisions": request.system.decision_set.filter(alert=found).select_related(
            "decided_by", "requirement"
        ),
        "deliveries": Delivery.objects.filter(system=request.system, path=request.path).select_related(
            "user"
        ),
        "may_acknowledge": request.member.can_analyse and found.state == AlertState.OPEN,
    }
    return render(request, "planning/alert.html", context)


@system_view(Role.ENGINEER)
def acknowledge(request: SystemRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(request.system.alert_set, pk=pk)
    form = AcknowledgeForm(*posted(request), member=request.member, initial={"verdict": found.verdict})

    def store() -> None:
        found.verdict = form.cleaned_data["verdict"]
        found.acknowledge(request.user, form.cleaned_data["note"])

    here, title = found.get_absolute_url(), _("Acknowledge")
    return form_page(
        request, form, store, lambda: here, title=title, cancel=here, intro=found.message, button=title
    )


@require_POST
@system_view(Role.ENGINEER)
def retry_deliveries(request: SystemRequest) -> HttpResponse:
    Delivery.failing(request.system).update(due_at=timezone.now())
    queue_deliveries()
    messages.success(request, _("Trying again now."))
    return redirect("alerts", request.system.key)


@system_view(Role.MANAGER)
def decide(request: SystemRequest) -> HttpResponse:
    requirement = chosen_requirement(request)
    back = f"{reverse('alternatives', args=[request.system.key])}?requirement={requirement.pk}"
    choices = Choices(requirement)
    try:
        proposal = proposed(request.GET, choices)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(back)
    form = DecisionForm(*posted(request), member=request.member, initial={"seen": as_seen(choices, proposal)})
    then = [f"{request.system.get_absolute_url()}?requirement={requirement.pk}"]

    def store() -> None:
        with changing(request.system.pk):
            locked = Choices(requirement)
            accepted = proposed(request.GET, locked)
            if (seen := as_seen(locked, accepted)) != form.cleaned_data["seen"]:
                form.data = {**request.POST.dict(), "seen": seen}
                raise ValidationError(_("The record changed while you were deciding. Read the terms again."))
            if draft := locked.accept(accepted, request.user, form.cleaned_data["reason"]).draft:
                then.append(draft.get_absolute_url())

    return form_page(
        request,
        form,
        store,
        lambda: then[-1],
        title=str(proposal.course.label),
        cancel=back,
        template="planning/decide.html",
        button=_("Accept"),
        choices=choices,
        proposal=proposal,
    )
