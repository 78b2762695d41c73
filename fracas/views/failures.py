"""Failures: the list, each one's page and files, and what engineers do to a selection of them."""

from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from ..access import SystemRequest, system_view
from ..choices import Role, Score
from ..filters import FailureListing
from ..forms.analysis import AssignForm, ScoreForm, SplitForm
from ..forms.attachments import AttachForm
from ..models import Attachment, Failure
from ..similar import most_similar
from .common import exported, form_page, listed, posted, way_back
from .records import record_context

COMPARED = 5_000  # the latest earlier failures that suggestions are drawn from
MOST_SELECTED = 500

SELECTION_FORMS: dict[str, tuple[type[ScoreForm | AssignForm | SplitForm], object]] = {
    "score": (ScoreForm, gettext_lazy("Score")),
    "assign": (AssignForm, gettext_lazy("Assign to a mode")),
    "split": (SplitForm, gettext_lazy("Split off a new mode")),
}


@system_view()
def failures(request: SystemRequest) -> HttpResponseBase:
    rows = request.system.failure_set.prefetch_related("unit", "mode", "trial")
    listing = FailureListing(request, rows)
    return exported(request, listing, "failures") or render(
        request, "fracas/failures.html", listed(request, listing)
    )


@system_view()
def failure(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.failure_set, number=number)
    queue = request.system.failure_set.filter(voided=False, score=Score.UNSCORED).exclude(pk=found.pk)
    context = {
        **record_context(request, found),
        "attachments": found.attachment_set.order_by("voided", "pk"),
        "similar": _similar(found),
        "next_unscored": queue.order_by("number").first(),
    }
    return render(request, "fracas/failure.html", context)


@system_view(Role.ENGINEER)
def selection(request: SystemRequest, step: str) -> HttpResponse:
    back = reverse("failures", args=[request.system.key])
    numbers = {int(each) for each in request.GET.getlist("failure") if each.isdecimal() and len(each) < 10}
    chosen = (
        request.system.failure_set.filter(number__in=numbers)
        .select_related("unit", "mode", "trial")
        .order_by("number")
    )
    if len(numbers) > MOST_SELECTED or not chosen or len(chosen) != len(numbers):
        messages.error(request, _("Tick from 1 to %(most)d failures first.") % {"most": MOST_SELECTED})
        return redirect(way_back(request, back))
    form_class, title = SELECTION_FORMS[step]
    form = form_class(
        *posted(request),
        failures=list(chosen),
        member=request.member,
        initial={"mode": request.GET.get("mode")},
    )
    back = chosen[0].get_absolute_url() if len(chosen) == 1 else back
    return form_page(
        request,
        form,
        form.store,
        lambda: back,
        title=str(title),
        cancel=back,
        template="fracas/selection.html",
    )


@system_view(Role.CREW)
def attach(request: SystemRequest, number: int) -> HttpResponse:
    found = get_object_or_404(request.system.failure_set, number=number)
    form = AttachForm(*posted(request), member=request.member)
    return form_page(
        request,
        form,
        lambda: Attachment.add(found, form.cleaned_data["attachments"]),
        found.get_absolute_url,
        title=_("Add files to %(failure)s") % {"failure": found},
        cancel=found.get_absolute_url(),
    )


@system_view()
def download(request: SystemRequest, pk: int) -> HttpResponseBase:
    file = get_object_or_404(request.system.attachment_set, pk=pk)
    response = FileResponse(
        BytesIO(file.content.data),
        as_attachment=not file.picture_type,
        filename=file.name,
        content_type=file.picture_type or "application/octet-stream",
    )
    response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    response["Cache-Control"] = "private, no-cache"
    return response


def _similar(failure: Failure) -> list[Failure]:
    earlier = failure.siblings().filter(voided=False, number__lt=failure.number)
    rows = list(earlier.values_list("pk", "description", "part", "mode")[:COMPARED])
    rows.sort(key=lambda row: row[3] is None)  # of equal texts, one with a mode is the more use
    best = most_similar(f"{failure.part} {failure.description}", [f"{row[2]} {row[1]}" for row in rows])
    found = earlier.select_related("mode", "unit").in_bulk([rows[position][0] for position, _score in best])
    return [found[rows[position][0]] for position, _score in best if rows[position][0] in found]
