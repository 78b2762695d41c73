"""The shortfall alarm: a CUSUM of real failures against those that the plan expects."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from growth.methods.checks import Floats

from .outlook import SEED
from .plans import GrowthPlan

# The log likelihood ratio for a failure rate of 1.5 times the plan's.
RISE = math.log(1.5)
FALL = 0.5
MOST_NARROWED = 0.35  # a limit lowered by more would be too few rises above zero

SHORTFALL = 0.6  # the alarm's power is against this share of the planned MTBF
POWER_RUNS = 10_000
POWER_STEPS = 500  # a longer plan is simulated in so many groups of trials


@dataclass(frozen=True)
class Alarm:
    cusum: float
    limit: float
    standing: bool
    first_started: int | None  # the failure at which it first started
    left_zero: int | None  # the failure at which the sum last left zero, if it is above zero now


def alarm_limit(plan: GrowthPlan) -> float:
    """ln(1 + E) + 0.5. Failed trials vary less than a Poisson count, by 1 - p, so their limit is lower."""
    expected = float(plan.expected_failures(plan.ends[-1]))
    developmental = sum(phase.length for phase in plan.phases if not phase.operational)
    return (math.log1p(expected) + 0.5) * plan.law.dispersion(min(expected / developmental, MOST_NARROWED))


def shortfall_alarm(expected: Floats, expected_now: float, limit: float) -> Alarm:
    """`expected` is E(t) at each failure in order, counted from where the sum starts."""
    # A sum held at zero from below is the free walk less its lowest point so far.
    walk = RISE * np.arange(expected.size + 1) - FALL * np.append(expected, expected_now)
    before = walk - np.minimum.accumulate(np.minimum(walk, 0))  # just before each failure, and then now
    over = np.flatnonzero(before[:-1] + RISE > limit)
    cusum = float(before[-1])
    left_zero = int(np.flatnonzero(before == 0)[-1]) if cusum > 0 else None
    return Alarm(
        cusum=cusum,
        limit=limit,
        standing=left_zero is not None and bool((over >= left_zero).any()),
        first_started=int(over[0]) if over.size else None,
        left_zero=left_zero,
    )


@lru_cache(maxsize=256)
def alarm_power(plan: GrowthPlan, share: float = SHORTFALL) -> float:
    """The chance of an alarm by the baselined end, at `share` of the planned MTBF. Seeded; for trials."""
    random, limit = np.random.default_rng(SEED), alarm_limit(plan)
    edges = plan.law.edges(0, plan.ends[-1], POWER_STEPS)
    sums = np.zeros(POWER_RUNS)  # of the runs with no alarm yet
    for trials, expected in zip(np.diff(edges), np.diff(plan.expected_failures(edges)), strict=True):
        failures = random.binomial(int(trials), np.clip(expected / trials / share, 0, 1), sums.size)
        # Were the sum to reach zero within a group, it would restart from there with the last failure.
        sums = np.maximum(sums - FALL * expected + RISE * failures, RISE * (failures > 0))
        sums = sums[sums <= limit]
    return 1 - sums.size / POWER_RUNS
