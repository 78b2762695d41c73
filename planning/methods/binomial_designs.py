"""Demonstration tests in which each unit passes or fails: how many, for how long, and how many may fail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy import optimize, special

from fracas.figures import exact, percent
from growth.methods import InvalidInput, checks
from growth.methods.errors import gettext_noop

from .solving import (
    MOST_ALLOWED,
    MOST_UNITS,
    at_most_one,
    between,
    check_reliability,
    entries,
    first,
    from_log,
    left_out,
    whole,
)

MOST_SUBSYSTEMS = 100
NOISE = 1e-12  # a design that has its confidence exactly must not lose it to rounding


@dataclass(frozen=True)
class Prior:
    """A beta distribution of the reliability."""

    alpha: float
    beta: float

    @property
    def mean(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    def confidence_in(self, reliability: float) -> float:
        """The chance, before any test, that the reliability is at least this."""
        return float(special.betaincc(self.alpha, self.beta, reliability))


# With this improper prior the posterior tail is the binomial one, so one solver serves every design.
_CLASSICAL = Prior(0.0, 1.0)


@dataclass(frozen=True)
class BinomialDesign:
    solved_for: str
    units: int
    failures: int  # allowed
    reliability: float
    confidence: float
    achieved_confidence: float  # above `confidence` where a count had to be whole


@dataclass(frozen=True)
class WeibullDesign:
    solved_for: str
    units: int
    failures: int  # allowed
    test_time: float  # of each unit
    reliability: float | None  # at `at_time`, if one was given
    mttf: float
    scale: float
    test_reliability: float  # at `test_time`, of a design that just meets the requirement
    confidence: float
    achieved_confidence: float


@dataclass(frozen=True)
class _Test:
    hazard: float  # -ln of a unit's chance of surviving the test
    units: int
    failures: int
    confidence: float
    achieved: float


def nonparametric_binomial(
    *,
    reliability: float | None = None,
    confidence: float | None = None,
    units: int | None = None,
    failures: int | None = None,
    acceleration_factor: float = 1.0,
) -> BinomialDesign:
    """Solve 1 - C = BinomCDF(f; n, 1 - R^AF) for the input left out. One trial is worth AF missions."""
    factor = between(acceleration_factor, 0.001, 1_000_000, "acceleration_factor")
    return _pass_or_fail(reliability, confidence, units, failures, _CLASSICAL, factor)


def bayesian_design(
    prior: Prior,
    *,
    reliability: float | None = None,
    confidence: float | None = None,
    units: int | None = None,
    failures: int | None = None,
) -> BinomialDesign:
    """Solve 1 - C = BetaCDF(R; α + n - f, β + f) for the input left out."""
    between(prior.alpha, 1e-9, MOST_UNITS, "prior.alpha")
    between(prior.beta, 1e-9, MOST_UNITS, "prior.beta")
    return _pass_or_fail(reliability, confidence, units, failures, prior, 1.0)


def parametric_binomial(
    shape: float,
    *,
    reliability: float | None = None,
    at_time: float | None = None,
    mttf: float | None = None,
    confidence: float | None = None,
    units: int | None = None,
    failures: int | None = None,
    test_time: float | None = None,
) -> WeibullDesign:
    """The binomial test of Weibull lives of known shape, solved for the input left out.

    The requirement is `reliability` at `at_time`, or `mttf`.
    """
    between(shape, 0.1, 50, "shape")
    at_most_one(reliability=reliability, mttf=mttf)
    log_mean = math.lgamma(1 + 1 / shape)  # of a Weibull with scale 1
    log_at = None if at_time is None else math.log(checks.positive(at_time, "at_time"))
    log_time = None if test_time is None else math.log(checks.positive(test_time, "test_time"))
    log_scale = None if mttf is None else math.log(checks.positive(mttf, "mttf")) - log_mean
    if reliability is not None:
        if log_at is None:
            raise InvalidInput(gettext_noop("reliability needs at_time."), argument="at_time")
        log_scale = log_at - math.log(-math.log(check_reliability(reliability))) / shape
    unknown = left_out(
        reliability=log_scale, test_time=test_time, units=units, failures=failures, confidence=confidence
    )
    hazard = None if log_scale is None or log_time is None else _hazard(shape, log_time, log_scale)
    test = _solve(hazard, units, failures, confidence, _CLASSICAL)
    if log_scale is None:
        assert log_time is not None
        log_scale = log_time - math.log(test.hazard) / shape
    if reliability is None and log_at is not None:
        reliability = math.exp(-_hazard(shape, log_at, log_scale))
    return WeibullDesign(
        solved_for="mttf" if unknown == "reliability" and at_time is None else unknown,
        units=test.units,
        failures=test.failures,
        test_time=test_time or from_log(log_scale + math.log(test.hazard) / shape, "test_time"),
        reliability=reliability,
        mttf=mttf or from_log(log_scale + log_mean, "mttf"),
        scale=math.exp(log_scale),
        test_reliability=math.exp(-test.hazard),
        confidence=test.confidence,
        achieved_confidence=test.achieved,
    )


def expert_prior(low: float, likely: float, high: float) -> Prior:
    """Mean (low + 4·likely + high)/6 and standard deviation (high - low)/6."""
    for name, value in (("low", low), ("likely", likely), ("high", high)):
        checks.share(value, name)
    if not low <= likely <= high or low == high:
        template = gettext_noop("The prior needs low below high, and likely from low to high.")
        raise InvalidInput(template, argument="prior")
    return _matching((low + 4 * likely + high) / 6, ((high - low) / 6) ** 2)


def subsystem_prior(tests: Sequence[tuple[int, int]]) -> Prior:
    """From the units tested and the failures of each subsystem in series."""
    entries(tests, MOST_SUBSYSTEMS, "subsystems")
    mean, log_spread = 1.0, 0.0
    for number, (units, failures) in enumerate(tests):
        whole(units, 1, MOST_UNITS, f"subsystems[{number}].units")
        whole(failures, 0, units - 1, f"subsystems[{number}].failures")
        mean *= (units - failures) / (units + 1)
        # ln(1 + Vi/Ei²), since Π(Ei² + Vi) - ΠEi² cancels to nothing after large tests.
        log_spread += math.log1p((failures + 1) / ((units - failures) * (units + 2)))
    return _matching(mean, mean**2 * math.expm1(log_spread))


def _matching(mean: float, variance: float) -> Prior:
    if mean < 0.0001:
        raise InvalidInput(gettext_noop("The prior's mean reliability is below 0.0001."), argument="prior")
    if not 0 < mean * (1 - mean) < variance * MOST_UNITS:
        template = gettext_noop("The prior is too narrow: it is worth more than a billion trials.")
        raise InvalidInput(template, argument="prior")
    weight = mean * (1 - mean) / variance - 1
    return Prior(mean * weight, (1 - mean) * weight)


def _hazard(shape: float, log_time: float, log_scale: float) -> float:
    # Beyond these limits the chance of survival is already exactly 0 or 1.
    return math.exp(max(-700.0, min(700.0, shape * (log_time - log_scale))))


def _pass_or_fail(
    reliability: float | None,
    confidence: float | None,
    units: int | None,
    failures: int | None,
    prior: Prior,
    factor: float,
) -> BinomialDesign:
    unknown = left_out(reliability=reliability, units=units, failures=failures, confidence=confidence)
    hazard = None if reliability is None else -factor * math.log(check_reliability(reliability))
    test = _solve(hazard, units, failures, confidence, prior)
    shown = reliability or math.exp(-test.hazard / factor)
    return BinomialDesign(unknown, test.units, test.failures, shown, test.confidence, test.achieved)


def _confidence(hazard: float, units: int, failures: int, prior: Prior) -> float:
    good, bad = prior.alpha + units - failures, prior.beta + failures
    if hazard < 1:  # use whichever of the two chances is the smaller, as it holds more digits
        return float(special.betainc(bad, good, -math.expm1(-hazard)))
    return float(special.betaincc(good, bad, math.exp(-hazard)))


def _solve(
    hazard: float | None, units: int | None, failures: int | None, confidence: float | None, prior: Prior
) -> _Test:
    """Fill in the one that is None."""
    units = None if units is None else whole(units, 1, MOST_UNITS, "units")
    failures = None if failures is None else whole(failures, 0, MOST_ALLOWED, "failures")
    if units is not None and failures is not None and failures >= units:
        template = gettext_noop(
            "The failures allowed, %(failures)d, must be fewer than the units, %(units)d."
        )
        raise InvalidInput(template, argument="failures", failures=failures, units=units)
    if confidence is not None:
        checks.probability(confidence)
        if hazard is not None and failures is not None:
            units = _fewest_units(hazard, failures, confidence, prior)
        elif hazard is not None and units is not None:
            failures = _most_allowed(hazard, units, confidence, prior)
        elif units is not None and failures is not None:
            hazard = _hazard_shown(units, failures, confidence, prior)
    assert hazard is not None
    assert units is not None
    assert failures is not None
    achieved = _confidence(hazard, units, failures, prior)
    return _Test(hazard, units, failures, confidence or achieved, achieved)


def _fewest_units(hazard: float, failures: int, confidence: float, prior: Prior) -> int:
    units = first(
        lambda n: _confidence(hazard, n, failures, prior) >= confidence - NOISE, failures + 1, MOST_UNITS
    )
    if units is None:
        raise InvalidInput(gettext_noop("This requirement would take more than a billion units."))
    return units


def _most_allowed(hazard: float, units: int, confidence: float, prior: Prior) -> int:
    too_many = first(
        lambda f: f == units or _confidence(hazard, units, f, prior) < confidence - NOISE,
        0,
        min(units, MOST_ALLOWED + 1),
    )
    if too_many is None:
        raise InvalidInput(gettext_noop("This test would allow more than a million failures."))
    if too_many == 0:
        raise InvalidInput(
            gettext_noop(
                "A test of %(units)s is too small to show the requirement with %(confidence)s confidence. "
                "Even with no failure it takes %(needed)s."
            ),
            argument="units",
            units=exact(units),
            confidence=percent(confidence),
            needed=exact(_fewest_units(hazard, 0, confidence, prior)),
        )
    return too_many - 1


def _hazard_shown(units: int, failures: int, confidence: float, prior: Prior) -> float:
    def excess(log_hazard: float) -> float:
        return _confidence(math.exp(log_hazard), units, failures, prior) - confidence

    if excess(-60) >= 0:
        template = gettext_noop("The prior is so sure of success that the reliability shown rounds to 1.")
        raise InvalidInput(template, argument="prior")
    return math.exp(optimize.brentq(excess, -60, 6, xtol=1e-15))
