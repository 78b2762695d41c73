"""Rows that mark a fix going in or a phase ending. Each becomes that where it can, and is reported if not."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..choices import ActionState
from ..models import CorrectiveAction, Installation
from ..reading.errors import listed
from ..reading.lines import Line
from ..reading.units import less
from .meter_order import entry_of
from .names import Modes, Units
from .plan import Addition, Plan, Ref, Values

_LONGEST_TITLE = 200


def fixes(plan: Plan, units: Units, modes: Modes, lines: list[Line]) -> list[Addition]:
    """An installed action for each mode that has no action yet. Only a manager approves one."""
    taken = set(plan.system.correctiveaction_set.filter(voided=False).values_list("mode", flat=True))
    actions: dict[Ref, Ref] = {}
    installations: dict[tuple[Ref, Ref], Values] = {}
    left = []
    for line in lines:
        named = line.when and plan.member.can_manage and plan.sheet.get("mode", line.row)
        if not (mode := modes.get(line.row) if named else None) or mode.pk in taken:
            left.append(line.row)
            continue
        words = plan.sheet.get("description", line.row)
        title = " ".join((words or _("Fix for %(mode)s") % {"mode": mode.name}).split())[:_LONGEST_TITLE]
        values = {"mode_id": mode, "title": title, "description": words if words != title else ""}
        values |= {
            "owner_id": plan.member.user_id,
            "state": ActionState.INSTALLED.value,
            "import_row": line.row,
        }
        action, unit = actions.setdefault(mode, Ref(title, values)), units.named[line.unit]
        installed = {"action_id": action, "unit_id": unit, "installed_at": line.when, "import_row": line.row}
        installations.setdefault((action, unit), installed)
    if left:
        template = gettext_noop(
            "Rows %(rows)s mark a fix going in, and are stored only as readings: record it on its action. "
            "An import does so itself where a manager sends dated rows for a mode that has no action yet."
        )
        plan.findings.note(template, rows=listed(sorted(left)))
    return [
        Addition(CorrectiveAction, list(actions.values())),
        Addition(Installation, list(installations.values()), dict),
    ]


def phase_ends(plan: Plan, units: Units, lines: list[Line]) -> None:
    """Close the open phases in order. Only a manager closes one."""
    if not lines:
        return
    phases = list(plan.system.phases())
    unit = units.named[lines[0].unit]
    # Only a lone unit's unbroken meter is the test time of the whole programme.
    lone = len(set(units.known.values())) == 1 and not any(
        each.new_meter is not None for each in plan.sheet.lines
    )
    lone = lone and not plan.system.reading_set.filter(voided=False, new_meter__isnull=False).exists()
    ends: list[Values] = []
    if lone:
        times = {less(line.meter, entry_of(plan, unit)[0]): line.when or plan.now for line in lines}
        closed = {phase.end_test_time for phase in phases}
        ends = [{"end_test_time": t, "ended_at": times[t]} for t in sorted(times.keys() - closed)]
    elif all(line.when for line in lines) and len({line.unit for line in lines}) == 1:
        ends = [{"ended_at": when} for when in sorted({line.when for line in lines if line.when})]
    # With a phase closed by other means, nothing shows which one a mark belongs to.
    marked = sum(each.event == "phase-end" for each in plan.sheet.lines) - len(lines)
    still_open = [phase for phase in phases if not phase.ended_at]
    if plan.member.can_manage and 0 < len(ends) <= len(still_open) == len(phases) - marked:
        for phase, end in zip(still_open, ends, strict=False):
            plan.edit(phase, **end)
        return
    template = gettext_noop(
        "Rows %(rows)s end a phase, and are stored only as readings: close the phase under Setup. "
        "An import does so itself where a manager sends it and the system has those phases open."
    )
    plan.findings.note(template, rows=listed(sorted(line.row for line in lines)))
