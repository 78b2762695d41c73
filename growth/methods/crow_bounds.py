"""Crow's exact coefficients, which turn the maximum-likelihood MTBF at the end of a test into its bounds."""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special


@lru_cache(maxsize=4096)
def time_terminated(failures: int, confidence: float, *, upper: bool = False) -> float:
    """The coefficient of a one-sided bound: 4N²/x², where H(x, N) = 1 - confidence for the lower bound.

    H(x, k) sums (x/2)^(2j-1) / ((j-1)! j! I₁(x)) over j = 1..k; the upper bound solves
    H(x, N-1) = confidence. The terms add to 1 and gather within a few √N of j = N, so only that
    window is summed, in logs, and its own total stands in for the Bessel function.
    """
    reach = 60 + int(10 * math.sqrt(failures))
    j = np.arange(max(1, failures - reach), failures + reach, dtype=np.float64)
    log_terms = 2 * j * math.log(failures) - special.gammaln(j) - special.gammaln(j + 1)
    last, share = (failures - 1, confidence) if upper else (failures, 1 - confidence)
    counted = int(last - j[0]) + 1

    def excess(log_coefficient: float) -> float:
        logs = log_terms - (j - failures) * log_coefficient
        terms = np.exp(logs - logs.max())
        return float(terms[:counted].sum() / terms.sum()) - share

    span = 30 / math.sqrt(failures)
    return math.exp(optimize.brentq(excess, -span, span, xtol=1e-13))


@lru_cache(maxsize=256)
def failure_terminated(failures: int, confidence: float, *, upper: bool = False) -> float:
    """The coefficient of a one-sided bound: N² over a quantile of Gamma(N-1) × Gamma(N)."""
    # The integrand is smooth and dies away at both ends in ln y, where evenly spaced points converge fast.
    ends = special.gammaincinv(failures, 1e-16), special.gammainccinv(failures, 1e-16)
    log_y = np.linspace(math.log(ends[0]), math.log(ends[1]), 400)
    log_weights = failures * log_y - np.exp(log_y)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    share = 1 - confidence if upper else confidence

    def excess(log_coefficient: float) -> float:
        below = special.gammainc(failures - 1, failures**2 * np.exp(-log_coefficient - log_y))
        return float(weights @ below) - share

    span = 30 / math.sqrt(failures)
    return math.exp(optimize.brentq(excess, -span, span, xtol=1e-13))
