"""Maximum likelihood over a power law's shape, and likelihood-ratio bounds."""

import math
from collections.abc import Callable

from scipy import optimize, special

LOG_SHAPES = (-40.0, 40.0)  # every search for ln β runs between these
FARTHEST = 256.0  # a bound this far off, in logs, is as good as none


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
