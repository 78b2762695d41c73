"""A plan's curve with one input changed."""

import copy
from dataclasses import replace
from typing import Any

from .choices import PlanModel
from .methods.plans import GrowthPlan
from .models import Plan

VARIED: dict[str, tuple[str, ...]] = {
    PlanModel.PM2: ("fef", "ms", "initial_mtbf", "goal_mtbf"),
    PlanModel.DISCRETE: ("fef", "ms", "initial_over_goal", "trials", "goal_reliability"),
    PlanModel.IDEALIZED: ("initial_mtbf", "goal_mtbf"),
    PlanModel.DUANE: ("growth_rate", "development_risk"),
}


def usual_values(plan: Plan, name: str) -> list[float]:
    """The plan's own value, and one on either side."""
    if name == "trials":
        own = plan.growth.ends[-1]
        return [round(0.75 * own), own, round(1.5 * own)]
    if name == "initial_over_goal":
        own = plan.initial_reliability / plan.curve["goal_reliability"]
        return [own - (1 - own) / 3, own, own + (1 - own) / 3]
    own = plan.curve.get(name) or getattr(plan, name)
    others = {
        "fef": (0.55, 0.85),
        "ms": (0.85, 0.9),
        "goal_mtbf": (0.9 * own, 1.05 * own),
        "goal_reliability": (1 - 1.1 * (1 - own), 1 - 0.95 * (1 - own)),
    }
    return sorted({own, *others.get(name, (0.8 * own, 1.2 * own))})


def varied(plan: Plan, name: str, value: float) -> GrowthPlan:
    """If a PM2 assumption is wrong, modes still surface as fast and the curve ends elsewhere.

    Any other change refits the curve. Raises InvalidInput or ValidationError where no curve is possible.
    """
    growth: Any = plan.growth
    if name == "initial_over_goal":
        return growth.assuming(initial_mtbf=1 / max(1e-15, 1 - value * plan.curve["goal_reliability"]))  # type: ignore[no-any-return]
    if plan.has_modes and name in ("fef", "ms", "initial_mtbf"):
        return growth.assuming(**{name: value})  # type: ignore[no-any-return]
    other = copy.copy(plan)
    if name == "trials":
        share, last = value / growth.ends[-1], len(growth.phases)
        scaled = [replace(row, length=max(1, round(row.length * share))) for row in plan.rows[:last]]
        other.rows = [*scaled, *plan.rows[last:]]
    elif name == plan.goal_field:
        other.curve = plan.curve | {name: value}
    else:
        setattr(other, name, value)
    return other.refitted()
