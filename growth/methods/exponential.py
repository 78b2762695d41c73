"""Time ÷ failures with chi-squared bounds: for one unchanging design, and wherever no curve can be fitted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import checks
from .checks import Floats


@dataclass(frozen=True)
class ConstantRate:
    failures: int
    test_time: float
    mtbf: float | None  # None with no failures
    lower: float  # two-sided
    upper: float | None
    at_least: float  # one-sided


def constant_rate(failures: int, test_time: float, confidence: float = 0.8) -> ConstantRate:
    """The MTBF of a time-terminated test. Lower bound 2T/χ²(p, 2n+2); upper bound 2T/χ²(1-p, 2n)."""
    checks.counts([failures], "failures")
    checks.positive(test_time, "test_time")
    tail = (1 - checks.probability(confidence)) / 2
    return ConstantRate(
        failures=failures,
        test_time=test_time,
        mtbf=test_time / failures if failures else None,
        lower=test_time / float(most_failures(failures, 1 - tail)),
        upper=test_time / fewest_failures(failures, 1 - tail) if failures else None,
        at_least=test_time / float(most_failures(failures, confidence)),
    )


def most_failures(failures: ArrayLike, confidence: float) -> Floats:
    """The one-sided upper bound on the expected count, χ²(confidence, 2n+2) ÷ 2."""
    return np.asarray(special.gammaincinv(np.asarray(failures, dtype=np.float64) + 1, confidence))


def fewest_failures(failures: int, confidence: float) -> float:
    """The one-sided lower bound on the expected count, χ²(1 - confidence, 2n) ÷ 2."""
    return float(special.gammaincinv(failures, 1 - confidence))
