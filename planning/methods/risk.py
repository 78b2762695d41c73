"""How risky a plan's assumptions are. The usual limits are recalled practice, not an official table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .demonstration import OperatingCharacteristic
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
    plan: Pm2Plan,
    target_mtbf: float,
    test: OperatingCharacteristic | None = None,
    limits: Mapping[str, Limits] = LIMITS,
) -> list[Risk]:
    values = {
        "goal_over_potential": plan.goal_mtbf / plan.growth_potential,
        "initial_over_goal": plan.initial_mtbf / plan.goal_mtbf,
        "ms": plan.ms,
        "fef": plan.fef,
    }
    if test:
        values["producer_risk"] = 1 - float(test.passing(plan.goal_mtbf))
        values["consumer_risk"] = float(test.passing(target_mtbf, degraded=False))
    if not any(phase.strategy == "test-fix-test" and not phase.operational for phase in plan.phases):
        values["caps"] = len(plan.cut_offs)  # where fixes go in all along, few CAPs are no risk
    return [Risk(item, value, limits[item].rate(value), limits[item]) for item, value in values.items()]
