"""Maximum likelihood over a power law's shape, and likelihood-ratio bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from . import checks
from .checks import Floats
from .power_law import Bounds, CrowAmsaa

LOG_SHAPES = (-40.0, 40.0)  # every search for ln β runs between these
FARTHEST = 256.0  # a bound this far off, in logs, is as good as none
ALMOST_ONE = 1 - 1e-15  # the highest chance whose complement has a logarithm


@dataclass(frozen=True)
class PoissonLikelihood:
    """That of a power law: a Poisson total, and where the failures fell given their number."""

    failures: float
    beta: float  # at the peak
    given_total: Callable[[float], float]  # the log-likelihood of β, but for a constant

    def beta_bounds(self, confidence: float) -> Bounds:
        def profile(log_beta: float) -> float:
            return self.given_total(math.exp(log_beta))

        return _both(profile, math.log(self.beta), confidence)

    def factors(self, log_per_failure: Callable[[float], float], confidence: float) -> Bounds:
        """Two-sided bounds, as multiples of the estimate, on the expected total times a function of β."""
        fitted = log_per_failure(self.beta)

        def profile(log_factor: float) -> float:
            def height(beta: float) -> float:
                log_scale = log_factor + fitted - log_per_failure(beta)
                # Straight beyond e^200, so that it neither overflows nor goes flat.
                scale = math.exp(min(log_scale, 200)) * max(1, log_scale - 199)
                return self.failures * (log_scale - scale + 1) + self.given_total(beta)

            return best_shape(height)[1]

        return _both(profile, 0, confidence)

    def mtbf_bounds(self, mtbf: float, log_rate: Callable[[float], float], confidence: float) -> Bounds:
        least, most = self.factors(log_rate, confidence)
        return Bounds(mtbf / most, mtbf / least)


def best_shape(log_likelihood: Callable[[float], float]) -> tuple[float, float]:
    """The β at which a likelihood with one peak is highest, and its height there."""
    found = optimize.minimize_scalar(
        lambda log_beta: -log_likelihood(math.exp(log_beta)),
        bounds=LOG_SHAPES,
        method="bounded",
        options={"xatol": 1e-9},
    )
    return math.exp(found.x), -float(found.fun)


def root_shape(score: Callable[[float], float]) -> float | None:
    """The β at which a falling score passes zero, if it does."""
    low, high = LOG_SHAPES
    if not score(math.exp(low)) > 0 > score(math.exp(high)):
        return None
    return math.exp(optimize.brentq(lambda log_beta: score(math.exp(log_beta)), low, high, xtol=1e-13))


def ratio_bound(profile: Callable[[float], float], estimate: float, below: float) -> float:
    """The value that the truth is under with chance `below`, on a scale with no ends, such as a log.

    That is where the profile log-likelihood has fallen z²/2 from its peak at `estimate`.
    """
    z = float(special.ndtri(below))
    level = profile(estimate) - z * z / 2
    near, far = 0.0, math.copysign(0.5, z)
    while profile(estimate + far) > level:
        if abs(far) >= FARTHEST:
            return estimate + far
        near, far = far, 2 * far
    return estimate + optimize.brentq(lambda step: profile(estimate + step) - level, near, far, xtol=1e-8)


def aic(log_likelihood: float, parameters: int) -> float:
    """Akaike's criterion. Among models of the same data, lower is better."""
    return 2 * (parameters - log_likelihood)


def power_law_height(failures: int, end_time: float, log_sum: float, beta: float, expected: float) -> float:
    """The log-likelihood of exact times with S = `log_sum`, where the curve expects `expected`."""
    return failures * (math.log(expected) + math.log(beta / end_time)) - (beta - 1) * log_sum - expected


def binomial_height(failed: Floats, passed: Floats, log_chances: Floats) -> Floats:
    """The log-likelihood of groups of trials, which run along the last axis, but for a constant."""
    logs = np.minimum(log_chances, 0)
    passing = np.log1p(-np.minimum(np.exp(logs), ALMOST_ONE))
    return np.asarray((failed * logs + passed * passing).sum(axis=-1))


def crow_amsaa_aic(fit: CrowAmsaa) -> float:
    return aic(power_law_height(fit.failures, fit.end_time, fit.log_sum, fit.beta, fit.failures), 2)


def _both(profile: Callable[[float], float], log_estimate: float, confidence: float) -> Bounds:
    side = (1 + checks.probability(confidence)) / 2
    return Bounds(*(math.exp(ratio_bound(profile, log_estimate, below)) for below in (1 - side, side)))
