"""Pages that every kind of record has: add, edit, void, comment, and its history."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from .. import history
from ..access import SystemRequest, require, system_view
from ..choices import Role, Score
from ..forms import analysis, entry, members, setup, trials
from ..forms.base import RecordForm, StepForm
from ..models import (
    Attachment,
    Comment,
    CorrectiveAction,
    Failure,
    Installation,
    Member,
    Mode,
    Observation,
    Phase,
    Reading,
    Record,
    Requirement,
    Subsystem,
    System,
    Trial,
    Unit,
    VoidableRecord,
)
from .common import form_page, posted


@dataclass(frozen=True)
class Kind:
    model: type[Record]
    role: Role  # that may change any record of the kind
    form: type[RecordForm] | None = None
    home: str | None = None  # the page that lists them, if they are added from the plain form


KINDS: dict[str, Kind] = {}


def register(*kinds: Kind) -> None:
    KINDS.update({str(kind.model._meta.model_name): kind for kind in kinds})


register(
    Kind(System, Role.MANAGER, setup.SettingsForm),
    Kind(Member, Role.MANAGER, members.MemberForm, "setup"),
    Kind(Requirement, Role.MANAGER, setup.RequirementForm, "setup"),
    Kind(Phase, Role.MANAGER, setup.PhaseForm, "setup"),
    Kind(Subsystem, Role.ENGINEER, setup.SubsystemForm, "setup"),
    Kind(Unit, Role.ENGINEER, setup.UnitForm, "units"),
    Kind(Reading, Role.ENGINEER, entry.ReadingForm),
    Kind(Trial, Role.ENGINEER, trials.TrialForm),
    Kind(Observation, Role.ENGINEER, trials.ObservationForm, "analysis"),
    Kind(Failure, Role.ENGINEER, entry.FailureForm),
    Kind(Attachment, Role.ENGINEER),
    Kind(Mode, Role.ENGINEER, analysis.ModeForm, "modes"),
    Kind(CorrectiveAction, Role.ENGINEER, analysis.ActionForm, "actions"),
    Kind(Installation, Role.ENGINEER, analysis.InstallationForm),
)


def may_change(member: Member, record: Record) -> bool:
    """Beyond the kind's role, crew may correct their own entries, until someone else has ruled on them."""
    if member.may(KINDS[str(record._meta.model_name)].role):
        return True
    if not member.can_report or not isinstance(record, Reading | Trial | Failure | Attachment):
        return False
    if record.voided and getattr(record.last_voiding(), "history_user_id", None) != member.user_id:
        return False
    own = record.failure if isinstance(record, Attachment) else record
    if own.reported_by_id != member.user_id:
        return False
    if isinstance(own, Trial):
        return not own.failure_set.exclude(score=Score.UNSCORED).exists()
    return isinstance(own, Reading) or own.score == Score.UNSCORED


def record_context(request: SystemRequest, record: Record) -> dict[str, Any]:
    """What the heading, comments and history of any record's page need."""
    name = str(record._meta.model_name)
    allowed = may_change(request.member, record)
    return {
        "record": record,
        "kind": name,
        "kind_label": _label(record),
        "may_edit": allowed and KINDS[name].form is not None,
        "may_void": allowed and isinstance(record, VoidableRecord) and not getattr(record, "frozen", False),
        "entries": history.entries(record),
        "comments": Comment.on(record),
        "comment_form": analysis.CommentForm(member=request.member),
    }


@system_view()
def show(request: SystemRequest, kind: str, pk: int) -> HttpResponse:
    record = _find(request, kind, pk)
    if record.get_absolute_url() != request.path and not isinstance(record, System):
        return redirect(record)
    return render(
        request, "fracas/record.html", {**record_context(request, record), "values": history.values(record)}
    )


@system_view()
def add(request: SystemRequest, kind: str) -> HttpResponse:
    known = _kind(kind)
    if not (known.form and known.home):
        raise Http404
    require(request.member, known.role)
    record, home = known.model(**{"system": request.system}), reverse(known.home, args=[request.system.key])
    form = known.form(*posted(request), instance=record, member=request.member, initial=request.GET.dict())
    title = _("New %(kind)s") % {"kind": _label(record)}
    if isinstance(record, Mode | CorrectiveAction):
        return form_page(request, form, form.store, record.get_absolute_url, title=title, cancel=home)
    return form_page(request, form, form.store, lambda: home, title=title, cancel=home, repeatable=True)


@system_view()
def edit(request: SystemRequest, kind: str, pk: int) -> HttpResponse:
    record, form_class = _to_change(request, kind, pk), _kind(kind).form
    if form_class is None:
        raise Http404
    title, here = _("Edit %(record)s") % {"record": record}, record.get_absolute_url()
    form = form_class(*posted(request), instance=record, member=request.member)
    return form_page(request, form, form.store, lambda: here, title=title, cancel=here)


@system_view()
def void(request: SystemRequest, kind: str, pk: int, voided: bool) -> HttpResponse:
    record = _to_change(request, kind, pk)
    if not isinstance(record, VoidableRecord):
        raise Http404
    form = StepForm(*posted(request), instance=record, member=request.member)
    form.fields["reason"].required = True
    return form_page(
        request,
        form,
        lambda: record.set_voided(voided, form.cleaned_data["reason"]),
        record.get_absolute_url,
        title=(_("Void %(record)s") if voided else _("Restore %(record)s")) % {"record": record},
        cancel=record.get_absolute_url(),
        intro=_("For a record entered by mistake. It stays on file, and counts for nothing.")
        if voided
        else "",
        button=_("Void") if voided else _("Restore"),
    )


@system_view(Role.CREW)
def comment(request: SystemRequest, kind: str, pk: int) -> HttpResponse:
    record = _find(request, kind, pk)
    form = analysis.CommentForm(*posted(request), member=request.member)
    here = reverse("record", args=[request.system.key, kind, pk])

    def store() -> None:
        text = form.cleaned_data["text"]
        Comment.objects.create(system=request.system, kind=kind, record_id=pk, author=request.user, text=text)

    title = _("Comment on %(record)s") % {"record": record}
    return form_page(request, form, store, lambda: f"{here}#comments", title=title, cancel=here)


def _label(record: Record) -> str:
    configuration = isinstance(record, Unit) and record.system.one_shot
    return _("configuration") if configuration else str(record._meta.verbose_name)


def _kind(name: str) -> Kind:
    if name not in KINDS:
        raise Http404
    return KINDS[name]


def _find(request: SystemRequest, kind: str, pk: int) -> Record:
    model = _kind(kind).model
    own = model.objects.filter(**{"pk" if model is System else "system": request.system.pk})
    return get_object_or_404(own, pk=pk)


def _to_change(request: SystemRequest, kind: str, pk: int) -> Record:
    record = _find(request, kind, pk)
    if not may_change(request.member, record):
        require(request.member, _kind(kind).role)
        raise PermissionDenied
    return record
