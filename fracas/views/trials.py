"""A one-shot system's trials."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from ..access import SystemRequest, system_view
from ..filters import TrialListing
from .common import listed
from .records import record_context


@system_view()
def trials(request: SystemRequest) -> HttpResponse:
    rows = request.system.trial_set.select_related("unit").prefetch_related("failure_set")
    return render(request, "fracas/trials.html", listed(request, TrialListing(request, rows)))


@system_view()
def trial(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.trial_set, number=number)
    failures = found.failure_set.select_related("unit", "mode", "trial").order_by("number")
    return render(request, "fracas/trial.html", {**record_context(request, found), "failures": failures})
