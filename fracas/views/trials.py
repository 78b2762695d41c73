"""A one-shot system's trials."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from ..access import SystemRequest, system_view
from ..filters import TrialListing
from .common import exported, listed
from .records import record_context


@system_view()
def trials(request: SystemRequest) -> HttpResponseBase:
    rows = request.system.trial_set.select_related("unit").prefetch_related("failure_set")
    listing = TrialListing(request, rows)
    return exported(request, listing, "trials") or render(
        request, "fracas/trials.html", listed(request, listing)
    )


@system_view()
def trial(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.trial_set, number=number)
    failures = found.failure_set.select_related("unit", "mode", "trial").order_by("number")
    return render(request, "fracas/trial.html", {**record_context(request, found), "failures": failures})
