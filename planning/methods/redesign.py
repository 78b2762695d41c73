"""What a new plan would need to reach the target, once it is refitted to the failures so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fracas.figures import ceiling
from growth.methods import InvalidInput, Phase
from growth.methods.periods import growth_phases, total
from growth.methods.power_law import FEWEST_FAILURES

from .demonstration import demonstration_length
from .forecast import belief, forecast
from .pm2 import Pm2Plan, pm2_continuous
from .situation import Situation

Change = Literal["fef", "ms", "cap"]


@dataclass(frozen=True)
class Redesign:
    change: Change
    needed: float  # fix effectiveness or management strategy; with an added CAP, the former
    plan: Pm2Plan | None = None  # None if that is out of reach
    phases: tuple[Phase, ...] = ()
    added_phase: int | None = None
    chance: float | None = None


def redesigns(situation: Situation) -> list[Redesign]:
    """The curve finds modes as fast, but starts lower by the ratio of actual to planned failures."""
    plan, result, period = situation.plan_ahead, situation.verdict, situation.growth_period
    if plan is None or not result.expected_failures or not situation.programme.phases:
        return []
    plan = replace(plan, initial_mtbf=float(f"{plan.initial_mtbf / _shortfall(situation):.3g}"))

    found = []
    fixes_to_come = not period.last or (period.strategy == "test-fix-test" and period.end < plan.ends[-1])
    removable = _removable(plan, situation.target_mtbf, plan.last_tested_time)
    if fixes_to_come and plan.ms * plan.fef < removable < math.inf:
        fef, ms = _up(removable / plan.ms), _up(removable / plan.fef)
        found.append(_draft(situation, "fef", fef, replace(plan, fef=fef), situation.expected_phases))
        found.append(_draft(situation, "ms", ms, replace(plan, ms=ms), situation.expected_phases))
    return [*found, _added_cap(situation, plan)]


def _shortfall(situation: Situation) -> float:
    """Actual ÷ planned failure rate: the worst view, lest a good start hide a recent shortfall."""
    result, period = situation.verdict, situation.programme.current_period()
    counts = [
        (result.developmental_failures, result.expected_failures),
        (result.shortfall_failures, result.shortfall_expected),
    ]
    ratios = [seen / planned for seen, planned in counts if seen and planned]
    if period.operational:
        tested = situation.up_to(period.phases.start)
        if (known := belief(tested)) and (plan := tested.plan_ahead):
            ratios.append(plan.levels[-1] * known.failures / known.exposure)
    return max([1.0, *ratios])


def _added_cap(situation: Situation, plan: Pm2Plan) -> Redesign:
    """A CAP after all that is planned or run, and then a phase that shows what it bought."""
    phases, target = list(situation.expected_phases), situation.target_mtbf
    place = max(len(plan.phases), situation.periods[-1].phases.stop)
    cut_off, enough = total([phase.length for phase in phases[:place]]), plan.time_to(target)
    last = replace(phases[place - 1], cap=True, lag=0.0)
    can_run_on = last.actual_end is None and not last.operational
    if can_run_on and enough is not None and cut_off < enough <= (situation.verdict.limit or 0):
        last, cut_off = replace(last, length=ceiling(last.length + enough - cut_off)), enough
    fef = max(plan.fef, _up(_removable(plan, target, cut_off) / plan.ms))
    length = ceiling(demonstration_length(target, situation.confidence, FEWEST_FAILURES - 1))
    phases[place - 1 : place] = [last, Phase(length, "test-find-test")]
    return replace(_draft(situation, "cap", fef, replace(plan, fef=fef), phases), added_phase=place)


def _draft(
    situation: Situation, change: Change, needed: float, curve: Pm2Plan, phases: Sequence[Phase]
) -> Redesign:
    if needed > 1 or curve.ms * curve.fef >= 1:
        return Redesign(change, needed)
    goal = ceiling(replace(curve, phases=tuple(growth_phases(phases))).levels[-1])
    try:
        plan = pm2_continuous(curve.initial_mtbf, goal, curve.ms, curve.fef, phases, situation.target_mtbf)
    except InvalidInput:  # such as a phase that ended before its lag began
        return Redesign(change, needed)
    programme = replace(situation.programme, phases=tuple(phases))
    ahead = forecast(replace(situation, programme=programme, plan=plan), as_planned=True)
    return Redesign(change, needed, plan, tuple(phases), chance=ahead.chance if ahead else None)


def _removable(plan: Pm2Plan, target_mtbf: float, time: float) -> float:
    """The MS·d with which the curve reaches the target at `time`."""
    surfaced = float(plan.fraction_surfaced(time))
    return (1 - plan.initial_mtbf / target_mtbf) / surfaced if surfaced > 0 else math.inf


def _up(share: float) -> float:
    return math.ceil(round(share * 100, 9)) / 100
