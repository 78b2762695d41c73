"""Demonstration tests in which failures are repaired and counted: how long, on how many, how many allowed."""

import math
from dataclasses import dataclass

from scipy import special

from fracas.figures import beside, figure, percent
from growth.methods import InvalidInput, checks
from growth.methods.errors import gettext_noop
from growth.methods.exponential import most_failures

from .demonstration import allowed_failures
from .solving import (
    MOST_ALLOWED,
    MOST_UNITS,
    at_most_one,
    between,
    check_reliability,
    from_log,
    left_out,
    whole,
)

NOISE = 1e-13  # a test that is exactly long enough must not fall short by rounding


@dataclass(frozen=True)
class ExponentialDesign:
    solved_for: str
    total_time: float
    units: int | None
    test_time: float | None  # of each unit
    failures: int  # allowed
    mtbf: float
    reliability: float | None  # at `at_time`, if one was given
    confidence: float
    achieved_confidence: float  # above `confidence` where a count had to be whole


@dataclass(frozen=True)
class RepairableDesign:
    solved_for: str
    systems: int
    time_per_system: float
    failures: int  # allowed, over all systems
    cumulative_mtbf: float  # these three are at `at_time`
    instantaneous_mtbf: float
    reliability: float  # the chance of no failure by then
    confidence: float
    achieved_confidence: float


def exponential_design(
    *,
    mtbf: float | None = None,
    reliability: float | None = None,
    at_time: float | None = None,
    confidence: float | None = None,
    failures: int | None = None,
    total_time: float | None = None,
    units: int | None = None,
    test_time: float | None = None,
) -> ExponentialDesign:
    """Solve total time = MTBF × χ²(C, 2f+2)/2 for the input left out.

    The requirement is `mtbf`, or `reliability` at `at_time`. The total is `total_time`, or `units` ×
    `test_time`; with one of those two, the other follows from the total.
    """
    at_most_one(mtbf=mtbf, reliability=reliability)
    _check_times(mtbf=mtbf, at_time=at_time, total_time=total_time, test_time=test_time)
    units = None if units is None else whole(units, 1, MOST_UNITS, "units")
    if reliability is not None:
        if at_time is None:
            raise InvalidInput(gettext_noop("reliability needs at_time."), argument="at_time")
        mtbf = -at_time / math.log(check_reliability(reliability))
    if units and test_time:
        if total_time is not None:
            template = gettext_noop("Give at most two of total_time, units and test_time.")
            raise InvalidInput(template, argument="total_time")
        total_time = units * test_time
    unknown = left_out(mtbf=mtbf, total_time=total_time, failures=failures, confidence=confidence)
    known = total_time / mtbf if total_time and mtbf else None
    expected, failures, confidence = _solve(known, failures, confidence)
    if total_time is None:
        assert mtbf is not None
        total_time = from_log(math.log(mtbf * expected), "total_time")
    mtbf = mtbf or from_log(math.log(total_time / expected), "mtbf")
    if test_time and not units:
        units = _whole_units(math.log(total_time / test_time))
        if unknown == "total_time":
            unknown, expected = "units", units * test_time / mtbf
    elif units and not test_time:
        test_time = total_time / units
        unknown = "test_time" if unknown == "total_time" else unknown
    if reliability is None and at_time:
        reliability = math.exp(-at_time / mtbf)
    achieved = _confidence(expected, failures)
    return ExponentialDesign(
        unknown, total_time, units, test_time, failures, mtbf, reliability, confidence, achieved
    )


def repairable_design(
    beta: float,
    at_time: float,
    *,
    cumulative_mtbf: float | None = None,
    instantaneous_mtbf: float | None = None,
    reliability: float | None = None,
    confidence: float | None = None,
    failures: int | None = None,
    systems: int | None = None,
    time_per_system: float | None = None,
) -> RepairableDesign:
    """Solve 1 - C = PoissonCDF(f; m·λ·T^β) for the input left out, with every system starting new.

    The requirement is one of the two MTBFs at age `at_time`, or the chance of no failure by that age.
    """
    between(beta, 0.1, 50, "beta")
    at_most_one(
        cumulative_mtbf=cumulative_mtbf, instantaneous_mtbf=instantaneous_mtbf, reliability=reliability
    )
    _check_times(
        at_time=at_time,
        cumulative_mtbf=cumulative_mtbf,
        instantaneous_mtbf=instantaneous_mtbf,
        time_per_system=time_per_system,
    )
    systems = None if systems is None else whole(systems, 1, MOST_UNITS, "systems")
    mtbf = beta * instantaneous_mtbf if instantaneous_mtbf else cumulative_mtbf
    if reliability is not None:
        mtbf = -at_time / math.log(check_reliability(reliability))
    unknown = left_out(
        cumulative_mtbf=mtbf,
        time_per_system=time_per_system,
        systems=systems,
        failures=failures,
        confidence=confidence,
    )

    def log_expected(systems: int, time: float, mtbf: float) -> float:
        return math.log(systems * at_time / mtbf) + beta * math.log(time / at_time)

    known = None
    if systems and time_per_system and mtbf:
        known = math.exp(min(700, log_expected(systems, time_per_system, mtbf)))
    expected, failures, confidence = _solve(known, failures, confidence)
    # What the unknown has to make up, were it 1 (or `at_time`, for the time).
    gap = math.log(expected or checks.SMALLEST) - log_expected(
        systems or 1, time_per_system or at_time, mtbf or 1
    )
    systems = systems or _whole_units(gap)
    time_per_system = time_per_system or from_log(math.log(at_time) + gap / beta, "time_per_system")
    mtbf = mtbf or from_log(-gap, "cumulative_mtbf")
    return RepairableDesign(
        solved_for=unknown,
        systems=systems,
        time_per_system=time_per_system,
        failures=failures,
        cumulative_mtbf=mtbf,
        instantaneous_mtbf=instantaneous_mtbf or mtbf / beta,
        reliability=reliability or math.exp(-at_time / mtbf),
        confidence=confidence,
        achieved_confidence=_confidence(
            math.exp(min(700, log_expected(systems, time_per_system, mtbf))), failures
        ),
    )


def _check_times(**times: float | None) -> None:
    for name, time in times.items():
        if time is not None:
            checks.positive(time, name)


def _confidence(expected: float, failures: int) -> float:
    return float(special.gammainc(failures + 1, expected))


def _whole_units(log_units: float) -> int:
    if log_units > math.log(MOST_UNITS):
        raise InvalidInput(gettext_noop("This requirement would take more than a billion units."))
    return max(1, math.ceil(math.exp(log_units) * (1 - NOISE)))


def _solve(
    expected: float | None, failures: int | None, confidence: float | None
) -> tuple[float, int, float]:
    """Fill in the one that is None. `expected` is the mean count of a design just at the requirement."""
    if failures is None:
        assert expected is not None
        assert confidence is not None
        return expected, _most_allowed(expected, checks.probability(confidence)), confidence
    failures = whole(failures, 0, MOST_ALLOWED, "failures")
    if confidence is None:
        assert expected is not None
        return expected, failures, _confidence(expected, failures)
    return float(most_failures(failures, checks.probability(confidence))), failures, confidence


def _most_allowed(expected: float, confidence: float) -> int:
    allowed = allowed_failures(1, confidence, expected * (1 + NOISE))
    if allowed is None:
        needed = float(most_failures(0, confidence))
        raise InvalidInput(
            gettext_noop(
                "The test is too short to show the requirement with %(confidence)s confidence, even with no "
                "failure. A design just at the requirement expects %(expected)s failures in it, and would "
                "have to expect %(needed)s."
            ),
            confidence=percent(confidence),
            expected=beside(expected, needed),
            needed=figure(needed),
        )
    if allowed > MOST_ALLOWED:
        raise InvalidInput(gettext_noop("This test would allow more than a million failures."))
    return allowed
