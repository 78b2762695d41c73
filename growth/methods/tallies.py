"""What a period's estimate needs to know of its failures, and the same period run on."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from . import crow_bounds
from .checks import Floats
from .laws import POISSON, Law, When
from .power_law import FEWEST_FAILURES, CrowAmsaa
from .working_times import fitted_shape, working_times

Method = Literal["crow_amsaa", "crow_extended", "constant_rate", "crow_discrete", "binomial"]
FLAT: tuple[Method, ...] = ("constant_rate", "binomial")  # test time ÷ failures, with no curve


@dataclass(frozen=True)
class Tally:
    """Failures at exact times, of which three numbers say everything."""

    law: ClassVar[Law] = POISSON
    flat_method: ClassVar[Method] = "constant_rate"

    method: Method  # as the strategy asks; too little data falls back to `flat_method`
    failures: int
    at_zero: int  # of those, at the period's time zero: counted, but not fitted
    log_sum: float  # Σ ln(length/t) over the rest
    length: float
    cumulative: bool = False  # fixes go in, although the method is flat

    @classmethod
    def of(cls, method: Method, times: Floats, length: float) -> Self:
        return cls(method, 0, 0, 0.0, length).run_on(length, times)

    @property
    def fitted(self) -> int:
        return self.failures - self.at_zero

    @property
    def grouped(self) -> int:
        return 0

    @property
    def wants_curve(self) -> bool:
        return self.method not in FLAT

    @property
    def allows_curve(self) -> bool:
        return self.fitted >= FEWEST_FAILURES and self.log_sum > 0

    @property
    def has_curve(self) -> bool:
        return self.wants_curve and self.allows_curve

    def quiet_until(self, length: float) -> Self:
        """The same period, run on with no further failure."""
        return self.run_on(length, np.empty(0))

    def run_on(self, length: float, times: Floats) -> Self:
        """The same period, run on with further failures at these times."""
        fitted = times[times > 0]
        gain = self.fitted * math.log(length / self.length) if self.fitted else 0.0
        return replace(
            self,
            failures=self.failures + times.size,
            at_zero=self.at_zero + times.size - fitted.size,
            log_sum=self.log_sum + gain + float(np.log(length / fitted).sum()),
            length=length,
        )

    def with_further(self, count: int, when: When, length: float) -> Self:
        """Run on, with any number of failures that all come now or all at the very end."""
        before = self if when == "now" else self.quiet_until(length)
        at_zero = before.at_zero + (0 if before.length else count)
        return replace(before, failures=before.failures + count, at_zero=at_zero).quiet_until(length)

    def without_first(self, time: float) -> Self:
        """With the first fitted failure, which came by `time`, counted only."""
        log_sum = max(0.0, self.log_sum - math.log(self.length / time))
        return replace(self, at_zero=self.at_zero + 1, log_sum=log_sum)

    def draws(self, random: np.random.Generator, runs: int) -> tuple[Floats, Floats]:
        """Processes that could have given these failures: the count that each expects so far, and its β."""
        if (self.wants_curve or self.cumulative) and self.allows_curve:
            return self._curve_draws(random, runs)
        return self.law.draw_expected(random, self.failures, self.length, runs), np.ones(runs)

    def mtbf(self, confidence: float | None = None, further: ArrayLike = 0, logs: ArrayLike = 0.0) -> Floats:
        """The point estimate, which needs a failure, or with a confidence the one-sided lower bound.

        `further` failures whose ln(length/t) add up to `logs` may be included, a pair for each simulated run.
        """
        more, sums = np.broadcast_arrays(np.atleast_1d(np.asarray(further, dtype=np.float64)), logs)
        result = np.full(more.shape, np.nan)
        if self.wants_curve and (enough := self.fitted + more >= FEWEST_FAILURES).any():
            result[enough] = self._curve_mtbf(confidence, more[enough], sums[enough])
        flat = np.isnan(result)
        failures = self.failures + more[flat]
        if confidence is None:
            result[flat] = np.maximum(self.length / failures, self.law.step)
        else:
            counts, index = np.unique(failures, return_inverse=True)
            result[flat] = self.length / self.law.most_failures(counts, self.length, confidence)[index]
        return result

    def bounds(self, confidence: float) -> tuple[float, float | None, float]:
        """The two-sided lower and upper bounds, and the one-sided lower bound."""
        if self.has_curve:
            return self._curve_bounds(confidence)
        side, upper = 1 - (1 - confidence) / 2, None
        if self.failures:
            upper = self.length / self.law.fewest_failures(self.failures, self.length, side)
        return self.mtbf(side).item(), upper, self.mtbf(confidence).item()

    def _curve_mtbf(self, confidence: float | None, further: Floats, logs: Floats) -> Floats:
        """NaN for a run that has no curve."""
        n, log_sum = self.fitted + further, np.where(self.log_sum + logs > 0, self.log_sum + logs, np.nan)
        if confidence is None:
            return self.length * log_sum / (n * (n - (self.method == "crow_extended")))
        return self.length * log_sum / n**2 * _lower_coefficients(n, confidence)

    def _curve_bounds(self, confidence: float) -> tuple[float, float | None, float]:
        lower, upper = CrowAmsaa(self.fitted, self.length, self.log_sum).mtbf_bounds(confidence)
        return lower, upper, self.mtbf(confidence).item()

    def _curve_draws(self, random: np.random.Generator, runs: int) -> tuple[Floats, Floats]:
        return random.gamma(self.fitted, size=runs), random.gamma(self.fitted, 1 / self.log_sum, runs)


@dataclass(frozen=True)
class GroupedTally(Tally):
    """Some failures are known only by their windows, so each change finds their working times again."""

    earliest: Floats = field(default_factory=lambda: np.empty(0))  # of the fitted failures
    latest: Floats = field(default_factory=lambda: np.empty(0))
    shaped: bool = False  # whether the likelihood has a peak

    @property
    def grouped(self) -> int:
        return int((self.earliest < self.latest).sum())

    @property
    def allows_curve(self) -> bool:
        return self.shaped and super().allows_curve

    def run_on(self, length: float, times: Floats, earliest: Floats | None = None) -> Self:
        fitted = times > 0
        return replace(
            self,
            failures=self.failures + times.size,
            at_zero=self.at_zero + int((~fitted).sum()),
            length=length,
            earliest=np.append(self.earliest, (times if earliest is None else earliest)[fitted]),
            latest=np.append(self.latest, times[fitted]),
        )._solved()

    def with_further(self, count: int, when: When, length: float) -> Self:
        return self.run_on(length, np.array(self.law.bunched(count, when, self.length, length)))

    def without_first(self, time: float) -> Self:
        keep = np.arange(self.latest.size) != self.latest.argmin()
        rest = replace(self, at_zero=self.at_zero + 1, earliest=self.earliest[keep], latest=self.latest[keep])
        return rest._solved()

    def _solved(self) -> Self:
        beta = fitted_shape(self.earliest, self.latest, self.length)
        if beta:
            return replace(self, log_sum=self.fitted / beta, shaped=True)
        even = working_times(self.earliest, self.latest, 1)  # for simulated runs, whose failures give a peak
        return replace(self, log_sum=float(np.log(self.length / even).sum()), shaped=False)

    def _curve_mtbf(self, confidence: float | None, further: Floats, logs: Floats) -> Floats:
        return np.where(self.shaped | (logs > 0), super()._curve_mtbf(confidence, further, logs), np.nan)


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
