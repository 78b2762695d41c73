"""The verdict on a programme against its requirement and plan. docs/verdict.md states the rules."""

from dataclasses import replace
from typing import get_args

import numpy as np

from growth.methods import InvalidInput, Programme, checks
from growth.methods.demonstrated import Tally, demonstrated, tally
from growth.methods.errors import gettext_noop
from growth.methods.laws import Law
from growth.methods.periods import Period, elapsed, growth_phases, total
from growth.methods.power_law import FEWEST_FAILURES

from .alarm import alarm_power
from .demonstration import fixed_length
from .outlook import chance_of_meeting, length_to_meet
from .plans import GrowthPlan, StagesPlan
from .pm2_trials import Pm2DiscretePlan
from .ruling import Criterion, Monitor, Rule, Verdict, within
from .shortfall import against_plan, by_alarm, planned_after
from .trials_plan import TrialsPlan

__all__ = ["Criterion", "Monitor", "Rule", "Verdict", "monitor"]

WORTH_EXTENDING = 0.2  # the least chance of success for which running on is advised
VERY_EARLY = 0.05  # failures that the others lead one to expect by the time of the first


def monitor(
    programme: Programme,
    target_mtbf: float,
    confidence: float,
    plan: GrowthPlan | Pm2DiscretePlan | None = None,
    *,
    criterion: Criterion = "point",
    accepted_end: float | None = None,
    baselined_at: float | None = None,
    extension_limit: float = 0.5,
    extended_by: float = 0.0,
) -> Monitor:
    """Judge a programme, against a plan from `pm2_continuous` or `pm2_discrete` if there is one.

    In trials, every MTBF given or returned is the mean trials between failures, 1/(1 - reliability).
    `accepted_end` replaces the planned end until the last developmental phase is closed.
    `baselined_at` is the test time at which `plan` replaced an earlier one, which restarts the alarm.
    `extension_limit` is the share of the baselined length by which the test may be extended.
    `extended_by` is how much of the phases' lengths is accepted extension, which moves no limit.
    """
    checks.positive(target_mtbf, "target_mtbf")
    checks.probability(confidence)
    checks.not_negative(extension_limit, "extension_limit")
    checks.one_of(criterion, get_args(Criterion), "criterion")
    if accepted_end is not None:
        checks.positive(accepted_end, "accepted_end")
    plan = TrialsPlan(plan) if isinstance(plan, Pm2DiscretePlan) else plan
    _check_kind(programme, target_mtbf, plan)
    period, law = programme.current_period(), programme.law
    periods = [each for each in programme.periods() if each.phases.start <= period.phases.start]
    growing = [each for each in periods if not each.operational]
    counted = tally(period)
    shown = demonstrated(counted, confidence)
    result = Monitor(
        verdict="not_started",
        rule="no_test_time",
        test_time=period.end,
        failures=sum(len(each.failures) for each in periods),
        period_start=period.start,
        period_failures=counted.failures,
        demonstrated_mtbf=shown.mtbf,
        planned_end=programme.planned_end if accepted_end is None or programme.finished else accepted_end,
        method=shown.method,
        at_zero=counted.at_zero,
        developmental_failures=sum(len(each.failures) for each in growing),
        alarm_power=alarm_power(plan) if plan and programme.one_shot else None,
    )
    stage = plan.stages.get(period.phases[-1]) if isinstance(plan, StagesPlan) else None
    result = replace(result, stage_goal=stage.goal_mtbf if stage and not period.operational else None)
    if period.end == 0:
        return result
    if programme.phases:
        unextended = total([phase.length for phase in growth_phases(programme.phases)]) - extended_by
        limit = total([(plan.ends[-1] if plan else unextended) * (1 + extension_limit)])
        result = replace(result, limit=law.at_most(limit))
    if plan:
        result = against_plan(result, programme, growing, plan, baselined_at)
    if period.operational:
        return _operational_test(
            replace(result, planned_mtbf=None), period, programme, target_mtbf, confidence
        )
    if plan:
        result = by_alarm(result, programme, growing, plan, target_mtbf)
    else:
        result = replace(result, verdict="no_plan", rule="no_plan")
    bound = confidence if criterion == "lower_bound" else None
    if not period.last:
        return _by_stage_goal(result, programme, period, counted)

    # What the last period can still show outranks the plan.
    if counted.failures < FEWEST_FAILURES:
        return _by_demonstration(result, target_mtbf, confidence, law)
    judged = _by_estimate(result, counted, target_mtbf, bound)
    if (without := _without_very_early_failure(period, counted)) is not None:
        differs = _by_estimate(result, without, target_mtbf, bound).verdict != judged.verdict
        return replace(judged, hangs_on_early_failure=differs)
    return judged


def _check_kind(programme: Programme, target_mtbf: float, plan: GrowthPlan | None) -> None:
    if plan and plan.law != programme.law:
        template = gettext_noop("The plan and the test must both be in trials, or both in test time.")
        raise InvalidInput(template, argument="plan")
    if isinstance(plan, StagesPlan) and not programme.cumulative:
        template = gettext_noop("A Duane plan is judged on cumulative MTBF, so the programme must be too.")
        raise InvalidInput(template, argument="plan")
    if programme.one_shot and not 1 < target_mtbf <= 1.001e9:
        template = gettext_noop(
            "The target reliability must be above 0, and at most 0.999999999. As an MTBF, it is 1/(1 - R)."
        )
        raise InvalidInput(template, argument="target_mtbf")


def _by_estimate(result: Monitor, counted: Tally, target_mtbf: float, bound: float | None) -> Monitor:
    start, now = result.period_start, result.test_time
    over = within(result.planned_end, now)
    length = counted.length if over else elapsed(result.planned_end or now, start)
    best = counted.quiet_until(length).mtbf(bound).item()
    result = replace(result, judged_mtbf=best)
    if within(target_mtbf, best):
        return replace(result, verdict="met", rule="estimate", required_end=None) if over else result

    needed = length_to_meet(counted, target_mtbf, bound, not_before=length)
    chance = 0.0
    if result.limit is not None and start + needed <= result.limit:
        # A hair past the root, so that rounding cannot fail the run with no further failure.
        lengths = (needed if counted.law.step else needed * (1 + 1e-9), max(needed, result.limit - start))
        chance = max(chance_of_meeting(counted, each, target_mtbf, bound) for each in lengths)
    hopeless = chance < WORTH_EXTENDING and (over or result.alarm)
    return replace(
        result,
        verdict="redesign" if hopeless else "extend",
        rule="estimate",
        required_end=start + needed,
        best_chance=chance,
    )


def _by_stage_goal(result: Monitor, programme: Programme, period: Period, counted: Tally) -> Monitor:
    """An open Duane stage before the last is judged as if it were the last, on its own goal and end."""
    current, end, limit = period.phases[-1], result.planned_end, result.limit
    if result.stage_goal is None or end is None or limit is None or counted.failures < FEWEST_FAILURES:
        return result
    if programme.phases[current].actual_end is not None:
        return result
    rest = planned_after(programme, current)
    alone = replace(result, planned_end=elapsed(end, rest), limit=limit - rest)
    judged = _by_estimate(alone, counted, result.stage_goal, None)
    if judged.best_chance is None or judged.required_end is None:  # it can still reach its goal, or has
        if judged.verdict == "met":
            result = replace(result, verdict="on_track", rule="plan", required_end=None)
        return replace(result, judged_mtbf=judged.judged_mtbf)
    return replace(judged, planned_end=end, limit=limit, required_end=judged.required_end + rest)


def _by_demonstration(result: Monitor, target_mtbf: float, confidence: float, law: Law) -> Monitor:
    if not within(result.planned_end, result.test_time):
        return result
    end = result.period_start + law.demonstration_length(target_mtbf, confidence, result.period_failures)
    result = replace(result, rule="demonstration", allowed_failures=result.period_failures)
    if within(end, result.test_time):
        return replace(result, verdict="met", required_end=None)
    return replace(result, verdict="extend", required_end=end)


def _operational_test(
    result: Monitor, period: Period, programme: Programme, target_mtbf: float, confidence: float
) -> Monitor:
    """A fixed length with a fixed number of failures allowed, judged on its own failures alone."""
    phase = programme.phases[period.phases.start]
    test = fixed_length(phase, period, target_mtbf, confidence, programme.law)
    result = replace(
        result,
        rule="operational_test",
        planned_end=total([period.start, test.planned]),
        allowed_failures=test.allowed,
        period_failures=test.failures,
    )
    if test.to_spare < 0:
        return replace(result, verdict="redesign")
    if test.over:
        return replace(result, verdict="met")
    if test.allowed is None or phase.actual_end is not None:
        return replace(result, verdict="extend", required_end=total([period.start, test.needed]))
    return replace(result, verdict="on_track")


def _without_very_early_failure(period: Period, counted: Tally) -> Tally | None:
    """The tally with its first fitted failure counted only, if the rest make so early a failure unlikely.

    The fit takes logarithms, so one failure in the first minutes can pass for months of growth.
    """
    if not counted.has_curve:
        return None
    known = period.failures.times if period.failures.latest is None else period.failures.latest
    time = float(known[known > 0].min())
    first, rest = np.log(counted.length / time), counted.without_first(time)
    expected_by_then = rest.fitted * np.exp(-first * rest.fitted / rest.log_sum) if rest.log_sum else 0.0
    return rest if expected_by_then < VERY_EARLY else None
