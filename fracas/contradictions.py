"""Modes whose class the fix records contradict. The class decides the estimates, so it must be right."""

from collections import defaultdict
from itertools import zip_longest

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from .choices import ActionState, ModeClass, PhaseKind
from .models import COUNTED, CorrectiveAction, Failure, Installation, Mode, System


def contradictions(system: System) -> dict[Mode, str]:
    actions: defaultdict[int, list[CorrectiveAction]] = defaultdict(list)
    for action in system.correctiveaction_set.filter(voided=False):
        actions[action.mode_id].append(action)
    installations = Installation.objects.filter(system=system, voided=False, action__voided=False)
    installed = set(installations.values_list("action__mode", flat=True))

    # A delayed fix belongs in a CAP. One that follows a failure of the open period went in too soon for that.
    phases = list(system.phases())
    period_ends = [
        phase.ended_at
        for phase, following in zip_longest(phases, phases[1:])
        if phase.ended_at
        and (phase.cap or any(each and each.kind != PhaseKind.DEVELOPMENTAL for each in (phase, following)))
    ]
    seen = Failure.objects.filter(
        COUNTED,
        Q(occurred_at__gt=period_ends[-1]) if period_ends else Q(),
        mode=OuterRef("action__mode"),
        occurred_at__lte=OuterRef("installed_at"),
    )
    testing = not phases or not phases[-1].ended_at
    early = (
        set(installations.filter(Exists(seen)).values_list("action__mode", flat=True)) if testing else set()
    )

    found = {}
    for mode in system.mode_set.filter(voided=False):
        wanted = [action for action in actions[mode.pk] if not action.no_fix_reason]
        if mode.classification == ModeClass.BC and mode.pk not in installed:
            found[mode] = _("It is BC, fixed during the test, but no fix is installed on any unit.")
        elif mode.classification == ModeClass.A and any(
            each.state != ActionState.PROPOSED for each in wanted
        ):
            found[mode] = _("It is A, no fix, but a fix has been approved or installed. Make it BC or BD.")
        elif mode.classification == ModeClass.BD and actions[mode.pk] and not wanted:
            found[mode] = _(
                "It is BD, but its actions were closed with no fix. The projection still assumes one."
            )
        elif mode.classification == ModeClass.BD and mode.pk in early:
            found[mode] = _("It is BD, fix delayed, but the fix went in before the CAP. That makes it BC.")
    return found
