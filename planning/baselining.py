"""Putting a plan in force, and starting a draft from the test as it stands."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.choices import PhaseKind
from fracas.models import Phase, Requirement, changing
from growth.models import Standing

from .models import Plan, PlannedPhase

INITIAL_OVER_GOAL = 0.4  # within the historical range, and reachable with the usual strategy and fixes
USUAL_MARGIN = 1.2


def baseline(plan: Plan, by: User, reason: str = "") -> None:
    """Freeze the plan, and give the system its phases."""
    with changing(plan.system_id):
        if plan.voided or plan.requirement.voided:
            raise ValidationError(_("This draft, or its requirement, has been voided."))
        plan.baselined_at, plan.baselined_by = timezone.now(), by
        plan.save(by=by, reason=reason)
        for phase in changed_phases(plan):
            phase.save(by=by, reason=_("Baselined %(plan)s.") % {"plan": plan})


def changed_phases(plan: Plan) -> list[Phase]:
    """The system's phases that baselining would add, change or void, as it would leave them."""
    changed, calendar = [], plan.schedule
    wanted = zip(plan.rows, plan.method_phases(), strict=True)
    for number, (phase, planned) in enumerate(zip_longest(plan.system.phases(), wanted)):
        if phase and phase.ended_at and (planned is None or planned[0].kind != phase.kind):
            message = _(
                "%(phase)s has been run, so the plan must keep it as phase %(number)d, of the same kind."
            )
            raise ValidationError(message % {"phase": phase, "number": number + 1})
        phase = phase or Phase(system=plan.system)
        values: dict[str, Any] = {"voided": True}
        if planned:
            row, timed = planned
            values = {
                "position": number + 1,
                "name": row.name,
                "kind": row.kind,
                "cap": row.cap,
                "lag": timed.lag,
            }
            if not phase.ended_at:
                values |= {"strategy": row.strategy, "planned_length": row.length, "extension": 0.0}
            if calendar and not phase.ended_at:
                values["planned_start_on"] = plan.date_after(calendar.starts[number])
                values["planned_end_on"] = plan.date_after(calendar.ends[number])
        if any(getattr(phase, name) != value for name, value in values.items()):
            vars(phase).update(values)
            changed.append(phase)
    return changed


def departs_from(plan: Plan) -> bool:
    """Whether the phases have been edited since the baseline. Decisions are no such edit."""
    live = [phase for phase in plan.system.phases() if phase.kind != PhaseKind.DEMONSTRATION]
    rows = [
        pair for pair in zip(plan.rows, plan.method_phases(), strict=True) if pair[0].kind != "demonstration"
    ]
    return len(live) != len(rows) or any(
        (phase.kind, phase.cap, phase.lag) != (row.kind, row.cap, timed.lag)
        or (not phase.ended_at and (phase.strategy, phase.planned_length) != (row.strategy, row.length))
        for phase, (row, timed) in zip(live, rows, strict=True)
    )


def new_draft(requirement: Requirement, like: Plan | None = None) -> Plan:
    """An unsaved draft: a copy of a draft, or else the phases as they stand with the last or the usual values."""
    system = requirement.system
    goal = float(f"{requirement.target_mtbf * USUAL_MARGIN:.3g}")
    draft = Plan(
        system=system,
        requirement=requirement,
        goal_mtbf=goal,
        initial_mtbf=float(f"{goal * INITIAL_OVER_GOAL:.3g}"),
    )
    if like:
        for name in (
            "initial_mtbf",
            "goal_mtbf",
            "ms",
            "fef",
            "acceptance",
            "degradation",
            "starts_on",
            "per_month",
        ):
            setattr(draft, name, getattr(like, name))
    if like and not like.frozen:
        draft.rows = like.rows
        return draft

    ends = [0.0, *Standing.of(system).findings.get("phase_ends", [])]
    earlier = (
        {row.name: (row, timed) for row, timed in zip(like.rows, like.method_phases(), strict=True)}
        if like
        else {}
    )
    rows = []
    for number, phase in enumerate(system.phases()):
        run = round(ends[number + 1] - ends[number], 6) if phase.ended_at and number + 1 < len(ends) else 0
        strategy: Any = phase.strategy
        row = PlannedPhase(phase.name, run or phase.length, phase.kind, strategy, phase.cap, phase.lag)
        if phase.name in earlier:
            was, timed = earlier[phase.name]
            row = replace(row, pause_months=was.pause_months)
            if timed.lag == phase.lag:
                row = replace(row, lag=was.lag, lag_in_months=was.lag_in_months)
        rows.append(row)
    draft.rows = rows or [
        PlannedPhase(_("Growth test"), 10 * requirement.target_mtbf, strategy="test-fix-test")
    ]
    return draft
