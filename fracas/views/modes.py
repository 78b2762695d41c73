"""Failure modes."""

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from ..access import SystemRequest, system_view
from ..choices import Role, Score
from ..contradictions import contradictions
from ..filters import ModeListing
from ..forms.analysis import MergeForm
from .common import exported, form_page, listed, page_of, posted
from .records import record_context


@system_view()
def modes(request: SystemRequest) -> HttpResponseBase:
    counted = Q(failure__voided=False) & ~Q(failure__score=Score.NOT_RELEVANT)
    rows = request.system.mode_set.select_related("subsystem__parent").annotate(
        failures=Count("failure", filter=counted)
    )
    listing = ModeListing(request, rows)
    if file := exported(request, listing, "modes"):
        return file
    context = listed(request, listing)
    return render(request, "fracas/modes.html", {**context, "contradicted": contradictions(request.system)})


@system_view()
def mode(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.mode_set, number=number)
    context = {
        **record_context(request, found),
        "contradiction": contradictions(request.system).get(found),
        "page": page_of(request, found.failure_set.filter(voided=False).select_related("unit")),
        "actions": request.system.correctiveaction_set.filter(mode=found, voided=False).select_related(
            "owner", "mode"
        ),
    }
    return render(request, "fracas/mode.html", context)


@system_view(Role.ENGINEER)
def merge(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.mode_set, number=number, voided=False)
    form = MergeForm(*posted(request), instance=found, member=request.member)
    return form_page(
        request,
        form,
        lambda: found.merge_into(form.cleaned_data["mode"], request.user, form.cleaned_data["reason"]),
        lambda: form.cleaned_data["mode"].get_absolute_url(),
        title=_("Merge %(mode)s") % {"mode": found},
        cancel=found.get_absolute_url(),
        button=_("Merge"),
    )
