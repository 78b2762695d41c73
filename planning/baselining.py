"""Putting a plan in force, and starting a draft from the test as it stands."""

import math
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.choices import PhaseKind
from fracas.models import Phase, Requirement, changing
from growth.methods.laws import BINOMIAL, POISSON
from growth.models import Standing

from . import curves
from .choices import PlanModel
from .models import Plan, PlannedPhase

INITIAL_OVER_GOAL = 0.45  # within the historical range, and no high risk with the usual strategy and fixes
USUAL_MARGIN = 1.2


def baseline(plan: Plan, by: User, reason: str = "") -> None:
    """Freeze the plan, and give the system its phases."""
    with changing(plan.system_id):
        if plan.replaces() and not reason.strip():
            raise ValidationError({"reason": _("Say why.")})
        plan.baselined_at, plan.baselined_by = timezone.now(), by
        plan.save(by=by, reason=reason)
        why = _("Baselined %(plan)s.") % {"plan": plan}
        for phase in changed_phases(plan):
            phase.save(by=by, reason=why)
        if plan.requirement.cumulative != (plan.model == PlanModel.DUANE):
            plan.requirement.cumulative = not plan.requirement.cumulative
            plan.requirement.save(by=by, reason=why)


def changed_phases(plan: Plan) -> list[Phase]:
    """The system's phases that baselining would add, change or void, as it would leave them."""
    changed, calendar = [], plan.schedule
    wanted = zip(plan.rows, plan.method_phases(), strict=True)
    for number, (phase, planned) in enumerate(zip_longest(plan.system.phases(), wanted)):
        displaced = phase and (planned is None or planned[0].kind != phase.kind)
        if displaced and phase.ended_at:
            message = _(
                "%(phase)s has been run, so the plan must keep it as phase %(number)d, of the same kind."
            )
            raise ValidationError(message % {"phase": phase, "number": number + 1})
        if displaced and phase.allowed_failures is not None:
            message = _(
                "%(phase)s has been accepted, so the plan must keep it as phase %(number)d. "
                "Start a new draft, which will have it, or void that phase first."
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
        pair
        for pair in zip(plan.rows, plan.method_phases(), strict=True)
        if pair[0].kind != PhaseKind.DEMONSTRATION
    ]
    while len(live) > len(rows) and live[-1].kind == PhaseKind.TRAINING and live[-1].ended_at:
        live.pop()  # such as the running that a demonstration left out
    return len(live) != len(rows) or any(
        (phase.kind, phase.cap, phase.lag) != (row.kind, row.cap, timed.lag)
        or (not phase.ended_at and (phase.strategy, phase.planned_length) != (row.strategy, row.length))
        for phase, (row, timed) in zip(live, rows, strict=True)
    )


def new_draft(requirement: Requirement, like: Plan | None = None, model: str = "") -> Plan:
    """Unsaved: a copy of a draft, or else the phases as they stand with the last or the usual values."""
    system = requirement.system
    model = PlanModel.DISCRETE if system.one_shot else model or (like.model if like else PlanModel.PM2)
    like = like if like and like.model == model else None
    draft = Plan(system=system, requirement=requirement, model=model)
    usual = _usual(requirement)
    for name in (*curves.INPUTS[model], "starts_on", "per_month"):
        if like or name in usual:
            setattr(draft, name, getattr(like, name) if like else usual[name])
    if like and not like.frozen:
        draft.rows = like.rows
        return draft

    ends = [0.0, *Standing.of(system).findings.get("phase_ends", [])]
    earlier = (
        {row.name: (row, timed) for row, timed in zip(like.rows, like.method_phases(), strict=True)}
        if like
        else {}
    )
    law = BINOMIAL if system.one_shot else POISSON
    rows, shortest = [], law.demonstration_length(requirement.target_mtbf, requirement.confidence, 0)
    for number, phase in enumerate(system.phases()):
        run = round(ends[number + 1] - ends[number], 6) if phase.ended_at and number + 1 < len(ends) else 0
        if phase.kind == PhaseKind.OPERATIONAL and run < shortest:
            run = 0  # stopped so early that no plan could hold it, so it keeps its planned length
        strategy: Any = phase.strategy
        row = PlannedPhase(phase.name, run or phase.length, phase.kind, strategy, phase.cap, phase.lag)
        if phase.name in earlier:
            was, timed = earlier[phase.name]
            row = replace(row, pause_months=was.pause_months)
            if timed.lag == phase.lag:
                row = replace(row, lag=was.lag, lag_in_months=was.lag_in_months)
        rows.append(row)
    length = 10 * (
        math.ceil(round(requirement.target_mtbf, 6))
        if system.one_shot
        else float(f"{requirement.target_mtbf:.3g}")
    )
    first = [PlannedPhase(_("First phase"), length / 10)] if model == PlanModel.IDEALIZED else []
    draft.rows = rows or [*first, PlannedPhase(_("Growth test"), length, strategy="test-fix-test")]
    return draft


def _usual(requirement: Requirement) -> dict[str, float]:
    goal = float(f"{requirement.target_mtbf * USUAL_MARGIN:.3g}")
    reliability = requirement.target_reliability or 0.9
    chance = float(f"{(1 - reliability) / USUAL_MARGIN:.2g}")  # of a failure, at the goal
    return {
        "goal_mtbf": goal,
        "initial_mtbf": float(f"{goal * INITIAL_OVER_GOAL:.3g}"),
        "goal_reliability": round(1 - chance, 8),
        "initial_reliability": round(1 - float(f"{1 - (1 - chance) ** (1 / INITIAL_OVER_GOAL):.2g}"), 8),
        "development_risk": 20.0,
        "start_time": 100.0,
        "growth_rate": 0.5,
        "start_share": 0.1,
        "pilot_growth_rate": 0.5,
        "pilot_start_share": 0.15,
    }
