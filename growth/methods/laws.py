"""How failures fall on a test: Poisson in continuous time, or binomial in trials.

Each rule of the verdict is written once, and asks its law wherever the two differ. Under either, a rate is
failures per unit of test time and an MTBF is its reciprocal: for trials, 1/(1 - reliability).
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from fracas.figures import ceiling

from . import exponential
from .checks import Floats, Integers

When = Literal["now", "end"]

MOST_DRAWN = 1e15  # a count above this would overflow; a run with so many misses any real target
MOST_SUMMED = 1_000_000  # terms of a beta-binomial


@dataclass(frozen=True)
class Poisson:
    step: ClassVar[int] = 0  # the test time that one failure takes up
    highest_rate: ClassVar[float] = math.inf

    def round_up(self, length: float) -> float:
        """A required test time as it is shown and accepted."""
        return ceiling(length)

    def at_least(self, length: float) -> float:
        """The shortest possible test that lasts this long."""
        return length

    def at_most(self, length: float) -> float:
        return length

    def edges(self, start: float, end: float, stretches: int) -> Floats:
        """Those of so many equal stretches, or of as many as there is room for."""
        return np.linspace(start, end, stretches + 1)

    def bunched(self, count: int, when: When, now: float, end: float) -> list[float]:
        """The times of further failures that come as early, or as late, as they can."""
        return [now if when == "now" else end] * count

    def dispersion(self, rate: float) -> float:
        """The variance of a count ÷ its mean."""
        return 1.0

    def narrowing(self, counts: Integers, length: float) -> Floats:
        """The spread of a sum over so many failures' times, against that of independent times."""
        return np.ones(counts.shape)

    def most_failures(self, failures: ArrayLike, length: float, confidence: float) -> Floats:
        """The one-sided upper bound on the count to be expected in `length`."""
        return exponential.most_failures(failures, confidence)

    def fewest_failures(self, failures: int, length: float, confidence: float) -> float:
        return exponential.fewest_failures(failures, confidence)

    def demonstration_length(self, target_mtbf: float, confidence: float, failures: int) -> float:
        """target × χ²(confidence, 2n+2) ÷ 2."""
        return target_mtbf * float(exponential.most_failures(failures, confidence))

    def passing(self, allowed: int, length: float, mtbf: ArrayLike) -> Floats:
        """The chance of at most `allowed` failures."""
        return np.asarray(special.pdtr(allowed, length / np.asarray(mtbf)))

    def passing_after(self, failures: float, exposure: float, allowed: int, length: float) -> float:
        """The same for a rate known only from `failures` in `exposure`: negative binomial."""
        return float(special.betainc(failures, allowed + 1, exposure / (exposure + length)))

    def draw_expected(
        self, random: np.random.Generator, failures: float, exposure: float, runs: int
    ) -> Floats:
        """The counts that might truly be expected in `exposure`, where `failures` came."""
        return random.gamma(failures, size=runs)

    def draw_failures(self, random: np.random.Generator, expected: Floats, length: float) -> Integers:
        return random.poisson(np.minimum(expected, MOST_DRAWN))

    def as_evidence(self, rates: Floats) -> tuple[float, float]:
        """The failures and the mean rate of the gamma whose logarithm has these rates' mean and variance."""
        logs = np.log(np.maximum(rates, 1e-300))
        variance = float(logs.var())
        shape = optimize.brentq(lambda shape: special.polygamma(1, shape) - variance, 1e-4, 1e15, maxiter=200)
        return shape, shape * math.exp(float(logs.mean()) - special.digamma(shape))


@dataclass(frozen=True)
class Binomial:
    """The same for trials, which are whole and fail at most once each."""

    step: ClassVar[int] = 1
    highest_rate: ClassVar[float] = 1.0

    def round_up(self, length: float) -> float:
        return self.at_least(length)

    def at_least(self, length: float) -> float:
        return float(math.ceil(round(length, 6)))

    def at_most(self, length: float) -> float:
        return float(math.floor(round(length, 6)))

    def edges(self, start: float, end: float, stretches: int) -> Floats:
        count = max(1, min(stretches, int(end - start)))
        return np.asarray(np.linspace(start, end, count + 1).round())

    def bunched(self, count: int, when: When, now: float, end: float) -> list[float]:
        before = now if when == "now" else end - count
        return [before + number for number in range(1, count + 1)]

    def dispersion(self, rate: float) -> float:
        return max(0.0, 1 - rate)

    def narrowing(self, counts: Integers, length: float) -> Floats:
        """Trials are drawn without replacement."""
        return np.asarray(np.sqrt(np.clip((length - counts) / max(length - 1, 1), 0, 1)))

    def most_failures(self, failures: ArrayLike, length: float, confidence: float) -> Floats:
        """Clopper and Pearson's bound."""
        failed = np.asarray(failures, dtype=np.float64)
        chance = special.betaincinv(failed + 1, np.maximum(length - failed, 1), confidence)
        return np.where(failed < length, length * chance, max(length, 1))

    def fewest_failures(self, failures: int, length: float, confidence: float) -> float:
        return length * float(special.betaincinv(failures, max(length - failures, 0) + 1, 1 - confidence))

    def demonstration_length(self, target_mtbf: float, confidence: float, failures: int) -> float:
        """The fewest trials that a design just at the target passes with chance 1 - confidence or less."""

        def enough(trials: int) -> bool:
            return bool(self.passing(failures, trials, target_mtbf) <= (1 - confidence) * (1 + 1e-12))

        short, long = failures, math.ceil(target_mtbf * (failures + 1))
        while not enough(long):
            short, long = long, 2 * long
        while long - short > 1:
            middle = (short + long) // 2
            short, long = (short, middle) if enough(middle) else (middle, long)
        return float(long)

    def passing(self, allowed: int, length: float, mtbf: ArrayLike) -> Floats:
        chance = 1 / np.maximum(np.asarray(mtbf, dtype=np.float64), 1)
        if allowed >= length:
            return np.ones(chance.shape)
        return np.asarray(special.betaincc(allowed + 1, float(length - allowed), chance))

    def passing_after(self, failures: float, exposure: float, allowed: int, length: float) -> float:
        """Beta-binomial."""
        successes = _successes(failures, exposure)
        if allowed >= length:
            return 1.0
        if allowed > MOST_SUMMED:  # so long a test finds the true chance of failure
            return float(special.betainc(failures, successes, allowed / length))
        counts = np.arange(allowed + 1)
        ways = -math.log1p(length) - special.betaln(counts + 1, length - counts + 1)
        each = special.betaln(counts + failures, length - counts + successes)
        return min(1.0, float(np.exp(ways + each - special.betaln(failures, successes)).sum()))

    def draw_expected(
        self, random: np.random.Generator, failures: float, exposure: float, runs: int
    ) -> Floats:
        return exposure * random.beta(failures, _successes(failures, exposure), runs)

    def draw_failures(self, random: np.random.Generator, expected: Floats, length: float) -> Integers:
        return random.binomial(round(min(length, MOST_DRAWN)), np.clip(expected / max(length, 1), 0, 1))

    def as_evidence(self, rates: Floats) -> tuple[float, float]:
        """By the beta with these chances' mean and variance."""
        mean = min(max(float(rates.mean()), 1e-15), 1 - 1e-9)
        trials = mean * (1 - mean) / max(float(rates.var()), 1e-9 * mean**2) - 1
        return mean * max(trials, 0.01), mean


def _successes(failures: float, exposure: float) -> float:
    """Where every trial failed, half a success keeps the next from being certain to."""
    return exposure - failures if exposure > failures else 0.5


def trials_between_failures(reliability: float) -> float:
    """1/(1 - R), without the binary noise of that difference: 0.9999 gives 10,000."""
    return 1 / round(1 - reliability, 15)


Law = Poisson | Binomial
POISSON, BINOMIAL = Poisson(), Binomial()
