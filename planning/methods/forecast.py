"""The chance that a programme meets its target at its planned end, and passes the tests that follow."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from growth.methods.checks import Floats
from growth.methods.demonstrated import Tally, tally
from growth.methods.periods import configurations, elapsed, total
from growth.methods.power_law import FEWEST_FAILURES

from .demonstration import failures_allowed_in
from .outlook import RUNS, SEED, continued
from .situation import Situation

# Development counts for at most this many failures once a fixed-length test has evidence of its own,
# because the degradation between the two is only assumed.
CARRIED_FAILURES = 10


@dataclass(frozen=True)
class Forecast:
    end: float
    chance: float  # of the verdict `met` at that end
    mtbf: float | None  # the median of the figure that will be judged then
    safe_mtbf: float | None  # which four runs in five reach
    basis: Literal["failures", "plan"]
    operational_chance: float | None = None  # of passing the last operational test, where there is one


@dataclass(frozen=True)
class Belief:
    """What is known of the finished design's failure rate in developmental conditions: a gamma distribution."""

    failures: float
    exposure: float

    def passes(self, length: float, allowed: int) -> float:
        """The chance of at most `allowed` failures in `length`, which is negative binomial."""
        if allowed < 0 or length <= 0:
            return float(allowed >= 0)
        return float(special.betainc(self.failures, allowed + 1, self.exposure / (self.exposure + length)))


@dataclass(frozen=True)
class _Runs:
    judged: Floats  # each run's figure at the end of development
    rates: Floats  # and its true failure rate on leaving it
    basis: Literal["failures", "plan"]


def forecast(situation: Situation, *, as_planned: bool = False) -> Forecast | None:
    """None where there is no planned end, or neither test time nor a plan to go by.

    `as_planned` takes the plan to be right on average, as a plan just refitted to the failures is.
    """
    runs = _simulate(situation, as_planned)
    if runs is None:
        return None
    phases, period = situation.programme.phases, situation.programme.current_period()
    known = _belief(situation, runs)
    tests = [n for n, phase in enumerate(phases) if phase.operational and phase.judged and phase.degraded]
    operational = _passes(situation, known, tests[-1]) if tests else None
    if period.operational:
        end = total([period.start, phases[period.phases.start].length])
        return Forecast(
            end, _passes(situation, known, period.phases.start), None, None, "failures", operational
        )
    median, safe = np.quantile(runs.judged, [0.5, 0.2]).tolist()
    chance = float((runs.judged >= situation.target_mtbf * (1 - 1e-12)).mean())
    return Forecast(situation.expected_end, chance, median, safe, runs.basis, operational)


def belief(situation: Situation) -> Belief | None:
    runs = _simulate(situation)
    return runs and _belief(situation, runs)


def judged_mtbf(
    situation: Situation, counted: Tally, further: ArrayLike = 0, logs: ArrayLike = 0.0
) -> Floats:
    """The figure that the verdict sets against the target: with under three failures, a lower bound."""
    further, logs = np.broadcast_arrays(np.atleast_1d(further), logs)
    few = counted.failures + further < FEWEST_FAILURES
    judged = np.empty(few.shape)
    judged[few] = counted.mtbf(situation.confidence, further[few], logs[few])
    judged[~few] = counted.mtbf(situation.bound, further[~few], logs[~few])
    return judged


def _simulate(situation: Situation, as_planned: bool = False) -> _Runs | None:
    if not situation.programme.phases:
        return None
    period, plan = situation.growth_period, situation.plan_ahead
    counted, end = tally(period), situation.expected_end
    phases = situation.expected_phases
    last = [group for group in configurations(phases) if not phases[group.start].operational][-1]
    start = total([phase.length for phase in phases[: last.start]])
    length = elapsed(end, start)
    if length <= 0:
        return None

    if period.last and counted.failures >= FEWEST_FAILURES and counted.length > 0 and not as_planned:
        length = max(length, counted.length)
        further, logs, rates = continued(counted, length)
        untested_fixes = plan.last_tested_mtbf / plan.levels[-1] if plan else 1.0
        return _Runs(
            judged_mtbf(situation, counted.quiet_until(length), further, logs),
            rates * untested_fixes,
            "failures",
        )

    random = np.random.default_rng(SEED)
    method = "crow_amsaa" if phases[last[-1]].strategy == "test-fix-test" else "constant_rate"
    base = counted.quiet_until(length) if period.last else Tally(method, 0, 0, 0.0, length)  # type: ignore[arg-type]
    grid = np.linspace(max(start, period.end), end, 201)
    if plan:
        # Actual ÷ planned failures, taken as 1 with the weight of one failure before there is any evidence.
        seen, planned = situation.verdict.developmental_failures, situation.verdict.expected_failures or 0.0
        scale = random.gamma(seen + 1, size=RUNS) / (seen + 1 if as_planned else planned + 1)
        weights, final_rate = np.diff(plan.expected_failures(grid)), 1 / plan.levels[-1]
    elif counted.length > 0:
        scale = (
            random.gamma(counted.failures + 0.5, size=RUNS) / counted.length
        )  # Jeffreys, and no more growth
        weights, final_rate = np.diff(grid), 1.0
    else:
        return None
    further = random.poisson(np.minimum(scale * weights.sum(), 1e15))
    logs = _log_sums(random, further, weights, (grid[1:] + grid[:-1]) / 2 - start, length)
    return _Runs(
        judged_mtbf(situation, base, further, logs), scale * final_rate, "plan" if plan else "failures"
    )


def _log_sums(
    random: np.random.Generator, counts: ArrayLike, weights: Floats, times: Floats, length: float
) -> Floats:
    """Σ ln(length/t) over each run's failures, which fall at `times` by `weights`: a gamma with its moments."""
    if weights.sum() <= 0:
        return np.zeros(RUNS)
    terms = np.log(length / times)
    mean = float(np.average(terms, weights=weights))
    variance = float(np.average((terms - mean) ** 2, weights=weights))
    if mean <= 0 or variance <= 0:
        return np.zeros(RUNS)
    return np.asarray(random.gamma(np.asarray(counts) * mean**2 / variance, variance / mean))


def _belief(situation: Situation, runs: _Runs) -> Belief:
    logs = np.log(np.maximum(runs.rates, 1e-300))
    failures = 1 / float(logs.var()) + 0.5  # the shape whose logarithm has that variance
    rate = failures * math.exp(float(logs.mean()) - special.digamma(failures))
    since = [
        period
        for period in situation.periods
        if period.judged
        and period.phases.start > situation.growth_period.phases.start
        and situation.programme.finished
    ]
    if since:
        failures = min(failures, CARRIED_FAILURES)
    exposure = sum(_exposure(situation, period.phases.start, period.length) for period in since)
    return Belief(failures + sum(len(period.failures) for period in since), failures / rate + exposure)


def _exposure(situation: Situation, phase: int, length: float) -> float:
    """The developmental test time that brings as many failures as `length` of this phase."""
    return length / (1 - situation.degradation) if situation.programme.phases[phase].degraded else length


def _passes(situation: Situation, known: Belief, number: int) -> float:
    phase = situation.programme.phases[number]
    allowed = failures_allowed_in(phase, situation.target_mtbf, situation.confidence)
    period = next((each for each in situation.periods if each.phases.start == number), None)
    left = phase.length - (period.length if period else 0.0)
    if allowed is None or (phase.actual_end is not None and left > phase.length * 1e-12):
        return 0.0  # too short to show the target
    seen = int((period.failures.times <= phase.length * (1 + 1e-12)).sum()) if period else 0
    return known.passes(_exposure(situation, number, left), allowed - seen)
