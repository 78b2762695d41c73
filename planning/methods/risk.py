"""How risky a plan's assumptions are. The usual limits are recalled practice, not an official table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from .demonstration import OperatingCharacteristic
from .plans import GrowthPlan, StagesPlan, TrialsPlan
from .pm2 import Pm2Plan

Level = Literal["low", "medium", "high"]


class Limits(NamedTuple):
    """Medium risk runs from `medium` to `high`, upwards or downwards."""

    medium: float
    high: float
    low_at_medium: bool = False  # whether a value exactly at `medium` is still low

    def rate(self, value: float) -> Level:
        sign = 1 if self.high > self.medium else -1
        past_medium, past_high = (round(sign * (value - limit), 9) for limit in (self.medium, self.high))
        if past_high > 0:
            return "high"
        return "low" if past_medium < 0 or (past_medium == 0 and self.low_at_medium) else "medium"


LIMITS = {
    "goal_over_potential": Limits(0.7, 0.8),
    "initial_over_goal": Limits(0.5, 0.33),
    "ms": Limits(0.9, 0.96),
    "fef": Limits(0.7, 0.8, True),
    "producer_risk": Limits(0.2, 0.3, True),
    "consumer_risk": Limits(0.2, 0.3, True),
    "caps": Limits(5, 3, True),
}


@dataclass(frozen=True)
class Risk:
    item: str
    value: float
    level: Level
    limits: Limits


def risks(
    plan: GrowthPlan,
    target_mtbf: float,
    test: OperatingCharacteristic | None = None,
    limits: Mapping[str, Limits] = LIMITS,
) -> list[Risk]:
    """Only those that apply to the plan's model."""
    values = {}
    if plan.growth_potential:
        values["goal_over_potential"] = plan.goal_mtbf / plan.growth_potential
    if not isinstance(plan, StagesPlan):  # a stage starts at a set share of its goal
        values["initial_over_goal"] = plan.initial_mtbf / plan.goal_mtbf
    if isinstance(plan, Pm2Plan | TrialsPlan):
        values |= {"ms": plan.ms, "fef": plan.fef}
    if test:
        test = replace(test, law=plan.law)
        planned = plan.goal_mtbf if isinstance(plan, Pm2Plan | TrialsPlan) else plan.final_mtbf
        values["producer_risk"] = 1 - float(test.passing(planned))
        values["consumer_risk"] = float(test.passing(target_mtbf, degraded=False))
    fixing = any(phase.strategy == "test-fix-test" and not phase.operational for phase in plan.phases)
    if not fixing and not isinstance(plan, StagesPlan):  # where fixes go in all along, few CAPs are no risk
        values["caps"] = sum(phase.cap for phase in plan.phases)
    return [Risk(item, value, limits[item].rate(value), limits[item]) for item, value in values.items()]
