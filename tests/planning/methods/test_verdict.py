from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracas.figures import rounded_up
from growth.methods import InvalidInput, Phase, programme
from growth.methods.periods import closed_on_schedule
from planning.methods import monitor, pm2_continuous

NINE = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]
ONE = Phase(1500, "test-fix-test")
FOUR = [Phase(2000, cap=number < 3, lag=300) for number in range(4)]


def judge(times, now, phases=(ONE,), target=300, **options):
    plan = pm2_continuous(100, 330, 0.95, 0.8, [ONE])
    return monitor(programme(phases, times, now), target, 0.9, plan, **options)


def judge_four(times, now, **options):
    plan = pm2_continuous(100, 220, 0.95, 0.7, FOUR)
    return monitor(programme(closed_on_schedule(FOUR, now), times, now), 150, 0.8, plan, **options)


def test_a_failure_alone_does_not_start_the_test():
    result = judge([0], 0)
    assert (result.verdict, result.failures, result.demonstrated_mtbf) == ("not_started", 1, None)


@pytest.mark.parametrize("criterion", ["point", "lower_bound"])
def test_running_quietly_to_the_required_end_meets_the_target(criterion):
    required = judge(NINE, 1200, criterion=criterion).required_end
    for end in (required, float(rounded_up(required).replace(",", ""))):
        assert judge(NINE, end, accepted_end=end, criterion=criterion).verdict == "met"
    assert judge(NINE, required - 0.01, criterion=criterion).verdict != "met"


def test_the_lower_bound_asks_more_than_the_point_estimate():
    point, bound = (judge(NINE, 1500, target=200, criterion=each) for each in ("point", "lower_bound"))
    assert (point.verdict, bound.verdict) == ("met", "extend")
    assert bound.judged_mtbf == pytest.approx(157.2823)
    assert bound.demonstrated_mtbf == point.judged_mtbf


def test_a_third_failure_can_improve_the_verdict():
    assert [judge(times, 1500).verdict for times in ([400, 900], [400, 900, 1000])] == ["extend", "met"]


def test_a_failure_at_time_zero_is_counted_but_not_fitted():
    with_it, without = judge([0, *NINE], 1200), judge(NINE, 1200)
    assert (with_it.failures, with_it.at_zero, with_it.method) == (10, 1, "crow_amsaa")
    assert with_it.demonstrated_mtbf == pytest.approx(without.demonstrated_mtbf)
    assert with_it.cusum > without.cusum


def test_failures_at_time_zero_alone_give_time_over_failures():
    result = judge([0, 0, 0], 600, [replace(ONE, length=600)])
    assert (result.method, result.demonstrated_mtbf) == ("constant_rate", 200)
    assert result.required_end == pytest.approx(900)


def test_a_verdict_that_hangs_on_a_very_early_failure_is_flagged():
    steady = list(range(150, 1500, 150))
    early, ordinary = judge([1e-8, *steady], 1500), judge([50, *steady], 1500)
    assert (early.verdict, early.hangs_on_early_failure) == ("met", True)
    assert (ordinary.verdict, ordinary.hangs_on_early_failure) == ("redesign", False)
    assert not judge([1e-8, *steady], 1500, target=50).hangs_on_early_failure


def test_closing_the_last_phase_ends_an_accepted_extension():
    result = judge(NINE, 1505, [replace(ONE, actual_end=1505)], accepted_end=1575)
    assert (result.verdict, result.planned_end) == ("extend", 1505)
    assert judge(NINE, 1550, [replace(ONE, actual_end=1550)], accepted_end=1575).verdict == "met"


def test_running_after_the_last_closing_changes_nothing():
    closed = [replace(ONE, actual_end=1550)]
    assert judge([*NINE, 1600, 1601], 1900, closed) == judge(NINE, 1550, closed)


@pytest.mark.parametrize(
    ("further", "now", "verdict"),
    [
        ([], 1550, "on_track"),
        ([1600], 2667, "met"),
        ([1540, 1550], 1550, "redesign"),
        ([1600, 2700], 2800, "met"),
    ],
)
def test_an_accepted_demonstration_fixes_the_length_and_the_failures(further, now, verdict):
    phases = [replace(ONE, actual_end=1500), Phase(1167, operational=True, allowed_failures=1)]
    result = judge([400, 900, *further], now, phases)
    assert (result.verdict, result.rule, result.allowed_failures) == (verdict, "operational_test", 1)


class TestOperationalTest:
    """2,100 h shows 300 h at 90% with three failures (2,004 h), but not with four (2,398 h)."""

    def judge(self, times, now, length=2100, actual_end=None):
        phases = [replace(ONE, actual_end=1500), Phase(length, operational=True, actual_end=actual_end)]
        return judge([*NINE, *times], now, phases)

    @pytest.mark.parametrize(
        ("times", "now", "verdict"),
        [
            ([1600, 1700, 1800], 3599, "on_track"),
            ([1600, 1700, 1800], 3600, "met"),
            ([1600, 1700, 1800, 1900], 1900, "redesign"),
            ([1600, 1700, 1800, 3600], 9000, "redesign"),
            ([1600, 1700, 1800, 3601], 3700, "met"),
        ],
    )
    def test_ends_in_met_or_at_one_failure_too_many(self, times, now, verdict):
        result = self.judge(times, now)
        assert (result.verdict, result.rule, result.allowed_failures) == (verdict, "operational_test", 3)
        assert result.demonstrated_mtbf == pytest.approx((now - 1500) / len(times))

    def test_closed_early_it_has_shown_nothing(self):
        result = self.judge([], 3000, actual_end=3000)
        assert (result.verdict, result.required_end) == ("extend", 3600)

    def test_planned_too_short_it_must_run_on(self):
        assert self.judge([], 1600, length=100).required_end == pytest.approx(1500 + 300 * np.log(10))

    def test_until_it_starts_the_developmental_verdict_stands(self):
        assert self.judge([], 1500).rule == "estimate"


class TestPhasesApart:
    def test_a_test_between_developmental_phases_is_on_the_clock_but_not_in_the_alarm(self):
        phases = [FOUR[0], Phase(500, operational=True), FOUR[3]]
        plan = pm2_continuous(100, 220, 0.95, 0.7, phases)
        record = programme(closed_on_schedule(phases, 2720), [100, *range(2100, 2130), 2600], 2720)
        result = monitor(record, 150, 0.8, plan)
        assert (result.planned_end, result.verdict, result.shortfall_at) == (4500, "on_track", None)
        assert (result.failures, result.developmental_failures) == (32, 2)
        assert result.expected_failures == pytest.approx(20 + 1)

    def test_training_is_not_judged(self):
        phases = [replace(ONE, actual_end=1550), Phase(300, operational=True, judged=False)]
        assert judge([*NINE, 1600, 1601], 1700, phases) == judge(NINE, 1550, phases)

    @pytest.mark.parametrize("then", [[], [Phase(300, operational=True, judged=False)]])
    def test_a_last_period_closed_empty_is_judged_on_the_one_before(self, then):
        phases = [replace(ONE, cap=True, actual_end=1550), Phase(500, actual_end=1550), *then]
        result = judge(NINE, 1600, phases)
        assert (result.verdict, result.rule, result.period_failures) == ("met", "estimate", 9)


def test_an_accepted_extension_moves_no_limit():
    result = monitor(programme([replace(ONE, length=1750)], NINE, 1200), 300, 0.9, extended_by=250)
    assert (result.planned_end, result.limit) == (1750, 2250)


class TestAlarm:
    burst = list(range(100, 115))

    def test_stands_until_the_sum_is_back_at_zero(self):
        fading, gone = judge_four(self.burst, 1000), judge_four(self.burst, 1400)
        assert fading.alarm
        assert 0 < fading.cusum < fading.cusum_limit
        assert (gone.alarm, gone.verdict, gone.cusum, gone.shortfall_at) == (False, "on_track", 0, 111)

    def test_a_new_baseline_restarts_the_sum(self):
        result = judge_four(self.burst, 300, baselined_at=200)
        assert (result.verdict, result.cusum, result.shortfall_at) == ("on_track", 0, None)

    def test_the_whole_period_sizes_a_shortfall_after_a_new_baseline(self):
        result = judge_four([20, *self.burst], 200, baselined_at=50)
        assert (result.shortfall_since, result.shortfall_failures, result.shortfall_expected) == (0, 16, 2)

    @pytest.mark.parametrize(("share", "low", "high"), [(1, 0.01, 0.07), (0.6, 0.92, 0.99)])
    def test_seldom_starts_on_plan_and_nearly_always_far_below_it(self, share, low, high):
        random, plan = np.random.default_rng(4), pm2_continuous(100, 220, 0.95, 0.7, FOUR)
        started = []
        for _ in range(500):
            counts = random.poisson(2000 / (share * np.array(plan.steps)))
            times = 2000 * (np.repeat(range(4), counts) + random.random(counts.sum()))
            record = programme(closed_on_schedule(FOUR, 8000), times, 8000)
            started.append(monitor(record, 1, 0.8, plan).shortfall_at is not None)
        assert low < np.mean(started) < high


@pytest.mark.parametrize("criterion", ["point", "lower_bound"])
def test_100_000_failures(criterion):
    times = 1e6 * np.random.default_rng(5).random(100_000) ** (1 / 0.7)
    phases = [Phase(1e6, "test-fix-test")]
    plan = pm2_continuous(5, 15, 0.95, 0.8, phases)
    result = monitor(programme(phases, times, 1e6), 15, 0.9, plan, criterion=criterion)
    assert result.demonstrated_mtbf == pytest.approx(10 / 0.7, rel=0.01)
    assert (result.verdict, result.failures) == ("extend", 100_000)
    assert result.best_chance > 0.99


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"criterion": "lower"}, "criterion must be one of"),
        ({"accepted_end": 0}, "accepted_end must be above zero"),
        ({"extension_limit": -1}, "extension_limit"),
    ],
)
def test_refusals_name_the_argument(options, cause):
    with pytest.raises(InvalidInput, match=cause):
        judge(NINE, 1200, **options)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(0, 1400), max_size=25), st.integers(1400, 1800), st.sampled_from([0.001, 60]))
def test_neither_the_time_unit_nor_the_order_changes_the_verdict(times, now, scale):
    phases = [Phase(1500 * scale, "test-fix-test")]
    plan = pm2_continuous(100 * scale, 330 * scale, 0.95, 0.8, phases)
    scaled = monitor(programme(phases, np.multiply(times[::-1], scale), now * scale), 300 * scale, 0.9, plan)
    result = judge(times, now)
    assert (scaled.verdict, scaled.rule, scaled.alarm) == (result.verdict, result.rule, result.alarm)
    assert (scaled.required_end or 0) / scale == pytest.approx(result.required_end or 0)
