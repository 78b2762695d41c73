"""The shortfall alarm: a CUSUM of real failures against those that the plan expects."""

import math
from dataclasses import dataclass

import numpy as np

from growth.methods.checks import Floats

# The log likelihood ratio for a failure rate of 1.5 times the plan's.
RISE = math.log(1.5)
FALL = 0.5


@dataclass(frozen=True)
class Alarm:
    cusum: float
    limit: float
    standing: bool
    first_started: int | None  # the failure at which it first started
    left_zero: int | None  # the failure at which the sum last left zero, if it is above zero now


def shortfall_alarm(expected: Floats, expected_now: float, expected_in_all: float) -> Alarm:
    """`expected` is E(t) at each failure in order, counted from where the sum starts."""
    limit = math.log1p(expected_in_all) + 0.5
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
