"""A programme against its plan: the state of the alarm, and the end that a shortfall calls for."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from growth.methods import Programme, checks
from growth.methods.checks import Floats
from growth.methods.periods import Period, growth_phases, total
from growth.methods.working_times import places

from .alarm import alarm_limit, shortfall_alarm
from .plans import GrowthPlan, StagesPlan
from .ruling import Monitor, Verdict, within

RATIO_CONFIDENCE = 0.8  # a shortfall is sized by this lower bound on actual ÷ planned failures


def against_plan(
    result: Monitor, programme: Programme, periods: list[Period], plan: GrowthPlan, baselined_at: float | None
) -> Monitor:
    """Add what the plan expects of the developmental periods, and the state of the shortfall alarm."""
    now, current = periods[-1].end, periods[-1].phases[-1]
    starts = programme.starts[: current + 1] or [0.0]
    developmental = [number for period in periods for number in period.phases]
    failures = replace(programme.failures, earliest=programme.window_starts)
    failures = failures.where(np.isin(failures.phases, developmental))

    def expected(time: ArrayLike) -> Floats:
        return plan.expected_failures(time, starts, programme.phases)

    origin = 0.0
    if baselined_at:
        origin = min(checks.positive(baselined_at, "baselined_at"), now)
        failures = failures.where(failures.times > origin)
    at_origin, expected_now = expected([origin, now]).tolist()
    marks = expected(failures.times)
    if failures.earliest is not None and (failures.earliest < failures.times).any():
        # A window's failures come evenly through it, the last at its end. Were they all to come there,
        # after the sum had rested at zero, any large count would start the alarm.
        numbers, counts = places(failures.earliest, failures.times)
        marks = marks - (marks - expected(failures.earliest)) * (1 - numbers / counts)
        order = np.argsort(marks, kind="stable")
        order = order[marks[order] >= at_origin]
        failures, marks = failures.where(order), marks[order]
    alarm = shortfall_alarm(marks - at_origin, expected_now - at_origin, alarm_limit(plan))
    stage = plan.stages.get(current) if isinstance(plan, StagesPlan) else None
    result = replace(
        result,
        planned_mtbf=plan.step(current) or float(stage.mtbf(now - starts[-1]) if stage else plan.mtbf(now)),
        expected_failures=expected_now,
        cusum=alarm.cusum,
        cusum_limit=alarm.limit,
        alarm=alarm.standing,
        shortfall_at=None if alarm.first_started is None else float(failures.times[alarm.first_started]),
    )
    if not alarm.standing:
        return result
    began = next(period for period in periods if int(failures.phases[alarm.left_zero]) in period.phases)
    # A period is one configuration, so all of it sizes the shortfall, even from before a new baseline.
    return replace(
        result,
        shortfall_since=began.start,
        shortfall_failures=sum(len(each.failures) for each in periods if each.phases[0] >= began.phases[0]),
        shortfall_expected=expected_now - float(expected(began.start)),
    )


def by_alarm(
    result: Monitor, programme: Programme, periods: list[Period], plan: GrowthPlan, target_mtbf: float
) -> Monitor:
    failures, expected = result.shortfall_failures, result.shortfall_expected
    if failures is None:
        return replace(result, verdict="on_track", rule="plan")
    result = replace(result, verdict="redesign", rule="alarm")
    if not expected:
        return result
    length = sum(period.length for period in periods if period.start >= (result.shortfall_since or 0))
    ratio = max(1, plan.law.fewest_failures(failures, length, RATIO_CONFIDENCE) / expected)
    current = periods[-1].phases[-1]
    if isinstance(plan, StagesPlan) and (stage := plan.stages.get(current)):
        goal = target_mtbf if periods[-1].last else stage.goal_mtbf
        reached = stage.time_to(min(goal * ratio, checks.LARGEST))
        rest = periods[-1].start + planned_after(programme, current)
    else:
        reached, rest = plan.time_to(target_mtbf * ratio), plan.ends[-1] - plan.goal_time
    if reached is None:
        return result
    end = reached + rest
    verdict: Verdict = "redesign"
    if within(end, result.planned_end):
        verdict = "behind"
    elif within(end, result.limit):
        verdict = "extend"
    return replace(result, verdict=verdict, required_end=end)


def planned_after(programme: Programme, phase: int) -> float:
    """The developmental testing that is planned to follow a phase."""
    return total([each.length for each in growth_phases(programme.phases)[phase + 1 :]])
