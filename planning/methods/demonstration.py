"""Fixed-length tests of one design: how long, how many failures allowed, and what MTBF passes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fracas.figures import exact, percent, rounded_up
from growth.methods import InvalidInput, Phase, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.exponential import fewest_failures
from growth.methods.laws import POISSON, Law
from growth.methods.periods import Period, total

MOST_FAILURES = 10**9


@dataclass(frozen=True)
class OperationalGoal:
    allowed_failures: int
    consumer_risk: float  # the chance that a design which just meets the requirement passes
    operational_mtbf: float  # passes with the chosen chance
    goal_mtbf: float  # the same, before degradation


@dataclass(frozen=True)
class OperatingCharacteristic:
    """The chance of passing a fixed-length test, by the true MTBF in development."""

    length: float
    allowed: int
    degradation: float = 0.0
    law: Law = POISSON

    def passing(self, mtbf: ArrayLike, *, degraded: bool = True) -> Floats:
        in_test = np.asarray(mtbf) * (1 - self.degradation * degraded)
        return self.law.passing(self.allowed, self.length, in_test)


def allowed_failures(target_mtbf: float, confidence: float, length: float, law: Law = POISSON) -> int | None:
    """The most failures with which `length` still shows the target; None if it is too short even for none."""
    if law.demonstration_length(target_mtbf, confidence, 0) > length:
        return None
    passes, fails = 0, int(min(MOST_FAILURES, length * law.highest_rate))
    while fails - passes > 1:
        middle = (passes + fails) // 2
        if law.demonstration_length(target_mtbf, confidence, middle) <= length:
            passes = middle
        else:
            fails = middle
    return passes


def failures_allowed_in(
    phase: Phase, target_mtbf: float, confidence: float, law: Law = POISSON
) -> int | None:
    if phase.allowed_failures is not None:
        return phase.allowed_failures
    return allowed_failures(target_mtbf, confidence, phase.length, law)


@dataclass(frozen=True)
class FixedLength:
    """Where a fixed-length test stands."""

    planned: float  # its length
    needed: float  # longer than that if it was planned too short to show anything, even with no failure
    allowed: int | None  # None in that case
    failures: int  # that count
    over: bool

    @property
    def to_spare(self) -> int:
        return (self.allowed or 0) - self.failures


def fixed_length(
    phase: Phase, period: Period | None, target_mtbf: float, confidence: float, law: Law
) -> FixedLength:
    """`period` is None until the test has begun."""
    run, times = (period.length, period.failures.times) if period else (0.0, np.empty(0))
    allowed = failures_allowed_in(phase, target_mtbf, confidence, law)
    if phase.owed is not None:  # one unit's extra time does not make up for another's
        length = total([run, phase.owed])
        return FixedLength(length, length, allowed or 0, times.size, phase.owed == 0)
    needed = phase.length if allowed is not None else law.demonstration_length(target_mtbf, confidence, 0)
    # Running on past the fixed length neither fails a passed test nor rescues a failed one.
    counted_until = needed * (1 + 1e-12)
    if period and period.trials is not None and needed < run:  # a group's failures may have come early in it
        counted_until = period.trials[np.searchsorted(period.trials, needed)]
    counts = times <= counted_until
    if period and period.trials is None and period.failures.earliest is not None:
        counts |= period.failures.earliest < needed * (1 - 1e-12)
    over = needed <= run + 1e-12 * (period.end if period else 0)
    return FixedLength(phase.length, needed, allowed, int(counts.sum()), over)


def operational_goal(
    requirement: float, length: float, confidence: float, acceptance: float, degradation: float = 0.0
) -> OperationalGoal:
    """The developmental goal that passes the operational test with chance `acceptance`.

    With c failures allowed, the MTBF in that test must be 2L/χ²(1 - acceptance, 2c+2); `degradation`
    is the share of the developmental MTBF that is lost on the way there.
    """
    expected = checks.positive(length, "length") / checks.positive(requirement, "requirement")
    checks.probability(acceptance, "acceptance")
    check_degradation(degradation)
    if expected > MOST_FAILURES / 2:
        template = gettext_noop("The operational test may last at most 500 million times the requirement.")
        raise InvalidInput(template, argument="length")
    allowed = allowed_failures(requirement, checks.probability(confidence), length)
    if allowed is None:
        raise InvalidInput(
            gettext_noop(
                "An operational test of %(length)s is too short to show an MTBF of %(target)s with "
                "%(confidence)s confidence. Even with no failure it takes %(needed)s."
            ),
            argument="length",
            length=exact(length),
            target=exact(requirement),
            confidence=percent(confidence),
            needed=rounded_up(POISSON.demonstration_length(requirement, confidence, 0)),
        )
    mtbf = length / fewest_failures(allowed + 1, acceptance)
    return OperationalGoal(allowed, float(special.pdtr(allowed, expected)), mtbf, mtbf / (1 - degradation))


def check_degradation(degradation: float) -> None:
    if checks.share(degradation, "degradation") == 1:
        raise InvalidInput(gettext_noop("degradation must be below 1."), argument="degradation")
