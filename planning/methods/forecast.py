"""The chance that a programme meets its target at its planned end, and passes the tests that follow."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from growth.methods.checks import Floats, Integers
from growth.methods.demonstrated import Tally, tally
from growth.methods.laws import POISSON, Law
from growth.methods.periods import configurations, elapsed, total
from growth.methods.power_law import FEWEST_FAILURES

from .demonstration import fixed_length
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
    """The finished design's failure rate in developmental conditions: a gamma, or for trials a beta."""

    failures: float
    exposure: float
    law: Law = POISSON

    def passes(self, length: float, allowed: int, degradation: float = 0.0) -> float:
        """The chance of at most `allowed` failures in `length`."""
        if allowed < 0 or length <= 0:
            return float(allowed >= 0)
        return self.law.passing_after(self.failures, self.exposure * (1 - degradation), allowed, length)


@dataclass(frozen=True)
class _Runs:
    judged: Floats  # each run's figure at the end of development
    rates: Floats  # and its true failure rate on leaving it
    basis: Literal["failures", "plan"]


def forecast(situation: Situation, *, as_planned: bool = False) -> Forecast | None:
    """None where there is no planned end, or neither test time nor a plan to go by.

    `as_planned` takes the plan to be right on average, as a plan just refitted to the failures is.
    """
    phases, period = situation.programme.phases, situation.programme.current_period()
    tests = [n for n, phase in enumerate(phases) if phase.operational and phase.judged and phase.degraded]
    operational = _passes(situation, tests[-1]) if tests else None
    # A refitted plan is asked about the development that it adds, not about the test that called for it.
    if period.operational and (situation.programme.finished or not as_planned):
        chance = (
            operational if tests[-1:] == [period.phases.start] else _passes(situation, period.phases.start)
        )
        phase, target = phases[period.phases.start], situation.target_mtbf
        test = fixed_length(phase, period, target, situation.confidence, situation.law)
        end = total([period.start, test.planned])
        return None if chance is None else Forecast(end, chance, None, None, "failures", operational)
    runs = _simulate(situation, as_planned)
    if runs is None:
        return None
    median, safe = np.quantile(runs.judged, [0.5, 0.2]).tolist()
    chance = float((runs.judged >= situation.target_mtbf * (1 - 1e-12)).mean())
    return Forecast(situation.expected_end, chance, median, safe, runs.basis, operational)


def belief(situation: Situation) -> Belief | None:
    """Development's forecast of the failure rate, updated by the fixed-length tests run since it ended."""
    runs = _simulate(situation)
    if runs is None:
        return None
    failures, rate = situation.law.as_evidence(runs.rates)
    after = situation.growth_period.phases.start if situation.programme.finished else math.inf
    since = [period for period in situation.periods if period.judged and period.phases.start > after]
    if any(period.length or len(period.failures) for period in since):
        failures = min(failures, CARRIED_FAILURES)
    exposure = sum(period.length / (1 - _degradation(situation, period.phases.start)) for period in since)
    seen = sum(len(period.failures) for period in since)
    return Belief(failures + seen, failures / rate + exposure, situation.law)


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
    period, plan, finished = situation.growth_period, situation.plan_ahead, situation.programme.finished
    end = period.end if finished else situation.expected_end
    counted, last = tally(period), period.last
    start = period.start if last else _last_start(situation)
    length = max(elapsed(end, start), counted.length if last else 0.0)
    if length <= 0:
        return None
    method = situation.final_method
    judged = period if last else period.until(-1)  # a period yet to come has nothing in it
    base = tally(judged, method).quiet_until(length)

    if last and counted.failures >= FEWEST_FAILURES and counted.length > 0 and not as_planned:
        # A trend is followed if fixes go in now, or will before the end.
        trend = replace(counted, method=method) if base.wants_curve else counted
        further, logs, rates = continued(trend, length)
        if plan:  # fixes at a CAP that no developmental testing follows
            tested = plan.with_phases(plan.phases[: period.phases.stop]) if finished else plan
            rates = rates * tested.last_tested_mtbf / plan.levels[-1]
        return _Runs(judged_mtbf(situation, base, further, logs), rates, "failures")

    random, law = np.random.default_rng(SEED), situation.law
    grid = law.edges(min(max(start, period.end), end), end, 200)
    if plan:
        # Actual ÷ planned failures, taken as 1 with the weight of one failure before there is any evidence.
        seen, planned = situation.verdict.developmental_failures, situation.verdict.expected_failures or 0.0
        tested_for = sum(each.length for each in situation.periods if not each.operational)
        mean_mtbf = tested_for / planned if planned else plan.initial_mtbf
        expected = seen + 1 if as_planned else planned + 1
        scale = law.draw_expected(random, seen + 1, expected * mean_mtbf, RUNS) / expected
        weights, final_rate = np.diff(plan.expected_failures(grid)).clip(0), 1 / plan.final_mtbf
    elif counted.length > 0:
        # Jeffreys' prior, and no more growth.
        exposure = counted.length + law.step
        scale = law.draw_expected(random, counted.failures + 0.5, exposure, RUNS) / exposure
        weights, final_rate = np.diff(grid), 1.0
    else:
        return None
    further = law.draw_failures(random, scale * weights.sum(), end - grid[0])
    middles, narrowing = (grid[1:] + grid[:-1]) / 2 - start, law.narrowing(further, end - grid[0])
    logs = _log_sums(random, further, weights, middles, length, narrowing)
    rates = np.minimum(scale * final_rate, law.highest_rate)
    return _Runs(judged_mtbf(situation, base, further, logs), rates, "plan" if plan else "failures")


def _last_start(situation: Situation) -> float:
    phases = situation.expected_phases
    last = [group for group in configurations(phases) if not phases[group.start].operational][-1]
    return total([phase.length for phase in phases[: last.start]])


def _log_sums(
    random: np.random.Generator,
    counts: Integers,
    weights: Floats,
    times: Floats,
    length: float,
    narrowing: Floats,
) -> Floats:
    """Σ ln(length/t) over each run's failures, at `times` by `weights`: a gamma with its moments."""
    if weights.sum() <= 0:
        return np.zeros(RUNS)
    terms = np.log(length / times)
    mean = float(np.average(terms, weights=weights))
    variance = float(np.average((terms - mean) ** 2, weights=weights))
    if mean <= 0 or variance <= 0:
        return np.asarray(counts * max(mean, 0.0))
    sums = random.gamma(counts * mean**2 / variance, variance / mean)
    return np.asarray(sums + (1 - narrowing) * (counts * mean - sums))


def _degradation(situation: Situation, phase: int) -> float:
    return situation.degradation if situation.programme.phases[phase].degraded else 0.0


def _passes(situation: Situation, number: int) -> float | None:
    """The chance of passing a fixed-length test, for the design as it will be, or was, in that phase."""
    phase = situation.programme.phases[number]
    period = next((each for each in situation.periods if each.phases.start == number), None)
    test = fixed_length(phase, period, situation.target_mtbf, situation.confidence, situation.law)
    # One that was planned too short passes only by having run on.
    if test.to_spare < 0 or test.over or test.allowed is None or phase.actual_end is not None:
        return float(test.to_spare >= 0 and test.over)
    known, left = belief(situation.up_to(number)), test.needed - (period.length if period else 0.0)
    return known.passes(left, test.to_spare, _degradation(situation, number)) if known else None
