"""Corrective actions: the list, and the steps from proposal to closure."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from ..access import SystemRequest, require, system_view
from ..choices import Role
from ..filters import ActionListing
from ..forms.analysis import InstallForm
from ..forms.base import StepForm
from ..models import CorrectiveAction, Member
from .common import exported, form_page, listed, posted


@dataclass(frozen=True)
class Step:
    label: Any
    role: Role
    asks: Any = None  # what must be written down, if anything


STEPS = {
    "approve": Step(_("Approve"), Role.MANAGER),
    "install": Step(_("Record installation"), Role.ENGINEER),
    "verify": Step(_("Verify"), Role.ENGINEER, _("What shows that the fix works")),
    "close": Step(_("Close"), Role.ENGINEER),
    "close_without_fix": Step(_("Close with no fix"), Role.MANAGER, _("Why no fix is needed")),
    "reopen": Step(_("Reopen"), Role.ENGINEER, _("Reason")),
}


def open_steps(member: Member, action: CorrectiveAction) -> dict[str, Step]:
    steps = {name: step for name, step in STEPS.items() if action.allows(name) and member.may(step.role)}
    carried = action.installations().values("unit")
    if carried.exists() and not member.system.unit_set.filter(voided=False).exclude(pk__in=carried).exists():
        steps.pop("install", None)
    return steps


@system_view()
def actions(request: SystemRequest) -> HttpResponseBase:
    rows = request.system.correctiveaction_set.select_related("mode", "owner")
    listing = ActionListing(request, rows)
    return exported(request, listing, "actions") or render(
        request, "fracas/actions.html", listed(request, listing)
    )


@system_view(Role.ENGINEER)
def take_step(request: SystemRequest, number: int, step: str) -> HttpResponse:
    action = get_object_or_404(request.system.correctiveaction_set, number=number)
    if step not in STEPS:
        raise Http404
    require(request.member, STEPS[step].role)
    form = (InstallForm if step == "install" else StepForm)(
        *posted(request), instance=action, member=request.member
    )
    if STEPS[step].asks:
        form.fields["reason"].label, form.fields["reason"].required = STEPS[step].asks, True

    def store() -> None:
        typed = form.cleaned_data
        where = (typed["units"], typed["installed_at"]) if step == "install" else ()
        getattr(action, step)(*where, request.user, typed["reason"])

    label, here = STEPS[step].label, action.get_absolute_url()
    return form_page(
        request, form, store, lambda: here, title=f"{label}: {action}", cancel=here, button=label
    )
