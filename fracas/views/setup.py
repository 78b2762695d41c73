"""Setting a system up, and ending its phases."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from ..access import SystemRequest, UserRequest, system_view
from ..choices import Role
from ..forms.setup import ClosePhaseForm, NewSystemForm
from ..usage import usage
from .common import form_page, posted


def new_system(request: UserRequest) -> HttpResponse:
    form = NewSystemForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: form.instance.found(request.user, form.requirement),
        lambda: reverse("setup", args=[form.instance.key]),
        title=_("New system"),
        cancel=reverse("portfolio"),
        intro=_("You will be its manager. Units, phases, people and the plan come next."),
    )


@system_view()
def setup(request: SystemRequest) -> HttpResponse:
    system = request.system
    phases = list(system.phase_set.order_by("voided", "position"))
    context = {
        "requirements": system.requirement_set.order_by("voided", "pk"),
        "phases": phases,
        "current_phase": next((phase for phase in phases if not phase.ended_at and not phase.voided), None),
        "members": system.member_set.select_related("user"),
        "subsystems": sorted(
            system.subsystem_set.select_related("parent"), key=lambda each: (each.voided, str(each))
        ),
        "units": system.unit_set.filter(voided=False).count(),
    }
    return render(request, "fracas/setup.html", context)


@system_view(Role.MANAGER)
def close_phase(request: SystemRequest, pk: int) -> HttpResponse:
    phase = get_object_or_404(request.system.phase_set, pk=pk)
    back = reverse("setup", args=[request.system.key])
    try:
        phase.check_open()
    except ValidationError as error:
        messages.info(request, error.messages[0])
        return redirect(back)
    form = ClosePhaseForm(*posted(request), instance=phase, member=request.member)
    return form_page(
        request,
        form,
        form.store,
        request.system.get_absolute_url,
        title=_("End %(phase)s") % {"phase": phase},
        cancel=back,
        template="fracas/close_phase.html",
        usage=usage(request.system),
    )
