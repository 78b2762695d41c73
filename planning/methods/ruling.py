"""A verdict with the figures behind it."""

from dataclasses import dataclass
from typing import Literal

from growth.methods.demonstrated import Method

Verdict = Literal["not_started", "no_plan", "on_track", "behind", "extend", "redesign", "met"]
Rule = Literal["no_test_time", "estimate", "demonstration", "operational_test", "no_plan", "alarm", "plan"]
Criterion = Literal["point", "lower_bound"]


@dataclass(frozen=True)
class Monitor:
    """The verdict, the rule that gave it, and the figures behind it. Times are cumulative test time."""

    verdict: Verdict
    rule: Rule
    test_time: float  # that was judged: running after the last phase closed is left out
    failures: int  # in that time
    period_start: float
    period_failures: int
    demonstrated_mtbf: float | None
    planned_end: float | None
    limit: float | None = None
    judged_mtbf: float | None = None  # by the criterion, at the later of now and the planned end
    required_end: float | None = None
    best_chance: float | None = None
    allowed_failures: int | None = None
    hangs_on_early_failure: bool = False
    planned_mtbf: float | None = None
    expected_failures: float | None = None
    cusum: float | None = None
    cusum_limit: float | None = None
    alarm: bool = False
    shortfall_at: float | None = None
    shortfall_since: float | None = None  # from here on, while the alarm stands, there were
    shortfall_failures: int | None = None  # this many failures
    shortfall_expected: float | None = None  # against this many planned
    method: Method = "constant_rate"  # that gave the demonstrated MTBF
    at_zero: int = 0  # the period's failures at its time zero, which no curve can use
    developmental_failures: int = 0  # to set against `expected_failures`
    alarm_power: float | None = None  # one-shot: its chance of catching a programme at 60% of plan
    stage_goal: float | None = None  # under a Duane plan: the cumulative MTBF that this stage must reach


def within(value: float | None, limit: float | None) -> bool:
    """value ≤ limit, but for binary noise."""
    return value is not None and limit is not None and value <= limit * (1 + 1e-12)
