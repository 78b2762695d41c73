"""Whether the power law fits (Cramér-von Mises), and whether there is a trend at all (Laplace)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .errors import InvalidInput, gettext_noop
from .power_law import CrowAmsaa

SIGNIFICANCE = 0.10

# Critical values at that significance by M, from MIL-HDBK-189 at second hand.
_CRITICAL = {
    2: 0.162, 3: 0.154, 4: 0.155, 5: 0.160, 6: 0.162, 7: 0.165, 8: 0.165,
    10: 0.167, 12: 0.169, 15: 0.169, 20: 0.172, 30: 0.172, 60: 0.173, 100: 0.173,
}  # fmt: skip

Trend = Literal["improving", "worsening", "none"]


@dataclass(frozen=True)
class FitTests:
    cvm: float
    cvm_critical: float
    fit_rejected: bool
    laplace: float  # negative means growth
    trend: Trend


def fit_tests(times: ArrayLike, fit: CrowAmsaa) -> FitTests:
    """Both tests at 10% significance, on the times that gave `fit`."""
    at, count = np.asarray(times, dtype=np.float64), fit.free_failures
    if at.shape != (fit.failures,):
        template = gettext_noop("times must be the %(count)d that gave the fit.")
        raise InvalidInput(template, argument="times", count=fit.failures)
    shares = np.sort(at)[:count] / fit.end_time
    midpoints = (np.arange(count) + 0.5) / count
    cvm = 1 / (12 * count) + float(((shares**fit.beta_unbiased - midpoints) ** 2).sum())
    critical = float(np.interp(count, list(_CRITICAL), list(_CRITICAL.values())))
    laplace = (float(shares.mean()) - 0.5) * math.sqrt(12 * count)
    trend: Trend = "none"
    if abs(laplace) > special.ndtri(1 - SIGNIFICANCE / 2):
        trend = "improving" if laplace < 0 else "worsening"
    return FitTests(cvm, critical, cvm > critical, laplace, trend)
