"""The demonstrated MTBF of one period, by the method that its strategy calls for."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import crow_bounds
from .checks import Floats
from .exponential import constant_rate, most_failures
from .periods import Period
from .power_law import FEWEST_FAILURES, CrowAmsaa

Method = Literal["crow_amsaa", "crow_extended", "constant_rate", "crow_discrete", "binomial"]


@dataclass(frozen=True)
class Tally:
    """All that any of the three methods needs to know of a period."""

    method: Method  # as the strategy asks; too little data falls back to a constant rate
    failures: int
    at_zero: int  # of those, at the period's time zero: counted, but not fitted
    log_sum: float  # Σ ln(length/t) over the rest
    length: float

    @classmethod
    def of(cls, method: Method, times: Floats, length: float) -> "Tally":
        fitted = times[times > 0]
        return cls(method, times.size, times.size - fitted.size, float(np.log(length / fitted).sum()), length)

    @property
    def fitted(self) -> int:
        return self.failures - self.at_zero

    @property
    def has_curve(self) -> bool:
        return self.method != "constant_rate" and self.fitted >= FEWEST_FAILURES and self.log_sum > 0

    def quiet_until(self, length: float) -> "Tally":
        """The same period, run on with no further failure."""
        gain = self.fitted * math.log(length / self.length) if self.fitted else 0.0
        return replace(self, log_sum=self.log_sum + gain, length=length)

    def mtbf(self, confidence: float | None = None, further: ArrayLike = 0, logs: ArrayLike = 0.0) -> Floats:
        """The point estimate, which needs a failure, or with a confidence the one-sided lower bound.

        `further` failures whose ln(length/t) add up to `logs` may be included, a pair for each simulated run.
        """
        failures = np.atleast_1d(self.failures + np.asarray(further, dtype=np.float64))
        log_sum = np.broadcast_to(self.log_sum + np.asarray(logs, dtype=np.float64), failures.shape)
        fitted = failures - self.at_zero
        curve = (self.method != "constant_rate") & (fitted >= FEWEST_FAILURES) & (log_sum > 0)

        result = np.empty(failures.shape)
        flat, n = failures[~curve], fitted[curve]
        if confidence is None:
            result[~curve] = self.length / flat
            result[curve] = self.length * log_sum[curve] / (n * (n - (self.method == "crow_extended")))
        else:
            counts, index = np.unique(flat, return_inverse=True)
            result[~curve] = self.length / most_failures(counts, confidence)[index]
            result[curve] = self.length * log_sum[curve] / n**2 * _lower_coefficients(n, confidence)
        return result


@dataclass(frozen=True)
class Demonstrated:
    method: Method  # the one that gave the figure
    no_curve: bool  # the strategy asked for a curve, and none could be fitted
    failures: int
    at_zero: int
    length: float
    mtbf: float | None  # None with no failures or no test time
    lower: float | None  # two-sided
    upper: float | None
    at_least: float | None  # one-sided
    grouped: int = 0  # failures known only by their window, which make a curve's bounds approximate


def method_for(period: Period) -> Method:
    if period.strategy == "test-fix-test":
        return "crow_amsaa"
    if period.strategy == "test-fix-find-test" and (period.failures.classes == "BC").any():
        return "crow_extended"
    return "constant_rate"


def tally(period: Period) -> Tally:
    return Tally.of(method_for(period), period.failures.times, period.length)


def demonstrated(counted: Tally, confidence: float) -> Demonstrated:
    """The figure with its bounds: Crow's exact ones under a curve, and chi-squared otherwise."""
    mtbf = lower = upper = at_least = None
    if counted.has_curve:
        mtbf, at_least = counted.mtbf().item(), counted.mtbf(confidence).item()
        lower, upper = CrowAmsaa(counted.fitted, counted.length, counted.log_sum).mtbf_bounds(confidence)
    elif counted.length > 0:
        flat = constant_rate(counted.failures, counted.length, confidence)
        mtbf, lower, upper, at_least = flat.mtbf, flat.lower, flat.upper, flat.at_least
    return Demonstrated(
        method=counted.method if counted.has_curve else "constant_rate",
        no_curve=counted.method != "constant_rate" and not counted.has_curve,
        failures=counted.failures,
        at_zero=counted.at_zero,
        length=counted.length,
        mtbf=mtbf,
        lower=lower,
        upper=upper,
        at_least=at_least,
    )


def _lower_coefficients(counts: Floats, confidence: float) -> Floats:
    """Crow's coefficient for each count: exact for a few, and read off a smooth curve for many."""
    knots = np.unique(counts)
    if knots.size == 0:
        return knots
    if knots.size > 40 or knots[-1] > 1e7:
        spread = np.geomspace(min(knots[0], 1e7), min(knots[-1], 1e7), 40).round()
        knots = np.union1d(knots[knots <= 30], spread)  # the curve bends most at small counts
    exact = [crow_bounds.time_terminated(int(count), confidence) for count in knots]
    return np.asarray(np.interp(-(counts**-0.5), np.append(-(knots**-0.5), 0), np.append(exact, 1)))
