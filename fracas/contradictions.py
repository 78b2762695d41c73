"""Modes whose class the fix records contradict. The class decides the estimates, so it must be right."""

from collections import defaultdict

from django.db.models import Exists, Max, OuterRef, Q
from django.utils.translation import gettext as _

from .choices import ActionState, ModeClass
from .models import COUNTED, CorrectiveAction, Failure, Installation, Mode, System


def contradictions(system: System) -> dict[Mode, str]:
    actions: defaultdict[int, list[CorrectiveAction]] = defaultdict(list)
    for action in system.correctiveaction_set.filter(voided=False):
        actions[action.mode_id].append(action)
    installations = Installation.objects.filter(system=system, voided=False, action__voided=False)
    installed = set(installations.values_list("action__mode", flat=True))

    # A delayed fix belongs in a CAP. One that follows a failure of the open period went in too soon for that.
    phases = system.phase_set.filter(voided=False)
    last_cap = phases.filter(cap=True).aggregate(at=Max("ended_at"))["at"]
    seen = Failure.objects.filter(
        COUNTED,
        Q(occurred_at__gt=last_cap) if last_cap else Q(),
        mode=OuterRef("action__mode"),
        occurred_at__lte=OuterRef("installed_at"),
    )
    testing = not phases.exists() or phases.filter(ended_at=None).exists()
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
