"""What a new plan would need to reach the target, once it is refitted to the failures so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from growth.methods import InvalidInput, Phase
from growth.methods.periods import growth_phases, total
from growth.methods.power_law import FEWEST_FAILURES

from .forecast import belief, forecast
from .plans import TrialsPlan
from .pm2 import Pm2Plan
from .situation import Situation

Change = Literal["fef", "ms", "cap"]
ModesPlan = Pm2Plan | TrialsPlan  # the models with a management strategy and a fix effectiveness


@dataclass(frozen=True)
class Redesign:
    change: Change
    needed: float  # fix effectiveness or management strategy; with an added CAP, the former
    plan: ModesPlan | None = None  # None if that is out of reach
    phases: tuple[Phase, ...] = ()
    added_phase: int | None = None
    chance: float | None = None


def redesigns(situation: Situation) -> list[Redesign]:
    """The curve finds modes as fast, but starts lower by the ratio of actual to planned failures."""
    plan, result, period = situation.plan_ahead, situation.verdict, situation.growth_period
    if not isinstance(plan, ModesPlan) or not result.expected_failures or not situation.programme.phases:
        return []
    plan = plan.worse_by(_shortfall(situation))

    found = []
    fixes_to_come = not period.last or (period.strategy == "test-fix-test" and period.end < plan.ends[-1])
    removable = plan.removable(situation.target_mtbf, plan.last_tested_time)
    if fixes_to_come and plan.ms * plan.fef < removable < math.inf:
        fef, ms = _up(removable / plan.ms), _up(removable / plan.fef)
        found.append(_draft(situation, "fef", fef, plan, situation.expected_phases))
        found.append(_draft(situation, "ms", ms, plan, situation.expected_phases))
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
            ratios.append(plan.final_mtbf * known.failures / known.exposure)
    return max([1.0, *ratios])


def _added_cap(situation: Situation, plan: ModesPlan) -> Redesign:
    """A CAP after all that is planned or run, and then a phase that shows what it bought."""
    phases, target = list(situation.expected_phases), situation.target_mtbf
    place = max(len(plan.phases), situation.periods[-1].phases.stop)
    law, cut_off = situation.law, total([phase.length for phase in phases[:place]])
    # On the curve in trials, the fixes of one trial show at the next.
    enough = None if (reached := plan.time_to(target)) is None else reached - law.step
    last = replace(phases[place - 1], cap=True, lag=0.0)
    can_run_on = last.actual_end is None and not last.operational
    if can_run_on and enough is not None and cut_off < enough <= (situation.verdict.limit or 0):
        last, cut_off = replace(last, length=law.round_up(last.length + enough - cut_off)), enough
    fef = max(plan.fef, _up(plan.removable(target, cut_off + law.step) / plan.ms))
    length = law.round_up(law.demonstration_length(target, situation.confidence, FEWEST_FAILURES - 1))
    phases[place - 1 : place] = [last, Phase(length, "test-find-test")]
    return replace(_draft(situation, "cap", fef, plan, phases), added_phase=place)


def _draft(
    situation: Situation, change: Change, needed: float, curve: ModesPlan, phases: Sequence[Phase]
) -> Redesign:
    try:
        curve = curve.assuming(**{"ms" if change == "ms" else "fef": needed})
        plan = curve.with_phases(growth_phases(phases)).redrawn(phases, situation.target_mtbf)
    except InvalidInput:  # such as a share above 1, or a phase that ended before its lag began
        return Redesign(change, needed)
    programme = replace(situation.programme, phases=tuple(phases))
    ahead = forecast(replace(situation, programme=programme, plan=plan), as_planned=True)
    return Redesign(change, needed, plan, tuple(phases), chance=ahead.chance if ahead else None)


def _up(share: float) -> float:
    return math.ceil(round(share * 100, 9)) / 100
