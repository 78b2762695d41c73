"""Each stated chance against a plain simulation that draws every failure and asks for the verdict."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from growth.methods import Phase, programme
from growth.methods.periods import closed_on_schedule
from planning.methods import monitor, pm2_continuous
from planning.methods.alternatives import demonstrations
from planning.methods.forecast import belief, forecast
from planning.methods.situation import Situation

ONE = Phase(1500, "test-fix-test")
FOUR = [Phase(2000, cap=number < 3, lag=300) for number in range(4)]
TEST = Phase(1500, operational=True)  # shows 150 h at 80% with up to six failures
NINE = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]
EARLY = np.linspace(50, 2950, 33).tolist()
RUNS = 1000
NOISE = 0.045  # three standard errors


def situation(phases, times, now, target, goal=220, **options):
    plan = pm2_continuous(100, goal, 0.95, 0.8, phases) if goal else None
    return Situation(programme(closed_on_schedule(phases, now), times, now), target, 0.8, plan, **options)


def met(case, times, end):
    record = programme(closed_on_schedule(case.programme.phases, end), times, end)
    return (
        monitor(record, case.target_mtbf, 0.8, criterion=case.criterion, extension_limit=0).verdict == "met"
    )


def plan_ratio(case, random, runs):
    expected = case.plan.expected_failures(case.programme.now)
    return random.gamma(len(case.programme.failures) + 1, 1 / (expected + 1), runs)


def by_the_plan(case):
    """Thin a fast steady process down to the plan's rate, times a ratio drawn from the failures so far."""
    random, plan, now, end = np.random.default_rng(1), case.plan, case.programme.now, case.expected_end
    outcomes = []
    for ratio in plan_ratio(case, random, RUNS):
        times = random.uniform(now, end, random.poisson(ratio * (end - now) / 100))
        steps = np.array([plan.step(number) or 0 for number in range(len(plan.phases))])
        mtbf = steps[np.searchsorted(plan.ends, times)]
        kept = times[random.random(times.size) < 100 / np.where(mtbf > 0, mtbf, plan.mtbf(times))]
        outcomes.append(met(case, [*case.programme.failures.times, *kept], end))
    return np.mean(outcomes)


@pytest.mark.parametrize(
    "case",
    [
        situation(FOUR, EARLY, 3000, 180),
        situation(FOUR, EARLY, 3000, 130, criterion="lower_bound"),
        situation([FOUR[0], Phase(3000, "test-fix-test")], EARLY[:11], 1000, 200),
        situation([ONE], [100, 350], 600, 300, goal=330),
        situation([ONE], [], 300, 500, goal=330),
    ],
    ids=["steps", "lower bound", "a curve to come", "two failures", "no failure"],
)
def test_the_chance_by_the_plan(case):
    ahead = forecast(case)
    assert (ahead.basis, ahead.end) == ("plan", case.plan.ends[-1])
    assert 0.15 < ahead.chance < 0.85
    assert ahead.chance == pytest.approx(by_the_plan(case), abs=NOISE)


def test_with_no_plan_and_few_failures_no_growth_is_assumed():
    case, random = situation([Phase(1500)], [100, 350], 600, 250, goal=None), np.random.default_rng(2)
    counts = random.poisson(random.gamma(2.5, 1 / 600, RUNS) * 900)
    outcomes = [met(case, [100, 350, *random.uniform(600, 1500, count)], 1500) for count in counts]
    assert forecast(case).chance == pytest.approx(np.mean(outcomes), abs=NOISE)


def test_there_is_no_forecast_with_nothing_to_go_by():
    assert forecast(situation([], NINE, 1200, 300, goal=None)) is None
    assert forecast(situation([ONE], [], 0, 300, goal=None)) is None


def test_the_end_is_judged_by_the_strategy_of_the_last_phase():
    # Nine failures in 1,800 h are 200 h at best, whatever a curve through them would say.
    ahead = forecast(situation([ONE, Phase(300)], NINE, 1200, 210, goal=None))
    assert ahead.chance == 0
    assert ahead.mtbf <= 200


class TestOperationalChance:
    def test_before_it_starts(self):
        case = situation([*FOUR, TEST], EARLY, 3000, 150, degradation=0.1)
        random = np.random.default_rng(3)
        failures = random.poisson(plan_ratio(case, random, 100_000) * 1500 / (220 * 0.9))
        assert forecast(case).operational_chance == pytest.approx((failures <= 6).mean(), abs=0.01)

    def test_after_a_growth_curve(self):
        case, random = situation([ONE, TEST], NINE, 1500, 150, goal=None), np.random.default_rng(4)
        beta = random.gamma(9, 1 / np.log(1500 / np.array(NINE)).sum(), 100_000)
        failures = random.poisson(random.gamma(9, size=100_000) * beta)
        assert forecast(case).operational_chance == pytest.approx((failures <= 6).mean(), abs=0.015)

    def test_during_it_development_counts_for_ten_failures(self):
        times = [*np.linspace(100, 7900, 40), 8100, 8200, 8500]
        ahead = forecast(situation([Phase(8000), TEST], times, 8600, 150, goal=None, degradation=0.1))
        random = np.random.default_rng(5)
        rates = random.gamma(10, 1 / 2000, 400_000) / 0.9
        like_this = rates[random.poisson(rates * 600) == 3]
        assert ahead.chance == pytest.approx((random.poisson(like_this * 900) <= 3).mean(), abs=0.01)
        assert (ahead.end, ahead.operational_chance) == (9500, ahead.chance)

    def test_between_developmental_phases_it_gets_no_credit_for_later_fixes(self):
        case = situation([replace(FOUR[0], cap=False), TEST, *FOUR[1:]], EARLY[:11], 1000, 150)
        assert forecast(case).operational_chance == pytest.approx(stats.nbinom.cdf(6, 12, 11 / 26), abs=0.005)

    def test_a_last_cap_is_credited(self):
        case = situation([FOUR[0], TEST], np.linspace(50, 1950, 20), 2000, 150)
        known = belief(case)
        assert known.exposure / known.failures == pytest.approx(220, rel=0.01)

    @pytest.mark.parametrize(("further", "now", "chance"), [([], 1550, 0), ([], 1800, 1), ([1600], 1800, 0)])
    def test_one_planned_too_short_passes_only_by_running_on(self, further, now, chance):
        case = situation([ONE, replace(TEST, length=100)], [*NINE, *further], now, 150)
        assert forecast(case).chance == chance


class TestDemonstrations:
    def test_are_of_the_design_as_it_is_now(self):
        case, random = situation([ONE], [100, 350], 600, 150, goal=330), np.random.default_rng(6)
        rates = plan_ratio(case, random, 100_000) / case.plan.mtbf(600)
        designs = demonstrations(case, 0.9)
        assert [design.length for design in designs] == [345.4, 583.5, 798.4]
        for design in designs:
            passed = random.poisson(rates * design.length) <= design.allowed
            assert design.chance == pytest.approx(passed.mean(), abs=0.01)

    def test_a_failed_one_counts_against_the_next(self):
        phases = [Phase(1500), Phase(691, operational=True, degraded=False, allowed_failures=0)]
        design = demonstrations(situation(phases, [400, 900, 1550], 1550, 300, goal=None), 0.9)[0]
        assert design.chance == pytest.approx((1550 / (1550 + design.length)) ** 3.5, abs=0.01)
