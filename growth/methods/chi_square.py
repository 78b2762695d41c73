"""Pearson's test of whether counts of failures agree with a fitted curve."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .checks import Floats
from .goodness_of_fit import SIGNIFICANCE

FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    degrees_of_freedom: int
    critical: float  # at 10% significance
    p_value: float
    rejected: bool


def chi_square(
    observed: Floats, expected: Floats, variances: Floats | None = None, parameters: int = 2
) -> ChiSquare | None:
    """Neighbours merge until each group expects five failures. None if that leaves too few groups.

    The counts are Poisson unless `variances` says otherwise.
    """
    starts, gathered = [0], 0.0
    for number, each in enumerate(expected.tolist(), 1):
        gathered += each
        if gathered >= FEWEST_EXPECTED - 1e-9:
            starts.append(number)
            gathered = 0.0
    starts.pop()  # what is left over joins the last full group
    freedom = len(starts) - parameters
    if freedom < 1:
        return None
    misses = np.add.reduceat(observed - expected, starts)
    spreads = np.add.reduceat(expected if variances is None else variances, starts)
    statistic = float((misses**2 / np.maximum(spreads, 1e-9)).sum())
    critical = float(special.chdtri(freedom, SIGNIFICANCE))
    p_value = float(special.chdtrc(freedom, statistic))
    return ChiSquare(statistic, freedom, critical, p_value, statistic > critical)
