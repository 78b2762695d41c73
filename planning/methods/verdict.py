"""The verdict on a programme against its requirement and plan. docs/verdict.md states the rules."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from growth.methods import Programme, checks
from growth.methods.checks import Floats
from growth.methods.demonstrated import Method, Tally, demonstrated, tally
from growth.methods.exponential import fewest_failures
from growth.methods.periods import Period, elapsed, growth_phases, total
from growth.methods.power_law import FEWEST_FAILURES

from .alarm import shortfall_alarm
from .demonstration import demonstration_length, failures_allowed_in
from .outlook import chance_of_meeting, length_to_meet
from .pm2 import Pm2Plan

WORTH_EXTENDING = 0.2  # the least chance of success for which running on is advised
RATIO_CONFIDENCE = 0.8  # a shortfall is sized by this lower bound on actual ÷ planned failures
VERY_EARLY = 0.05  # failures that the others lead one to expect by the time of the first

Verdict = Literal["not_started", "no_plan", "on_track", "behind", "extend", "redesign", "met"]
Rule = Literal["no_test_time", "estimate", "demonstration", "operational_test", "no_plan", "alarm", "plan"]
Criterion = Literal["point", "lower_bound"]


@dataclass(frozen=True)
class Monitor:
    """The verdict, the rule that gave it, and the figures behind it. Times are cumulative test time."""

    verdict: Verdict
    rule: Rule
    test_time: float  # that was judged: running after the last phase closed is left out
    failures: int  # in that time
    period_start: float
    period_failures: int
    demonstrated_mtbf: float | None
    planned_end: float | None
    limit: float | None = None
    judged_mtbf: float | None = None  # by the criterion, at the later of now and the planned end
    required_end: float | None = None
    best_chance: float | None = None
    allowed_failures: int | None = None
    hangs_on_early_failure: bool = False
    planned_mtbf: float | None = None
    expected_failures: float | None = None
    cusum: float | None = None
    cusum_limit: float | None = None
    alarm: bool = False
    shortfall_at: float | None = None
    shortfall_since: float | None = None  # from here on, while the alarm stands, there were
    shortfall_failures: int | None = None  # this many failures
    shortfall_expected: float | None = None  # against this many planned
    method: Method = "constant_rate"  # that gave the demonstrated MTBF
    at_zero: int = 0  # the period's failures at its time zero, which no curve can use
    developmental_failures: int = 0  # to set against `expected_failures`
    alarm_power: float | None = None  # one-shot: its chance of catching a programme at 60% of plan
    stage_goal: float | None = None  # under a Duane plan: the cumulative MTBF that this stage must reach


def monitor(
    programme: Programme,
    target_mtbf: float,
    confidence: float,
    plan: Pm2Plan | None = None,
    *,
    criterion: Criterion = "point",
    accepted_end: float | None = None,
    baselined_at: float | None = None,
    extension_limit: float = 0.5,
    extended_by: float = 0.0,
) -> Monitor:
    """Judge a programme.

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
    period = programme.current_period()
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
    )
    if period.end == 0:
        return result
    if programme.phases:
        unextended = total([phase.length for phase in growth_phases(programme.phases)]) - extended_by
        result = replace(
            result, limit=total([(plan.ends[-1] if plan else unextended) * (1 + extension_limit)])
        )
    if plan:
        result = _against_plan(result, programme, growing, plan, baselined_at)
    if period.operational:
        return _operational_test(
            replace(result, planned_mtbf=None), period, programme, target_mtbf, confidence
        )
    result = (
        _by_alarm(result, plan, target_mtbf) if plan else replace(result, verdict="no_plan", rule="no_plan")
    )
    if not period.last:
        return result

    # What the last period can still show outranks the plan.
    if counted.failures < FEWEST_FAILURES:
        return _by_demonstration(result, target_mtbf, confidence)
    bound = confidence if criterion == "lower_bound" else None
    judged = _by_estimate(result, counted, target_mtbf, bound)
    if (without := _without_very_early_failure(period, counted)) is not None:
        differs = _by_estimate(result, without, target_mtbf, bound).verdict != judged.verdict
        return replace(judged, hangs_on_early_failure=differs)
    return judged


def _against_plan(
    result: Monitor, programme: Programme, periods: list[Period], plan: Pm2Plan, baselined_at: float | None
) -> Monitor:
    """Add what the plan expects of the developmental periods, and the state of the shortfall alarm."""
    now, current = periods[-1].end, periods[-1].phases[-1]
    starts = programme.starts[: current + 1] or [0.0]
    developmental = [number for period in periods for number in period.phases]
    failures = programme.failures.where(np.isin(programme.failures.phases, developmental))

    def expected(time: ArrayLike) -> Floats:
        return plan.expected_failures(time, starts, programme.phases)

    origin = 0.0
    if baselined_at:
        origin = min(checks.positive(baselined_at, "baselined_at"), now)
        failures = failures.where(failures.times > origin)
    at_origin, expected_now = expected([origin, now]).tolist()
    alarm = shortfall_alarm(
        expected(failures.times) - at_origin,
        expected_now - at_origin,
        float(plan.expected_failures(plan.ends[-1])),
    )
    result = replace(
        result,
        planned_mtbf=plan.step(current) or float(plan.mtbf(now)),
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


def _by_alarm(result: Monitor, plan: Pm2Plan, target_mtbf: float) -> Monitor:
    failures, expected = result.shortfall_failures, result.shortfall_expected
    if failures is None:
        return replace(result, verdict="on_track", rule="plan")
    result = replace(result, verdict="redesign", rule="alarm")
    if not expected:
        return result
    ratio = max(1, fewest_failures(failures, RATIO_CONFIDENCE) / expected)
    reached = plan.time_to(target_mtbf * ratio)
    if reached is None:
        return result
    end = reached + plan.ends[-1] - plan.goal_time
    verdict: Verdict = "redesign"
    if _within(end, result.planned_end):
        verdict = "behind"
    elif _within(end, result.limit):
        verdict = "extend"
    return replace(result, verdict=verdict, required_end=end)


def _by_estimate(result: Monitor, counted: Tally, target_mtbf: float, bound: float | None) -> Monitor:
    start, now = result.period_start, result.test_time
    over = _within(result.planned_end, now)
    length = counted.length if over else elapsed(result.planned_end or now, start)
    best = counted.quiet_until(length).mtbf(bound).item()
    result = replace(result, judged_mtbf=best)
    if _within(target_mtbf, best):
        return replace(result, verdict="met", rule="estimate", required_end=None) if over else result

    needed = length_to_meet(counted, target_mtbf, bound, not_before=length)
    chance = 0.0
    if result.limit is not None and start + needed <= result.limit:
        # A hair past the root, so that rounding cannot fail the run with no further failure.
        lengths = (needed * (1 + 1e-9), max(needed, result.limit - start))
        chance = max(chance_of_meeting(counted, each, target_mtbf, bound) for each in lengths)
    hopeless = chance < WORTH_EXTENDING and (over or result.alarm)
    return replace(
        result,
        verdict="redesign" if hopeless else "extend",
        rule="estimate",
        required_end=start + needed,
        best_chance=chance,
    )


def _by_demonstration(result: Monitor, target_mtbf: float, confidence: float) -> Monitor:
    if not _within(result.planned_end, result.test_time):
        return result
    end = result.period_start + demonstration_length(target_mtbf, confidence, result.period_failures)
    result = replace(result, rule="demonstration", allowed_failures=result.period_failures)
    if _within(end, result.test_time):
        return replace(result, verdict="met", required_end=None)
    return replace(result, verdict="extend", required_end=end)


def _operational_test(
    result: Monitor, period: Period, programme: Programme, target_mtbf: float, confidence: float
) -> Monitor:
    """A fixed length with a fixed number of failures allowed, judged on its own failures alone."""
    phase = programme.phases[period.phases.start]
    end = total([period.start, phase.length])
    allowed = failures_allowed_in(phase, target_mtbf, confidence)
    result = replace(result, rule="operational_test", planned_end=end, allowed_failures=allowed)
    if allowed is None:  # planned too short to show anything: it must run on, with no failure
        end = period.start + demonstration_length(target_mtbf, confidence, 0)
    # Running on past the fixed length neither fails a passed test nor rescues a failed one.
    failures = int((period.failures.times <= elapsed(end, period.start) * (1 + 1e-12)).sum())
    result = replace(result, period_failures=failures)
    if failures > (allowed or 0):
        return replace(result, verdict="redesign")
    if _within(end, period.end):
        return replace(result, verdict="met")
    if allowed is None or phase.actual_end is not None:
        return replace(result, verdict="extend", required_end=end)
    return replace(result, verdict="on_track")


def _without_very_early_failure(period: Period, counted: Tally) -> Tally | None:
    """The tally with its first fitted failure counted only, if the rest make so early a failure unlikely.

    The fit takes logarithms, so one failure in the first minutes can pass for months of growth.
    """
    if not counted.has_curve:
        return None
    first = math.log(counted.length / float(period.failures.times[counted.at_zero]))
    rest = replace(counted, at_zero=counted.at_zero + 1, log_sum=max(0.0, counted.log_sum - first))
    expected_by_then = rest.fitted * np.exp(-first * rest.fitted / rest.log_sum) if rest.log_sum else 0.0
    return rest if expected_by_then < VERY_EARLY else None


def _within(value: float | None, limit: float | None) -> bool:
    """value ≤ limit, but for binary noise."""
    return value is not None and limit is not None and value <= limit * (1 + 1e-12)
