"""The crews' pages."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control

from ..access import SystemRequest, UserRequest, memberships, system_view
from ..choices import Role
from ..forms.entry import CountForm, MetersForm, ReportForm, Sendable
from ..forms.trials import LogTrialForm
from ..models import Failure
from .common import REFUSED, posted


def crew_home(request: UserRequest) -> HttpResponse:
    members = [member for member in memberships(request.user).order_by("system") if member.can_report]
    reports = Failure.objects.filter(
        reported_by=request.user, system__in=[member.system_id for member in members]
    )
    recent = list(reports.select_related("system", "unit", "trial").order_by("-pk")[:10])
    members.sort(
        key=lambda member: not recent or member.system_id != recent[0].system_id
    )  # the last used first
    return render(request, "fracas/crew.html", {"members": members, "reports": recent})


@system_view(Role.CREW)
def report(request: SystemRequest) -> HttpResponse:
    if request.system.one_shot:
        return redirect("log_trial", request.system.key)
    form = ReportForm(*posted(request), member=request.member)

    def receipt(pk: int) -> str:
        failure = request.system.failure_set.get(pk=pk)
        said = {"failure": failure, "unit": failure.unit, "meter": request.system.amount(failure.meter)}
        return _("%(failure)s is stored: %(unit)s at %(meter)s.") % said

    return _entry_page(request, form, form.report, receipt, "fracas/report.html")


@system_view(Role.CREW)
def log_meters(request: SystemRequest) -> HttpResponse:
    if request.system.one_shot:
        return redirect("log_trial", request.system.key)
    form = MetersForm(*posted(request), member=request.member)
    return _entry_page(request, form, form.log, lambda pk: _("The meters are stored."), "fracas/meters.html")


@system_view(Role.CREW)
def log_count(request: SystemRequest) -> HttpResponse:
    if request.system.one_shot:
        return redirect("log_trial", request.system.key)
    form = CountForm(*posted(request), member=request.member)
    return _entry_page(request, form, form.log, lambda pk: _("The count is stored."), "fracas/count.html")


@system_view(Role.CREW)
def log_trial(request: SystemRequest) -> HttpResponse:
    if not request.system.one_shot:
        return redirect("report", request.system.key)
    form = LogTrialForm(*posted(request), member=request.member)

    def receipt(pk: int) -> str:
        return _("%(trial)s is stored.") % {"trial": request.system.trial_set.get(pk=pk)}

    return _entry_page(request, form, form.log, receipt, "fracas/log_trial.html")


@login_not_required
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, because a worker governs only the addresses beneath its own."""
    return render(request, "fracas/service_worker.js", content_type="text/javascript")


def _entry_page(
    request: SystemRequest,
    form: Sendable,
    store: Callable[[], int],
    receipt: Callable[[int], str],
    template: str,
) -> HttpResponse:
    # A draft is sent by the person who wrote it, whoever has signed in on that phone since.
    if request.headers.get("X-Draft-Of", str(request.user.pk)) != str(request.user.pk):
        return HttpResponse(status=401)
    stored = form.send(store) if form.is_bound else None
    if stored is None:
        context: dict[str, Any] = {"form": form}
        return render(request, template, context, status=REFUSED if form.is_bound else 200)
    home = reverse("crew")
    if "X-Draft-Of" not in request.headers:
        messages.success(request, receipt(stored))
        return redirect(home)
    return JsonResponse({"receipt": receipt(stored), "next": home}, status=201)
