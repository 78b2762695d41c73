"""A system's review reports. Anyone on the system reads them; a manager builds and issues them."""

import io
import json
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fracas.access import SystemRequest, UserRequest, system_view
from fracas.choices import Role
from fracas.models import Revision, snapshot
from fracas.views.common import REFUSED, page_of, posted

from ..models import BuildState, Report
from . import building
from .cells import verdict
from .editions import TYPES, Edition, bundle, sha256
from .forms import ReportForm
from .portfolio import summary


@system_view()
def reports(request: SystemRequest) -> HttpResponse:
    page = page_of(request, request.system.report_set.select_related("issued_by", "requested_by"))
    rows = [(each, each.verdict and verdict(each.verdict)) for each in page]
    context: dict[str, Any] = {"page": page, "rows": rows, "form": ReportForm(instance=_new(request))}
    context["revision"] = Revision.objects.get(system=request.system).number
    return render(request, "reviews/reports/list.html", context)


@system_view(Role.MANAGER)
def ask(request: SystemRequest, number: int | None = None) -> HttpResponse:
    """For a new report, or for a draft to be built again."""
    report = _new(request) if number is None else _found(request, number)
    if report.issued_at:
        messages.info(request, _("An issued report never changes. Build a new one."))
        return redirect(report)
    report.requested_by, report.issued_by = request.user, request.user if "issue" in request.POST else None
    form = ReportForm(*posted(request), instance=report)
    if form.attempt(lambda: building.ask(report)):
        return redirect(report)
    context = {"form": form, "report": report}
    return render(request, "reviews/reports/ask.html", context, status=REFUSED if form.is_bound else 200)


@system_view()
def report(request: SystemRequest, number: int) -> HttpResponse:
    with snapshot():
        found = _found(request, number)
        stored = found.file("document.json") if found.state == BuildState.BUILT else None
        behind = Revision.objects.filter(system=request.system, number__gt=found.revision or 0).exists()
    context: dict[str, Any] = {"report": found, "document": stored and json.loads(stored), "behind": behind}
    pulse_url = reverse("review_report_pulse", args=[request.system.key, number])
    context["live"] = {"pulse": pulse_url, "stamp": _stamp(found), "current": True}
    return render(request, "reviews/reports/report.html", context)


@never_cache
@system_view()
def pulse(request: SystemRequest, number: int) -> HttpResponse:
    return HttpResponse(_stamp(_found(request, number)), content_type="text/plain")


@system_view(Role.MANAGER)
@require_POST
def act(request: SystemRequest, number: int, step: str) -> HttpResponse:
    found = _found(request, number)
    try:
        if step == "issue":
            building.issue(found, request.user, request.POST.get("checksum", ""))
        elif step == "retry":
            building.retry(found)
        else:
            building.discard(found)
            messages.success(request, _("The draft is discarded."))
            return redirect("reports", request.system.key)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(found)


@system_view()
def download(request: SystemRequest, number: int, name: str) -> FileResponse:
    with snapshot():
        found = _found(request, number)
        stored = found.files.all() if name == "report.zip" else found.files.filter(name=name)
        files = {file: bytes(file.data) for file in stored} if found.state == BuildState.BUILT else {}
    if not files:
        raise Http404(_("The report has no such file."))
    if name == "report.zip":
        data = bundle(
            {file.name: data for file, data in files.items()}, {each.name: each.sha256 for each in files}
        )
    else:
        (data,) = files.values()
    stem = f"{request.system.key}-{'report' if found.issued_at else 'draft'}-{number}"
    return _attached(data, stem + (name[6:] if name.startswith("report.") else f"-{name.rpartition('/')[2]}"))


def portfolio_summary(request: UserRequest, form: str = "") -> HttpResponse | FileResponse:
    edition = Edition(summary(request.user))
    if form:
        return _attached(getattr(edition, form)(), f"portfolio-{timezone.localdate()}.{form}")
    return render(request, "reviews/reports/portfolio.html", {"document": edition.plain})


def _attached(data: bytes, name: str) -> FileResponse:
    """Never shown in place: a file may have come from another installation's archive."""
    kind = TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    return FileResponse(io.BytesIO(data), as_attachment=True, filename=name, content_type=kind)


def _found(request: SystemRequest, number: int) -> Report:
    return get_object_or_404(request.system.report_set, number=number)


def _new(request: SystemRequest) -> Report:
    criteria = request.system.report_set.values_list("criteria", flat=True).first()
    return Report(system=request.system, cut_off=timezone.localdate(), criteria=criteria or "")


def _stamp(report: Report) -> str:
    return sha256(f"{report.state} {report.progress} {report.checksum}".encode())[:16]
