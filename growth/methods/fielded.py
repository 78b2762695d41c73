"""Repairable systems in the field: one power law in age, shared by all of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import checks
from .checks import Floats
from .errors import InvalidInput, gettext_noop
from .goodness_of_fit import SIGNIFICANCE, FitTests, fit_tests
from .observation import WindowFit, fit_windows
from .power_law import FEWEST_FAILURES, CrowAmsaa
from .time_lines import system_times


@dataclass(frozen=True)
class CommonBeta:
    systems: int  # those with a shape of their own
    statistic: float  # F for two systems, otherwise chi-squared
    p_value: float
    rejected: bool  # at 10% significance


@dataclass(frozen=True)
class RepairableSystems:
    """The tests, and each system's own β, use only the systems that were watched from age zero."""

    curve: WindowFit
    system_betas: tuple[float | None, ...]
    tests: FitTests | None
    common_beta: CommonBeta | None


def repairable_systems(
    times: Sequence[ArrayLike], ends: Sequence[float | None], starts: ArrayLike | None = None
) -> RepairableSystems:
    """Fit each system's ages at failure. An end of None means that watching stopped at its last failure."""
    given = [checks.LARGEST if end is None else end for end in ends]
    last = checks.failure_times(given, argument="ends").copy()
    ages = system_times(times, last)
    first = np.zeros(last.size) if starts is None else checks.failure_times(starts, argument="starts")
    checks.paired(last, first, ("ends", "starts"))
    shares = []
    for number, own in enumerate(ages):
        if ends[number] is None:
            if own.size == 0:
                template = gettext_noop("systems[%(number)d] has no failure, so it needs an end.")
                raise InvalidInput(template, argument="systems", number=number)
            last[number] = own.max()
        if first[number] > last[number] or (own <= first[number]).any():
            template = gettext_noop(
                "The failures and the end of systems[%(number)d] must come after its start."
            )
            raise InvalidInput(template, argument="systems", number=number)
        # The failure that ends the watch says nothing about the shape.
        free = np.sort(own)[: own.size - (ends[number] is None)]
        shares.append(free / last[number] if first[number] == 0 else np.empty(0))
    curve = fit_windows(np.concatenate(ages), first, last)
    counts = np.array([each.size for each in shares], dtype=np.float64)
    sums = np.array([-np.log(each).sum() for each in shares])
    pooled = np.concatenate(shares)
    testable = pooled.size >= FEWEST_FAILURES and sums.sum() > 0
    return RepairableSystems(
        curve=curve,
        system_betas=tuple(float(m / s) if s > 0 else None for m, s in zip(counts, sums, strict=True)),
        tests=fit_tests(pooled, CrowAmsaa(pooled.size, 1, float(sums.sum()))) if testable else None,
        common_beta=_common_beta(counts[sums > 0], sums[sums > 0]),
    )


def _common_beta(counts: Floats, log_sums: Floats) -> CommonBeta | None:
    systems, betas, total = counts.size, counts / log_sums, float(counts.sum())
    if systems < 2:
        return None
    if systems == 2:
        statistic = float(betas[1] / betas[0])
        below = float(special.fdtr(2 * counts[0], 2 * counts[1], statistic))
        p_value = 2 * min(below, 1 - below)
    else:
        gain = float(counts @ np.log(betas)) - total * math.log(total / log_sums.sum())
        statistic = max(0.0, 2 * gain / (1 + (float((1 / counts).sum()) - 1 / total) / (6 * (systems - 1))))
        p_value = float(special.chdtrc(systems - 1, statistic))
    return CommonBeta(systems, statistic, p_value, p_value < SIGNIFICANCE)
