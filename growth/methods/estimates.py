"""Everything that the record shows about one requirement, with no plan in view."""

from dataclasses import dataclass
from itertools import takewhile
from typing import Any, get_args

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
    periods: list[PeriodEstimate]
    current: PeriodEstimate
    fits: list[Fit]  # of the current period; time-terminated maximum likelihood first
    projection: CrowExtended | None
    trend: Fit | None  # one curve across the CAPs, where there are any


@dataclass(frozen=True)
class Gain:
    """What fixing one BD mode alone would buy. The last three are None where there is no projection."""

    mode: Any
    failures: int
    effectiveness: float
    rate_removed: float | None = None
    mtbf: float | None = None
    gain: float | None = None


@dataclass(frozen=True)
class TrackPoint:
    period: int
    time: float
    mtbf: float
    lower: float | None
    upper: float | None


def estimates(programme: Programme, confidence: float) -> Estimates:
    periods, current = programme.periods(), programme.current_period()
    unbroken = list(takewhile(lambda period: not period.operational, periods))
    trend = []
    if len(unbroken) > 1:
        failures, end = programme.failures, unbroken[-1].end
        times = failures.times[failures.phases < unbroken[-1].phases.stop]
        trend = fits(held_within(times, 0, end), end, confidence)

    def estimate(period: Period) -> PeriodEstimate:
        return PeriodEstimate(
            period.start, period.end, period.operational, demonstrated(tally(period), confidence)
        )

    return Estimates(
        periods=[estimate(period) for period in periods],
        current=estimate(current),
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


def mode_gains(period: Period) -> list[Gain]:
    """The period's BD modes, best first. Each fix removes dⱼ(Nⱼ/T - h/m); all of them give the projection."""
    failures, found = period.failures, projection(period)
    delayed = failures.classes == "BD"
    fitted = failures.times[delayed] > 0 if (failures.classes == "BC").any() else np.full(delayed.sum(), True)
    names, index, counts = np.unique(failures.modes[delayed], return_inverse=True, return_counts=True)
    in_rate = np.bincount(index[fitted], minlength=names.size).tolist()
    gains = []
    for mode, count, credited in zip(names.tolist(), counts.tolist(), in_rate, strict=True):
        fef = failures.effectiveness[mode]
        if found is None or found.projected_mtbf is None or found.discovery_rate is None:
            gains.append(Gain(mode, count, fef))
            continue
        removed = fef * (credited / period.length - found.discovery_rate / found.bd_modes)
        mtbf = 1 / (1 / found.demonstrated_mtbf - removed)
        gains.append(Gain(mode, count, fef, removed, mtbf, mtbf - found.demonstrated_mtbf))
    return sorted(gains, key=lambda gain: (-(gain.rate_removed or 0), -gain.failures * gain.effectiveness))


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
