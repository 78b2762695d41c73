"""Crow-AMSAA for a test with a stretch that cannot be trusted, or with one large change of design."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .errors import InvalidInput, TooLittleData, gettext_noop
from .likelihood import PoissonLikelihood, aic, crow_amsaa_aic, power_law_height
from .observation import WindowFit, fit_windows
from .power_law import FEWEST_FAILURES, Bounds, CrowAmsaa, crow_amsaa


@dataclass(frozen=True)
class CrowGap:
    curve: WindowFit
    left_out: int  # the failures recorded in the gap
    expected_in_gap: float


@dataclass(frozen=True)
class ChangeOfSlope:
    before: CrowAmsaa  # time-terminated at the break
    failures: int  # in the whole test
    end_time: float
    beta: float  # after the break, as is λ
    lambda_: float | None
    demonstrated_mtbf: float
    aic: float
    one_curve_aic: float  # of plain Crow-AMSAA on the same failures

    def mtbf_bounds(self, confidence: float) -> Bounds:
        """Two-sided, by likelihood ratio, and approximate."""
        late = self.failures - self.before.failures
        likelihood = PoissonLikelihood(
            self.failures, self.beta, lambda beta: late * (math.log(beta) - beta / self.beta)
        )
        return likelihood.mtbf_bounds(self.demonstrated_mtbf, math.log, confidence)


def crow_amsaa_gap(times: ArrayLike, end_time: float, gap: tuple[float, float]) -> CrowGap:
    """Fit a time-terminated test without the failures in (start, end] of `gap`, whose time still counts."""
    at = checks.failure_times(times, checks.positive(end_time, "end_time"))
    start, end = (checks.not_negative(each, "gap") for each in gap)
    if not start < end < end_time:
        template = gettext_noop("The gap must end after it starts, and before the end of the test.")
        raise InvalidInput(template, argument="gap")
    kept = at[(at <= start) | (at > end)]
    curve = fit_windows(kept, np.array([0, end]), np.array([start, end_time]))
    share = (end / end_time) ** curve.beta - (start / end_time) ** curve.beta
    return CrowGap(curve, at.size - kept.size, math.exp(curve.log_expected) * share)


def crow_amsaa_change_of_slope(times: ArrayLike, end_time: float, break_time: float) -> ChangeOfSlope:
    """Fit one curve up to the break and another after it, which sees the early failures only as a count."""
    whole = crow_amsaa(times, end_time)
    if not checks.positive(break_time, "break_time") < end_time:
        raise InvalidInput(
            gettext_noop("The break must come before the end of the test."), argument="break_time"
        )
    at = np.asarray(times, dtype=np.float64)
    early, late = at[at <= break_time], at[at > break_time]
    if min(early.size, late.size) < FEWEST_FAILURES:
        template = gettext_noop(
            "Each curve needs three failures, but %(early)d come before the break and %(late)d after it."
        )
        raise TooLittleData(template, early=early.size, late=late.size)
    before = crow_amsaa(early, break_time)
    span, late_sum = math.log1p((end_time - break_time) / break_time), float(np.log(end_time / late).sum())
    beta = late.size / (early.size * span + late_sum)
    height = (
        power_law_height(early.size, break_time, before.log_sum, before.beta, early.size)
        + power_law_height(late.size, end_time, late_sum, beta, at.size)
        + at.size * math.exp(-beta * span)  # the later curve does not run before the break
    )
    return ChangeOfSlope(
        before=before,
        failures=at.size,
        end_time=float(end_time),
        beta=beta,
        lambda_=checks.exp_or_none(math.log(at.size) - beta * math.log(end_time)),
        demonstrated_mtbf=end_time / (at.size * beta),
        aic=aic(height, 4),
        one_curve_aic=crow_amsaa_aic(whole),
    )
