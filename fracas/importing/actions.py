"""A sheet of corrective actions. Each goes as far as its row and the sender's role bear out."""

import re
from collections import Counter, defaultdict
from datetime import datetime
from itertools import cycle
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..choices import ActionState as State
from ..models import CorrectiveAction, Import, ImportState, Installation
from ..models.unit import in_the_past
from ..reading.errors import listed
from ..reading.words import folded
from .names import Modes, Subsystems, Units
from .plan import Addition, Plan, Ref, Values

_WHY = {
    "role": gettext_noop(
        "Only a manager approves an action, so these rows are stored as proposed: %(rows)s."
    ),
    "units": gettext_noop(
        "These rows lack the units that carry the fix, or the date, so they are stored as approved: %(rows)s."
    ),
    "proof": gettext_noop(
        "These rows do not say what verified the fix, so they are stored as installed: %(rows)s."
    ),
    "owner": gettext_noop(
        "These rows name no member of this system as the owner, so they are yours: %(rows)s."
    ),
    "stored": gettext_noop("These actions are on record already, and stay as they are there: rows %(rows)s."),
}


def plan_actions(plan: Plan) -> None:
    sheet, units, modes = plan.sheet, Units(plan), Modes(plan, Subsystems(plan))
    for name in ("title", "verification", "no_fix_reason"):
        plan.check_field(name, CorrectiveAction)
    plan.check_field("details", CorrectiveAction, "description")
    people = {
        folded(name): user.pk
        for user in plan.system.people()
        for name in (user.get_full_name(), user.email, user.get_username())
        if name
    }
    stored, noted = _stored(plan), defaultdict(list)
    actions, installations = [], []
    for row in (line.row for line in sheet.lines):
        mode, title, owner = modes.get(row), sheet.get("title", row), sheet.get("owner", row)
        if mode and stored[mode.pk, folded(title)] > 0:
            stored[mode.pk, folded(title)] -= 1
            plan.repeated += 1
            noted["stored"].append(row)
            continue
        if folded(owner) not in people:
            noted["owner"].append(row)
        due = sheet.get("due", row, None)
        values = {
            "mode_id": mode,
            "title": title,
            "description": sheet.get("details", row),
            "owner_id": people.get(folded(owner), plan.member.user_id),
            "due_on": due and due.astimezone(plan.system.zone).date(),
            "import_row": row,
        }
        carriers = _carriers(plan, units, row)
        values |= _progress(plan, row, bool(carriers), noted)
        actions.append(action := Ref(title, values))
        if values["state"] != State.PROPOSED:
            installations += [each | {"action_id": action, "import_row": row} for each in carriers]
    for why, rows in noted.items():
        plan.findings.note(_WHY[why], rows=listed(rows))
    modes.add()
    plan.add(Addition(CorrectiveAction, actions))
    plan.add(Addition(Installation, installations, dict))


def _stored(plan: Plan) -> Counter[tuple[int | None, str]]:
    """By mode and title, under the first title as well as the present one."""
    undone = Import.objects.filter(system=plan.system, state=ImportState.UNDONE).values("key")
    actions = plan.system.correctiveaction_set.exclude(voided=True, import_key__in=undone)
    first = dict(CorrectiveAction.history.filter(system=plan.system, version=1).values_list("id", "title"))
    return Counter(
        (mode, name)
        for pk, mode, title in actions.values_list("pk", "mode", "title")
        for name in {folded(title), folded(first.get(pk, title))}
    )


def _carriers(plan: Plan, units: Units, row: int) -> list[Values]:
    """The row has one date for all its units, or one for each in their order."""
    lines = plan.sheet.get("installed_on", row).split("\n")
    parts = (
        each for line in lines for each in ([line] if folded(line) in units.known else re.split("[,;]", line))
    )
    names = list(filter(None, map(str.strip, parts)))
    moments = [_past(plan, "installed_at", row, each) for each in plan.sheet.get("installed_at", row, [None])]
    if len(moments) not in (1, len(names)):
        plan.refuse(row, "installed_at", _("Give one date for all the units, or one for each."))
        return []
    found: dict[Ref, Any] = {}
    for name, at in zip(names, cycle(moments)):
        if folded(name) in units.known:
            found.setdefault(units.get(name, row), at)
        else:
            plan.refuse(row, "installed_on", _("This system has no unit %(name)s.") % {"name": name[:60]})
    return [{"unit_id": unit, "installed_at": at} for unit, at in found.items() if at]


def _progress(plan: Plan, row: int, carried: bool, noted: dict[str, list[int]]) -> Values:
    sheet = plan.sheet
    state = sheet.get("state", row, State.INSTALLED.value if carried else State.PROPOSED.value)
    proof, no_fix = sheet.get("verification", row), sheet.get("no_fix_reason", row)
    closing = (
        {"closed_at": _past(plan, "closed", row, sheet.get("closed", row, None))}
        if state == State.CLOSED
        else {}
    )
    if state == State.PROPOSED and not carried:
        return {"state": state}
    if not plan.member.can_manage:
        noted["role"].append(row)
        return {"state": State.PROPOSED.value}
    if state == State.CLOSED and no_fix:
        return {"state": state, "no_fix_reason": no_fix} | closing
    if not carried:
        if state != State.APPROVED:
            noted["units"].append(row)
        return {"state": State.APPROVED.value}
    if state in (State.VERIFIED, State.CLOSED):
        if proof:
            return {"state": state, "verification": proof} | closing
        noted["proof"].append(row)
    return {"state": state if state == State.REOPENED else State.INSTALLED.value}


def _past(plan: Plan, name: str, row: int, moment: datetime | None) -> datetime | None:
    try:
        return in_the_past(moment, name)
    except ValidationError as error:
        plan.refuse(row, name, error)
        return None
