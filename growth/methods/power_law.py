"""Crow-AMSAA: failures as a Poisson process that expects λ·t^β of them by time t."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fracas.figures import exact

from . import checks, crow_bounds
from .checks import Floats
from .errors import InvalidInput, TooLittleData, gettext_noop

FEWEST_FAILURES = 3

Termination = Literal["time", "failure"]
Estimator = Literal["mle", "unbiased"]
BoundsMethod = Literal["crow", "fisher"]


class Bounds(NamedTuple):
    lower: float
    upper: float


@dataclass(frozen=True)
class CrowAmsaa:
    failures: int
    end_time: float
    log_sum: float  # S = Σ ln(T/tᵢ); with N and T it determines every estimate
    termination: Termination = "time"
    estimator: Estimator = "mle"

    @property
    def free_failures(self) -> int:
        """M: the failure that ends a test says nothing about the shape."""
        return self.failures - (self.termination == "failure")

    @property
    def beta_unbiased(self) -> float:
        return (self.free_failures - 1) / self.log_sum

    @property
    def beta(self) -> float:
        return self.failures / self.log_sum if self.estimator == "mle" else self.beta_unbiased

    @property
    def lambda_(self) -> float | None:
        """N/T^β, or None where β is so large that a float cannot hold it."""
        return checks.exp_or_none(math.log(self.failures) - self.beta * math.log(self.end_time))

    @property
    def growth_rate(self) -> float:
        return 1 - self.beta

    @property
    def cumulative_mtbf(self) -> float:
        return self.end_time / self.failures

    @property
    def demonstrated_mtbf(self) -> float:
        """The instantaneous MTBF at the end of the test, T/(Nβ)."""
        return self.cumulative_mtbf / self.beta

    def expected_failures(self, time: float) -> float | None:
        ratio = checks.positive(time, "time") / self.end_time
        return checks.exp_or_none(math.log(self.failures) + self.beta * math.log(ratio))

    def time_to(self, target_mtbf: float) -> float | None:
        """When the instantaneous MTBF rises to the target; None if it never does on this trend."""
        ratio = checks.positive(target_mtbf, "target_mtbf") / self.demonstrated_mtbf
        if self.beta >= 1:
            return None
        return checks.exp_or_none(math.log(self.end_time) + math.log(ratio) / self.growth_rate)

    def mtbf_bounds(self, confidence: float, method: BoundsMethod = "crow") -> Bounds:
        """Two-sided bounds, set about the maximum-likelihood MTBF whichever estimator is shown."""
        side = _side(confidence, method)
        mtbf = self.end_time * self.log_sum / self.failures**2
        if method == "fisher":
            return _log_normal(mtbf, 2 / self.failures, side)
        timed = self.termination == "time"
        coefficient = crow_bounds.time_terminated if timed else crow_bounds.failure_terminated
        return Bounds(
            mtbf * coefficient(self.failures, side), mtbf * coefficient(self.failures, side, upper=True)
        )

    def beta_bounds(self, confidence: float, method: BoundsMethod = "crow") -> Bounds:
        """Two-sided bounds. Crow's are exact: 2βS is chi-squared on 2M degrees of freedom."""
        side = _side(confidence, method)
        if method == "fisher":
            return _log_normal(self.failures / self.log_sum, 1 / self.failures, side)
        lower, upper = special.gammaincinv(self.free_failures, [1 - side, side]) / self.log_sum
        return Bounds(float(lower), float(upper))


def crow_amsaa(
    times: ArrayLike,
    end_time: float | None = None,
    termination: Termination | None = None,
    estimator: Estimator = "mle",
) -> CrowAmsaa:
    """Fit cumulative failure times, in any order: β = N/S, or (M-1)/S unbiased.

    With an `end_time` the test is time-terminated unless `termination` says otherwise; with none
    it ends at the last failure.

    >>> round(crow_amsaa([10, 40, 90], 300).demonstrated_mtbf, 2)
    220.67
    """
    termination = termination or ("failure" if end_time is None else "time")
    checks.one_of(termination, get_args(Termination), "termination")
    checks.one_of(estimator, get_args(Estimator), "estimator")
    if end_time is None and termination == "time":
        raise InvalidInput(gettext_noop("A time-terminated test needs end_time."), argument="end_time")
    array = checks.failure_times(
        times, checks.LARGEST if end_time is None else checks.positive(end_time, "end_time")
    )
    check_enough(array.size)
    if end_time is None:
        end_time = float(array.max())
    elif termination == "failure" and end_time != array.max():
        template = gettext_noop("A failure-terminated test ends at its last failure, %(last)s, not %(end)s.")
        raise InvalidInput(template, argument="end_time", last=exact(array.max()), end=exact(end_time))
    log_sum = _log_sum(array, end_time)
    if not math.isfinite(log_sum):
        template = gettext_noop("A failure at time zero cannot be fitted; leave it out of times.")
        raise InvalidInput(template, argument="times")
    if log_sum <= 0:
        raise TooLittleData(gettext_noop("Every failure is at the very end of the test, so no curve fits."))
    return CrowAmsaa(array.size, float(end_time), log_sum, termination, estimator)


def check_enough(failures: float) -> None:
    if failures < FEWEST_FAILURES:
        template = gettext_noop("A growth curve needs at least three failures, not %(count)d.")
        raise TooLittleData(template, count=failures)


def _log_sum(times: Floats, end_time: float) -> float:
    """Σ ln(T/t). A long list is spared the divisions, unless the difference would lose its digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if times.size > 1000 and end_time > 0:
            whole = times.size * math.log(end_time)
            if (quick := whole - float(np.log(times).sum())) > 0.001 * max(abs(whole), times.size):
                return quick
        return float(np.log(end_time / times).sum())


def _side(confidence: float, method: BoundsMethod) -> float:
    """The one-sided confidence of each of two bounds."""
    checks.one_of(method, get_args(BoundsMethod), "method")
    return (1 + checks.probability(confidence)) / 2


def _log_normal(value: float, log_variance: float, side: float) -> Bounds:
    factor = math.exp(special.ndtri(side) * math.sqrt(log_variance))
    return Bounds(value / factor, value * factor)
