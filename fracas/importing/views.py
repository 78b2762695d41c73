"""The pages of importing: upload, preview, progress, result and undo."""

import io
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ..access import SystemRequest, system_view
from ..broker import hint
from ..choices import Role
from ..models import Import, ImportState
from ..reading import Choices
from ..reading.errors import MOST_PROBLEMS
from ..tasks import run_imports
from ..views.common import REFUSED, page_of, posted
from . import jobs, undoing, wording, workbooks
from .forms import ChoicesForm, UndoForm, UploadForm

SMALL_FILE = 100_000  # bytes; dealt with in the request, so that it never waits behind a long import
PROBLEMS_SHOWN = 50


def _job(request: SystemRequest, pk: int) -> Import:
    return get_object_or_404(request.system.import_set, pk=pk)


def _start(job: Import) -> HttpResponse:
    job.refresh_from_db()
    stores = sum(each["count"] for each in job.preview.get("records", ()))
    if job.size <= SMALL_FILE and stores <= SMALL_FILE // 10:
        jobs.work(job.pk)
    else:
        hint(run_imports)
    return redirect(job)


@system_view(Role.ENGINEER)
def imports(request: SystemRequest) -> HttpResponse:
    form, made = UploadForm(*posted(request), member=request.member), []
    if form.attempt(lambda: made.append(jobs.receive(request.member, *form.sent(), Choices()))):
        return _start(made[0])
    page = page_of(request, request.system.import_set.select_related("user"))
    rows = [(job, wording.summary(job.preview) if job.stored_at else "") for job in page]
    context = {"form": form, "page": page, "rows": rows}
    return render(request, "fracas/importing/imports.html", context, status=REFUSED if form.is_bound else 200)


@system_view(Role.ENGINEER)
def one_import(request: SystemRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    if job.state != ImportState.DRAFT and request.method == "POST":  # a second click, or a second tab
        return redirect(job)
    form = ChoicesForm(*posted(request), job=job, member=request.member)

    def choose() -> None:
        confirmed = "store" in request.POST and job.preview.get("ready", False)
        jobs.choose(job, request.user, form.choices(), form.cleaned_data["version"], store=confirmed)

    if form.attempt(choose):
        return _start(job)
    preview, problems = job.preview, job.preview.get("problems", [])
    context = {
        "job": job,
        "form": form,
        "preview": preview,
        "summary": wording.summary(preview),
        "kind": wording.KINDS.get(preview.get("kind")),
        "records": [(wording.counted(e["kind"], e["count"]), e) for e in preview.get("records", ())],
        "problems": problems[:PROBLEMS_SHOWN],
        "more_problems": len(problems) >= MOST_PROBLEMS,
    }
    name = "busy" if job.busy else "draft" if job.state == ImportState.DRAFT else "done"
    return render(request, f"fracas/importing/{name}.html", context, status=REFUSED if form.is_bound else 200)


@system_view(Role.ENGINEER)
def progress(request: SystemRequest, pk: int) -> HttpResponse:
    rows: Any = request.system.import_set.values("state", "rows_done", "rows_in_all")
    return JsonResponse(get_object_or_404(rows, pk=pk))


@system_view(Role.ENGINEER)
def problems(request: SystemRequest, pk: int) -> HttpResponseBase:
    return _download(workbooks.problems(_job(request, pk).preview.get("problems", ())), "problems.xlsx")


@system_view(Role.ENGINEER)
def template(request: SystemRequest) -> HttpResponseBase:
    return _download(workbooks.template(request.system), f"{request.system.key}-template.xlsx")


def _download(content: bytes, name: str) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=name)


@system_view(Role.ENGINEER)
@require_POST
def discard(request: SystemRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    if not jobs.discard(job):
        return redirect(job)
    messages.success(request, _("Discarded. Nothing was imported."))
    return redirect("imports", request.system.key)


@system_view(Role.ENGINEER)
def undo(request: SystemRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    if job.state != ImportState.DONE:
        return redirect(job)
    form = UndoForm(*posted(request), member=request.member)
    if form.attempt(lambda: jobs.undo(job, request.user, form.cleaned_data["reason"])):
        return _start(job)
    context = {
        "form": form,
        "title": _("Undo the import of %(name)s") % {"name": job.name},
        "button": _("Undo the import"),
        "cancel": job.get_absolute_url(),
        "summary": wording.summary(job.preview),
        "since": undoing.since(job),
    }
    return render(request, "fracas/importing/undo.html", context, status=REFUSED if form.is_bound else 200)
