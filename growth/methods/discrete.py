"""One-shot systems: tracking and projection where each trial is a success or a failure."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from . import checks
from .checks import Floats
from .chi_square import ChiSquare, chi_square
from .delayed_fixes import classified, discovery, projected
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import Intervals, check_groups
from .likelihood import ALMOST_ONE, aic, best_shape, binomial_height, ratio_bound
from .power_law import Bounds

MOST_GROUPS = 100_000


@dataclass(frozen=True)
class BinomialReliability:
    trials: int
    failures: int
    reliability: float  # successes ÷ trials
    lower: float  # two-sided
    upper: float
    at_least: float  # one-sided


@dataclass(frozen=True)
class CrowDiscrete:
    trials: tuple[int, ...]  # by configuration, as are the next two
    failures: tuple[int, ...]
    fitted: tuple[float, ...]  # reliability
    beta: float
    lambda_: float | None  # None where a float cannot hold it
    fit: ChiSquare | None  # None with too few failures for three groups
    aic: float

    @property
    def reliability(self) -> float:
        """That of the last configuration."""
        return self.fitted[-1]

    @property
    def growth_rate(self) -> float:
        return 1 - self.beta

    def bounds(self, confidence: float) -> Bounds:
        """Two-sided likelihood-ratio bounds on the current reliability. They are approximate."""
        side = (1 + checks.probability(confidence)) / 2
        return Bounds(self._bound(1 - side), self._bound(side))

    def at_least(self, confidence: float) -> float:
        """The one-sided lower bound."""
        return self._bound(1 - checks.probability(confidence))

    def _bound(self, below: float) -> float:
        record = _Record(np.array(self.trials, dtype=float), np.array(self.failures, dtype=float))
        estimate = float(special.logit(min(self.reliability, ALMOST_ONE)))
        log_odds = ratio_bound(record.profile, estimate, below)
        # After a failure in a last single trial, the likelihood may not rule out certain failure.
        return float(special.expit(log_odds)) if log_odds > -100 else 0.0


@dataclass(frozen=True)
class CrowExtendedDiscrete:
    demonstrated_reliability: float
    bd_modes: int
    management_strategy: float  # the share of failures that belong to modes with a fix
    mean_effectiveness: float | None
    beta_bd_unbiased: float | None
    discovery_rate: float | None  # new BD modes a trial, at the end
    projected_reliability: float | None
    growth_potential_reliability: float | None
    withheld: str | None  # why there is no projected reliability


class _Record:
    """The binomial likelihood of the trials, by configuration."""

    def __init__(self, trials: Floats, failures: Floats) -> None:
        self.failures, self.successes = failures, trials - failures
        self.intervals, self.log_trials = Intervals.up_to(trials.cumsum()), np.log(trials)

    def log_weights(self, beta: float) -> Floats:
        """The log of each configuration's chance of failure, but for a constant."""
        return self.intervals.log_shares(beta) - self.log_trials

    def height(self, log_chances: Floats) -> float:
        return float(binomial_height(self.failures, self.successes, log_chances))

    def best(self, beta: float) -> Floats:
        """The log chances of failure at this shape's best scale, which keeps each chance within 1."""
        log_weights = self.log_weights(beta)
        log_weights -= log_weights.max()
        weights, total = np.exp(log_weights), self.failures.sum()

        def score(log_scale: float) -> float:
            chances = np.minimum(weights * math.exp(log_scale), ALMOST_ONE)
            return float(total - self.successes @ (chances / (1 - chances)))

        if score(0) >= 0:
            return log_weights
        return log_weights + optimize.brentq(score, -40, 0, xtol=1e-13)

    def profile(self, log_odds: float) -> float:
        """The highest log-likelihood at which the last configuration has these odds of success."""
        log_last = float(special.log_expit(-log_odds))
        # Steeper than the likelihood can rise, so that the search is turned back from chances above 1.
        penalty = 1000 * float(self.failures.sum())

        def height(beta: float) -> float:
            log_weights = self.log_weights(beta)
            log_chances = log_weights + (log_last - log_weights[-1])
            return self.height(log_chances) - penalty * max(0.0, float(log_chances[0]))

        return best_shape(height)[1]


def binomial_reliability(trials: int, failures: int, confidence: float = 0.8) -> BinomialReliability:
    """Successes ÷ trials of one unchanging design, with Clopper and Pearson's exact bounds.

    >>> round(binomial_reliability(22, 0, 0.9).at_least, 4)
    0.9006
    """
    checks.trials_and_failures([trials], [failures])
    tail, successes = (1 - checks.probability(confidence)) / 2, trials - failures

    def lower(risk: float) -> float:
        return float(special.betaincinv(successes, failures + 1, risk)) if successes else 0.0

    upper = float(special.betaincinv(successes + 1, failures, 1 - tail)) if failures else 1.0
    return BinomialReliability(
        trials, failures, successes / trials, lower(tail), upper, lower(1 - confidence)
    )


def crow_discrete(trials: ArrayLike, failures: ArrayLike) -> CrowDiscrete:
    """Fit the trials and failures of successive configurations; trial by trial, `trials` is all ones.

    Configuration i, which ends at trial Tᵢ, fails with chance λ(Tᵢ^β - Tᵢ₋₁^β)/Nᵢ.

    >>> round(crow_discrete([14, 19, 15, 20], [5, 3, 4, 4]).reliability, 3)
    0.81
    """
    tried, failed = checks.trials_and_failures(trials, failures)
    _check_size(tried.size)
    check_groups(failed)
    record = _Record(tried, failed)
    beta, height = best_shape(lambda beta: record.height(record.best(beta)))
    log_chances = record.best(beta)
    if log_chances[-1] > -1e-7 and failed[-1] == tried[-1]:
        raise TooLittleData(gettext_noop("The curve ends at certain failure, so it gives no reliability."))
    chances = np.exp(log_chances)
    expected = tried * chances
    ways = special.gammaln(tried + 1) - special.gammaln(failed + 1) - special.gammaln(tried - failed + 1)
    return CrowDiscrete(
        trials=tuple(map(int, tried)),
        failures=tuple(map(int, failed)),
        fitted=tuple((1 - chances).tolist()),
        beta=beta,
        lambda_=checks.exp_or_none(math.log(expected.sum()) - beta * math.log(tried.sum())),
        fit=chi_square(failed, expected, expected * (1 - chances)),
        aic=aic(height + float(ways.sum()), 2),
    )


def crow_extended_discrete(
    failed_trials: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    trials: int,
) -> CrowExtendedDiscrete:
    """Project the delayed fixes. Each failure has its trial's number (from 1), a class and a mode.

    This is `crow_extended` with chances of failure for rates. The demonstrated chance is failures ÷
    trials, or that of `crow_discrete`, trial by trial, where there are BC modes.
    """
    checks.counts([trials], "trials", 1)
    at = checks.failure_times(checks.counts(failed_trials, "failed_trials", 1), trials, "failed_trials")
    numbers, repeats = np.unique(at, return_counts=True)
    if (repeats > 1).any():
        template = gettext_noop("Trial %(number)d is listed twice, but a trial can fail only once.")
        raise InvalidInput(template, argument="failed_trials", number=numbers[repeats > 1][0])
    failures = classified(at, classes, modes)
    chance = at.size / trials
    if failures.is_bc.any():
        _check_size(trials)
        results = np.bincount(at.astype(int) - 1, minlength=int(trials))
        chance = 1 - crow_discrete(np.ones(results.size), results).reliability

    delayed = failures.delayed_modes()
    discovered = discovery(delayed.first_seen, trials, delayed.first_seen - 1)
    found = asdict(projected(chance, trials, failures, delayed, effectiveness, discovered, 1))
    for name in ("demonstrated", "projected", "growth_potential"):
        mtbf = found.pop(f"{name}_mtbf")
        found[f"{name}_reliability"] = mtbf and 1 - 1 / mtbf
    return CrowExtendedDiscrete(**found)


def _check_size(groups: int) -> None:
    if groups > MOST_GROUPS:
        template = gettext_noop("A curve takes at most 100,000 configurations or single trials.")
        raise InvalidInput(template, argument="trials")
