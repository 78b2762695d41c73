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
from ..forms.entry import CountForm, MetersForm, ReportForm
from ..forms.sending import Sendable
from ..forms.trials import LogTrialForm
from ..models import Failure, Reading, Trial
from .common import REFUSED, posted

RECENT = 10


def crew_home(request: UserRequest) -> HttpResponse:
    members = [member for member in memberships(request.user).order_by("system") if member.can_report]
    own = {"reported_by": request.user, "system__in": [member.system_id for member in members]}
    failures = list(
        Failure.objects.filter(**own).select_related("system", "unit", "trial").order_by("-pk")[:RECENT]
    )
    readings = list(Reading.objects.filter(**own).select_related("system", "unit").order_by("-pk")[:RECENT])
    trials = list(Trial.objects.filter(**own).select_related("system", "unit").order_by("-pk")[:RECENT])
    last = max([*failures, *readings, *trials], key=lambda record: record.created_at, default=None)
    members.sort(key=lambda member: last is None or member.system_id != last.system_id)
    context = {"members": members, "reports": failures, "readings": readings, "trials": trials}
    return render(request, "fracas/crew.html", context)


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

    def receipt(pk: int) -> str:
        readings, amount = request.system.reading_set, request.system.amount
        last = readings.get(pk=pk)
        sent = readings.filter(known_at=last.known_at, reported_by=last.reported_by, pk__lte=pk)
        said = [f"{each.unit} {amount(each.meter)}" for each in sent.select_related("unit").order_by("pk")]
        return _("The meters are stored: %(meters)s.") % {"meters": "; ".join(said)}

    return _entry_page(request, form, form.log, receipt, "fracas/meters.html")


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
    home = request.path if request.member.can_analyse else reverse("crew")  # they enter several at a desk
    if "X-Draft-Of" not in request.headers:
        messages.success(request, receipt(stored))
        return redirect(home)
    return JsonResponse({"receipt": receipt(stored), "next": home}, status=201)
