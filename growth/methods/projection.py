"""Crow Extended: what the MTBF becomes once the delayed fixes go in.

L. H. Crow, An Extended Reliability Growth Model, RAMS 2004.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .delayed_fixes import CrowExtended, classified, discovery, projected
from .power_law import crow_amsaa


def crow_extended(
    times: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    end_time: float,
) -> CrowExtended:
    """Project a time-terminated test. Each failure has a time, a class (A, BC or BD) and a mode.

    The demonstrated rate D is N/T, or the unbiased Crow-AMSAA intensity where there are BC modes.
    Growth potential G = D - Σ dⱼNⱼ/T, and the projection is G + d·h, with h the rate of new BD modes.
    Only the modes of BD failures are read; `effectiveness` gives dⱼ for each of them.
    """
    end_time = checks.positive(end_time, "end_time")
    at = checks.failure_times(times, end_time)
    failures = classified(at, classes, modes)
    rate, in_rate = at.size / end_time, np.full(at.size, True)
    if failures.is_bc.any():
        # The curve cannot count a failure at time zero, so no fix is credited with removing one.
        in_rate = at > 0
        rate = 1 / crow_amsaa(at[in_rate], end_time, estimator="unbiased").demonstrated_mtbf
    delayed = failures.delayed_modes(in_rate)
    return projected(
        rate, end_time, failures, delayed, effectiveness, discovery(delayed.first_seen, end_time)
    )
