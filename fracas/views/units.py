"""Units and their readings."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from ..access import SystemRequest, system_view
from ..choices import Role
from ..filters import ReadingListing, UnitListing
from ..forms.entry import ReplaceMeterForm
from ..models import Reading
from ..usage import usage
from .common import exported, form_page, listed, posted
from .records import record_context


@system_view()
def units(request: SystemRequest) -> HttpResponseBase:
    listing = UnitListing(request, request.system.unit_set.all())
    if file := exported(request, listing, "units"):
        return file
    context = listed(request, listing)
    standing = {each.unit: each for each in usage(request.system)}
    context["rows"] = [(unit, standing.get(unit)) for unit in context["page"]]
    context["total"] = sum(each.test_time for each in standing.values())
    return render(request, "fracas/units.html", context)


@system_view()
def unit(request: SystemRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(request.system.unit_set, pk=pk)
    context = {
        **record_context(request, found),
        "usage": next((each for each in usage(request.system) if each.unit == found), None),
        "readings": found.reading_set.filter(voided=False).select_related("reported_by", "unit", "system")[
            :10
        ],
        "installations": found.installation_set.filter(voided=False, action__voided=False).select_related(
            "action__system"
        ),
    }
    return render(request, "fracas/unit.html", context)


@system_view(Role.CREW)
def replace_meter(request: SystemRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(request.system.unit_set, pk=pk, voided=False)
    reading = Reading(system=request.system, unit=found, reported_by=request.user)
    form = ReplaceMeterForm(*posted(request), instance=reading, member=request.member)
    return form_page(
        request,
        form,
        form.store,
        found.get_absolute_url,
        title=_("Replace the meter of %(unit)s") % {"unit": found},
        cancel=found.get_absolute_url(),
        intro=_("The unit's test time carries on from the old meter to the new."),
    )


@system_view()
def readings(request: SystemRequest) -> HttpResponseBase:
    rows = request.system.reading_set.select_related("unit", "reported_by")
    listing = ReadingListing(request, rows)
    return exported(request, listing, "readings") or render(
        request, "fracas/readings.html", listed(request, listing)
    )
