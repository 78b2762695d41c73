"""Each plan model: which of a plan's inputs it takes, and how they become a curve."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fracas import figures
from growth.methods.periods import growth_phases

from . import methods
from .choices import PlanModel
from .methods.plans import GrowthPlan, curve_plan, stages_plan, trials_plan

if TYPE_CHECKING:
    from .models import Plan

INPUTS: dict[str, tuple[str, ...]] = {
    PlanModel.PM2: ("initial_mtbf", "goal_mtbf", "ms", "fef", "acceptance", "degradation"),
    PlanModel.DISCRETE: ("initial_reliability", "goal_reliability", "ms", "fef", "acceptance", "degradation"),
    PlanModel.IDEALIZED: ("initial_mtbf", "goal_mtbf", "acceptance", "degradation"),
    PlanModel.DUANE: (
        "goal_mtbf",
        "predecessor_mtbf",
        "improvement",
        "development_risk",
        "start_time",
        "growth_rate",
        "start_share",
        "pilot_growth_rate",
        "pilot_start_share",
    ),
}
OPTIONAL = ("goal_mtbf", "goal_reliability", "predecessor_mtbf", "improvement", "pilot_growth_rate")


def solve(plan: Plan) -> dict[str, Any]:
    """What is stored as the plan's curve. Raises InvalidInput with the figure that forbids a plan."""
    requirement, test = plan.requirement, plan.operational_test
    terms = (requirement.confidence, plan.acceptance, plan.degradation)
    curve = {"target_mtbf": requirement.target_mtbf, "confidence": requirement.confidence}
    derived: Any = None
    if plan.model == PlanModel.DUANE:
        goal = _duane_goal(plan)
    elif plan.model == PlanModel.DISCRETE:
        derived = test and methods.binomial_goal(requirement.target_reliability, int(test.length), *terms)
        goal = plan.goal_reliability or (derived and derived.goal_reliability)
    else:
        derived = test and methods.operational_goal(requirement.target_mtbf, test.length, *terms)
        goal = plan.goal_mtbf or (derived and derived.goal_mtbf)
    if goal is None:
        raise ValidationError(
            {plan.goal_field: _("Type a goal, or add an operational test to derive it from.")}
        )
    target = requirement.target_reliability if plan.model == PlanModel.DISCRETE else requirement.target_mtbf
    found = built(plan, goal, target)
    return curve | {
        plan.goal_field: goal,
        "goal_time": found.goal_time,
        "beta": getattr(found, "beta", None),
        "levels": found.levels,
        "allowed_failures": derived and derived.allowed_failures,
    }


def stored(plan: Plan) -> GrowthPlan:
    """The curve as it was solved, whatever the requirement has become since."""
    curve = plan.curve
    if plan.model != PlanModel.PM2:
        return built(plan, curve[plan.goal_field])
    phases = tuple(growth_phases(plan.method_phases()))
    return methods.Pm2Plan(
        plan.initial_mtbf, curve["goal_mtbf"], plan.ms, plan.fef, phases, curve["goal_time"], curve["beta"]
    )


def duane(plan: Plan, goal: float | None = None) -> methods.DuanePlan:
    prototype = methods.StageAssumptions(plan.growth_rate, plan.start_share, plan.start_time)
    pilot = None
    if plan.pilot_growth_rate is not None:
        pilot = replace(prototype, growth_rate=plan.pilot_growth_rate, start_share=plan.pilot_start_share)
    return methods.duane_plan(goal or _duane_goal(plan), plan.development_risk, prototype, pilot)


def stage_lengths(plan: Plan) -> list[float]:
    return [figures.ceiling(stage.test_time) for stage in duane(plan).stages]


def _duane_goal(plan: Plan) -> float:
    from_predecessor = (plan.predecessor_mtbf, plan.improvement)
    if plan.goal_mtbf is not None and from_predecessor == (None, None):
        return float(plan.goal_mtbf)
    if plan.goal_mtbf is None and None not in from_predecessor:
        return round(methods.improved_goal(*from_predecessor), 6)
    message = _("Give either a goal, or the predecessor's MTBF and the improvement on it.")
    raise ValidationError({"goal_mtbf": message})


def built(plan: Plan, goal: float, target: float | None = None) -> GrowthPlan:
    phases = plan.method_phases()
    if plan.model == PlanModel.DISCRETE:
        return trials_plan(plan.initial_reliability, goal, plan.ms, plan.fef, phases, target)
    if plan.model == PlanModel.IDEALIZED:
        return curve_plan(plan.initial_mtbf, goal, phases, target)
    if plan.model == PlanModel.DUANE:
        return stages_plan(duane(plan, goal), phases, target)
    return methods.pm2_continuous(plan.initial_mtbf, goal, plan.ms, plan.fef, phases, target)
