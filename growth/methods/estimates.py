"""Everything that the record shows about one requirement, with no plan in view."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from .checks import Floats
from .clock import held_within
from .demonstrated import Demonstrated, Tally, demonstrated, method_for, tally
from .errors import TooLittleData
from .goodness_of_fit import FitTests, fit_tests
from .periods import Period, Programme
from .power_law import FEWEST_FAILURES, Bounds, Estimator, Termination, crow_amsaa
from .projection import CrowExtended, crow_extended

TRACK_POINTS = 60


@dataclass(frozen=True)
class Fit:
    """One way of fitting Crow-AMSAA, with both kinds of two-sided bounds."""

    termination: Termination
    estimator: Estimator
    end_time: float
    beta: float
    lambda_: float | None
    growth_rate: float
    mtbf: float
    crow_bounds: Bounds
    fisher_bounds: Bounds
    beta_bounds: Bounds
    tests: FitTests


@dataclass(frozen=True)
class PeriodEstimate:
    start: float
    end: float
    operational: bool
    demonstrated: Demonstrated


@dataclass(frozen=True)
class Estimates:
    periods: list[PeriodEstimate]  # the last is the current one
    fits: list[Fit]  # of the current period; time-terminated maximum likelihood first
    projection: CrowExtended | None
    trend: Fit | None  # one curve across the CAPs, where there are any


@dataclass(frozen=True)
class TrackPoint:
    period: int
    time: float
    mtbf: float
    lower: float | None
    upper: float | None


def estimates(programme: Programme, confidence: float) -> Estimates:
    periods = programme.periods()
    current = periods[-1]
    developmental = [period for period in periods if not period.operational]
    trend = []
    if len(developmental) > 1:
        failures = programme.failures
        times = failures.times[failures.phases < developmental[-1].phases.stop]
        end = developmental[-1].end
        trend = fits(held_within(times, 0, end), end, confidence)
    return Estimates(
        periods=[
            PeriodEstimate(
                period.start, period.end, period.operational, demonstrated(tally(period), confidence)
            )
            for period in periods
        ],
        fits=fits(current.failures.times, current.length, confidence),
        projection=projection(current),
        trend=trend[0] if trend else None,
    )


def fits(times: Floats, end_time: float, confidence: float) -> list[Fit]:
    """Crow-AMSAA under both stopping rules and both estimators, as far as the data allow."""
    times = times[times > 0]
    found: list[Fit] = []
    if times.size < FEWEST_FAILURES:
        return found
    for end in (end_time, None):
        for estimator in get_args(Estimator):
            try:
                fit = crow_amsaa(times, end, estimator=estimator)
            except TooLittleData:
                return found
            found.append(
                Fit(
                    termination=fit.termination,
                    estimator=estimator,
                    end_time=fit.end_time,
                    beta=fit.beta,
                    lambda_=fit.lambda_,
                    growth_rate=fit.growth_rate,
                    mtbf=fit.demonstrated_mtbf,
                    crow_bounds=fit.mtbf_bounds(confidence),
                    fisher_bounds=fit.mtbf_bounds(confidence, "fisher"),
                    beta_bounds=fit.beta_bounds(confidence),
                    tests=fit_tests(times, fit),
                )
            )
    return found


def projection(period: Period) -> CrowExtended | None:
    failures = period.failures
    if period.length == 0:
        return None
    try:
        return crow_extended(
            failures.times, failures.classes, failures.modes, failures.effectiveness, period.length
        )
    except TooLittleData:
        return None


def track(programme: Programme, confidence: float) -> list[TrackPoint]:
    """The demonstrated MTBF as it stood along the test, from each period's third failure on."""
    points = []
    for number, period in enumerate(programme.periods()):
        times, method = period.failures.times, method_for(period)
        if period.length == 0:
            continue
        steps = max(2, round(TRACK_POINTS * period.length / programme.now))
        for length in np.linspace(0, period.length, steps + 1)[1:].tolist():
            seen = times[: np.searchsorted(times, length, side="right")]
            if seen.size >= FEWEST_FAILURES or length == period.length:
                then = demonstrated(Tally.of(method, seen, length), confidence)
                if then.mtbf is not None:
                    points.append(
                        TrackPoint(number, period.start + length, then.mtbf, then.lower, then.upper)
                    )
    return points
