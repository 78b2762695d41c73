"""What a growth test that follows the idealized curve will show: SPLAN, SSPLAN and the threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from fracas.figures import figure
from growth.methods import InvalidInput, checks
from growth.methods.checks import Floats
from growth.methods.crow_bounds import time_terminated
from growth.methods.errors import gettext_noop

from .idealized import IdealizedPlan, curve_until
from .solving import entries, left_out, whole

MOST_EXPECTED = 5_000  # failures in SPLAN, where each likely count needs its own exact coefficient
MOST_SIMULATED = 1_000_000  # failures elsewhere
MOST_SUBSYSTEMS = 50
FEWEST_RUNS, RUNS, MOST_RUNS = 1_000, 50_000, 200_000


@dataclass(frozen=True)
class Splan:
    test_time: float
    final_mtbf: float
    failures: float  # expected
    ratio: float  # the final MTBF over the requirement
    acceptance: float  # the chance that the test's own lower bound reaches the requirement


@dataclass(frozen=True)
class Threshold:
    planned_mtbf: float
    failures: float  # expected
    threshold: float  # an estimate at or below this is behind the plan


@dataclass(frozen=True)
class FixedTest:
    """The test of a subsystem whose design does not change."""

    mtbf: float
    test_time: float


@dataclass(frozen=True)
class Ssplan:
    system_mtbf: float
    subsystem_mtbf: tuple[float, ...]  # at the end of each one's test
    subsystem_failures: tuple[float, ...]  # expected
    acceptance: float
    standard_error: float  # of `acceptance`, from the simulation
    runs: int


def splan(
    initial_mtbf: float,
    first_phase: float,
    growth_rate: float,
    requirement: float,
    confidence: float = 0.8,
    test_time: float | None = None,
    acceptance: float | None = None,
) -> Splan:
    """The chance that a growth test demonstrates the requirement, or the test time for such a chance."""
    left_out(test_time=test_time, acceptance=acceptance)
    checks.positive(requirement, "requirement")
    checks.probability(confidence)
    shortest = checks.positive(first_phase, "first_phase") * (1 + 1e-9)
    curve = curve_until(initial_mtbf, first_phase, growth_rate, shortest if test_time is None else test_time)
    _expected(curve, MOST_EXPECTED)

    def outcome(time: float) -> Splan:
        mtbf, expected = float(curve.mtbf(time)), float(curve.expected_failures(time))
        counts, chances = _counts(expected)
        coefficients = np.array([time_terminated(int(count), confidence) for count in counts])
        passing = special.gammaincc(counts, counts**2 * requirement / (coefficients * expected * mtbf))
        return Splan(time, mtbf, expected, mtbf / requirement, min(1.0, float(chances @ passing)))

    if acceptance is None:
        return outcome(curve.test_time)
    checks.probability(acceptance, "acceptance")
    if outcome(shortest).acceptance >= acceptance:
        template = gettext_noop("The first phase alone gives this chance of acceptance: no growth is needed.")
        raise InvalidInput(template, argument="acceptance")
    stretch = math.log(MOST_EXPECTED * initial_mtbf / first_phase) / (1 - growth_rate)
    longest = math.exp(min(math.log(first_phase) + stretch, math.log(checks.LARGEST)))
    low = shortest
    while low < longest:
        high = min(2 * low, longest)
        if outcome(high).acceptance >= acceptance:
            return outcome(
                optimize.brentq(lambda t: outcome(t).acceptance - acceptance, low, high, xtol=low * 1e-12)
            )
        low = high
    template = gettext_noop(
        "No test of up to %(time)s has this chance of acceptance, and none may expect over %(most)s "
        "failures. The initial MTBF or the growth rate is too low for the requirement."
    )
    raise InvalidInput(template, argument="acceptance", time=figure(longest), most=figure(MOST_EXPECTED))


def threshold(
    initial_mtbf: float, first_phase: float, growth_rate: float, test_time: float, false_alarm: float = 0.1
) -> Threshold:
    """The Crow-AMSAA estimate at `test_time` that a test on plan falls below with chance `false_alarm`."""
    checks.probability(false_alarm, "false_alarm")
    curve = curve_until(initial_mtbf, first_phase, growth_rate, test_time)
    expected = _expected(curve, MOST_SIMULATED)
    counts, chances = _counts(expected)

    def excess(log_ratio: float) -> float:
        return float(chances @ special.gammainc(counts, counts**2 * math.exp(log_ratio))) - false_alarm

    ratio = expected * math.exp(optimize.brentq(excess, -30, 10, xtol=1e-13))
    return Threshold(curve.final_mtbf, expected, ratio * curve.final_mtbf)


def ssplan(
    subsystems: Sequence[IdealizedPlan | FixedTest],
    requirement: float,
    confidence: float = 0.8,
    runs: int = RUNS,
) -> Ssplan:
    """The chance that separate tests of subsystems in series demonstrate the system's requirement.

    Each simulated run pools the subsystems' estimates as one fixed test as long as the shortest. A growth
    test with n failures and estimate M counts as M·n/2 long. The seed is fixed, so the answer repeats.
    """
    entries(subsystems, MOST_SUBSYSTEMS, "subsystems")
    checks.positive(requirement, "requirement")
    checks.probability(confidence)
    runs = whole(runs, FEWEST_RUNS, MOST_RUNS, "runs")
    draw = np.random.default_rng(0)
    rate, shortest = np.zeros(runs), np.full(runs, np.inf)
    mtbfs, failures = [], []
    for number, subsystem in enumerate(subsystems):
        if isinstance(subsystem, FixedTest):
            mtbf = checks.positive(subsystem.mtbf, f"subsystems[{number}].mtbf")
            length = checks.positive(subsystem.test_time, f"subsystems[{number}].test_time")
            expected = _limited(length / mtbf, MOST_SIMULATED)
            rate += draw.poisson(expected, runs) / length
            shortest = np.minimum(shortest, length)
        else:
            mtbf, expected = subsystem.final_mtbf, _expected(subsystem, MOST_SIMULATED)
            possible, chances = _counts(expected)
            counts = draw.choice(possible, runs, p=chances)
            estimates = mtbf * expected * draw.gamma(counts) / counts**2
            rate += 1 / estimates
            shortest = np.minimum(shortest, estimates * counts / 2)
        mtbfs.append(mtbf)
        failures.append(expected)
    # The same as 2·TD/χ²(C, 2r+2) ≥ requirement, without a quantile for each run.
    acceptance = float(np.mean(special.gammainc(shortest * rate + 1, shortest / requirement) >= confidence))
    error = math.sqrt(acceptance * (1 - acceptance) / runs)
    return Ssplan(1 / sum(1 / mtbf for mtbf in mtbfs), tuple(mtbfs), tuple(failures), acceptance, error, runs)


def _expected(curve: IdealizedPlan, most: int) -> float:
    return _limited(float(curve.expected_failures(curve.test_time)), most)


def _limited(expected: float, most: int) -> float:
    if expected > most:
        template = gettext_noop("The test expects %(expected)s failures; this method takes at most %(most)s.")
        raise InvalidInput(template, argument="test_time", expected=figure(expected), most=figure(most))
    return expected


def _counts(expected: float) -> tuple[Floats, Floats]:
    """The likely counts of a Poisson test that has at least one failure, and their chances."""
    reach = 15 + 7 * math.sqrt(expected)
    counts = np.arange(max(1, int(expected - reach)), int(expected + reach), dtype=np.float64)
    return counts, special.softmax(counts * math.log(expected) - special.gammaln(counts + 1))
