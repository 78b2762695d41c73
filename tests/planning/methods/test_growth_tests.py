import math
import random

import numpy as np
import pytest
from scipy import stats
from surpyval import test_planning

from growth.methods import InvalidInput, crow_amsaa
from growth.methods.crow_bounds import time_terminated
from planning.methods import FixedTest, idealized_curve, splan, ssplan, threshold

RUNS = 20_000


@pytest.fixture(params=range(8))
def given(request):
    """The initial MTBF, first phase, growth rate and test time."""
    draw = random.Random(request.param)
    initial = draw.uniform(20, 500)
    first = initial * draw.uniform(2, 10)
    return initial, first, draw.uniform(0.1, 0.5), first * draw.uniform(3, 20)


def curve(initial, first, rate, time):
    return idealized_curve(initial, first, rate, [time])


def simulated(initial, first, rate, time, seed, *, level_at_first=False, runs=RUNS):
    """Each run's failure times, one by one; those past the end are NaN. Runs with none are dropped."""
    arrivals = np.random.default_rng(seed).exponential(size=(runs, 100)).cumsum(axis=1) * initial / first
    times = first * np.where(level_at_first & (arrivals < 1), arrivals, arrivals ** (1 / (1 - rate)))
    assert (times[:, -1] > time).all()
    return np.where(times <= time, times, np.nan)[times[:, 0] <= time]


def estimates(times, end):
    """The counts, and the Crow-AMSAA estimates of the final MTBF."""
    counts = np.isfinite(times).sum(axis=1)
    return counts, end * np.nansum(np.log(end / times), axis=1) / counts**2


def test_the_curve_matches_surpyval(given):
    initial, first, rate, time = given
    theirs = test_planning.idealised_growth_curve(initial, first, growth_rate=rate, test_time=time)
    at = [first / 2, first * 1.01, time]
    assert curve(*given).mtbf(at) == pytest.approx(theirs.mtbf(at))
    assert curve(*given).expected_failures(at) == pytest.approx(theirs.expected_failures(at))


def test_the_goal_gives_back_the_growth_rate_and_the_time(given):
    initial, first, rate, time = given
    goal = curve(*given).final_mtbf
    assert idealized_curve(initial, first, phase_ends=[time], goal_mtbf=goal).growth_rate == pytest.approx(
        rate
    )
    assert idealized_curve(initial, first, rate, goal_mtbf=goal).test_time == pytest.approx(time)
    assert curve(*given).time_to(goal) == pytest.approx(time)


def test_a_first_phase_of_three_mean_times_between_b_failures_finds_one_19_times_in_20():
    assert curve(80, 300, 0.3, 900).b_failure_probability(0.8) == pytest.approx(0.95, abs=0.001)


def test_splan_matches_surpyval_and_round_trips(given):
    *start, time = given
    requirement = curve(*given).final_mtbf / 1.4
    plan = splan(*start, requirement, 0.8, time)
    theirs = test_planning.growth_demonstration_probability(1.4, plan.failures, alpha_ci=0.2)
    assert plan.acceptance == pytest.approx(theirs)
    assert splan(*start, requirement, 0.8, acceptance=plan.acceptance).test_time == pytest.approx(time)


def test_simulated_tests_show_the_requirement_as_often_as_splan_says():
    runs = simulated(68, 500, 0.3, 2800, seed=1, runs=4000)
    # A two-sided 60% interval has the one-sided 80% bound as its lower end.
    lower = np.array(
        [crow_amsaa(run[np.isfinite(run)], end_time=2800).mtbf_bounds(0.6).lower for run in runs]
    )
    assert np.mean(lower >= 100) == pytest.approx(splan(68, 500, 0.3, 100, 0.8, 2800).acceptance, abs=0.02)


@pytest.mark.parametrize("given", [(68, 500, 0.23, 2800), (100, 150, 0.4, 600)])
@pytest.mark.parametrize("false_alarm", [0.05, 0.2])
def test_simulated_tests_fall_below_the_threshold_as_often_as_stated(given, false_alarm):
    _, mtbf = estimates(simulated(*given, seed=2), given[-1])
    assert np.mean(mtbf <= threshold(*given, false_alarm).threshold) == pytest.approx(false_alarm, abs=0.01)


def test_a_level_first_phase_raises_the_false_alarms_as_documented():
    given = (68, 500, 0.23, 2800)
    _, mtbf = estimates(simulated(*given, seed=3, level_at_first=True), 2800)
    assert np.mean(mtbf <= threshold(*given, 0.1).threshold) == pytest.approx(0.14, abs=0.01)


def test_a_level_first_phase_lowers_the_chance_of_acceptance_as_documented():
    counts, mtbf = estimates(simulated(68, 500, 0.3, 2800, seed=4, level_at_first=True), 2800)
    lower = mtbf * [time_terminated(int(count), 0.8) for count in counts]
    assert np.mean(lower >= 100) == pytest.approx(0.69, abs=0.01)


GROWING = [(100, 500, 0.3, 6000), (150, 600, 0.25, 6000)]
SUBSYSTEMS = [*(curve(*each) for each in GROWING), FixedTest(900, 5000)]


@pytest.mark.parametrize("requirement", [100, 120])
def test_ssplan_agrees_with_a_simulation_of_every_failure(requirement):
    grown = [estimates(simulated(*each, seed=seed), 6000) for seed, each in enumerate(GROWING)]
    fixed = (np.random.default_rng(9).exponential(900, (RUNS, 40)).cumsum(axis=1) <= 5000).sum(axis=1)
    shortest = np.minimum(5000, np.min([mtbf * counts / 2 for counts, mtbf in grown], axis=0))
    failures = shortest * (fixed / 5000 + sum(1 / mtbf for _, mtbf in grown))
    lower = 2 * shortest / stats.chi2.ppf(0.8, 2 * failures + 2)
    assert ssplan(SUBSYSTEMS, requirement).acceptance == pytest.approx(
        np.mean(lower >= requirement), abs=0.015
    )


def test_ssplan_passes_a_system_that_only_just_meets_the_requirement_within_the_risk():
    assert ssplan(SUBSYSTEMS, 138.04, 0.8).acceptance == pytest.approx(0.12, abs=0.01)
    twenty = [curve(2000, 10_000, 0.3, 120_000)] * 20
    assert ssplan(twenty, twenty[0].final_mtbf / 20, 0.8).acceptance == pytest.approx(0.05, abs=0.01)


def test_ssplan_of_one_fixed_test_is_the_poisson_chance():
    allowed = max(count for count in range(30) if stats.poisson.cdf(count, 1000 / 100) <= 0.2)
    found = ssplan([FixedTest(150, 1000)], 100)
    assert found.acceptance == pytest.approx(
        stats.poisson.cdf(allowed, 1000 / 150), abs=4 * found.standard_error
    )


def test_the_order_of_subsystems_moves_ssplan_only_within_its_error():
    one, other = ssplan(SUBSYSTEMS, 100), ssplan(SUBSYSTEMS[::-1], 100)
    assert one == ssplan(SUBSYSTEMS, 100)
    assert other.acceptance == pytest.approx(one.acceptance, abs=4 * math.sqrt(2) * one.standard_error)


@pytest.mark.parametrize("unit", [1e-6, 60, 1e9])
def test_another_time_unit_scales_the_times_and_leaves_the_chances(unit):
    def figures(unit):
        start = (68 * unit, 500 * unit, 0.3)
        plan = idealized_curve(*start, goal_mtbf=160 * unit)
        return [
            plan.test_time / unit,
            plan.phase_mtbf[1] / unit,
            splan(*start, 100 * unit, acceptance=0.8).test_time / unit,
            threshold(*start, 2800 * unit).threshold / unit,
            ssplan([plan, FixedTest(900 * unit, 5000 * unit)], 100 * unit, runs=1000).acceptance,
        ]

    assert figures(unit) == pytest.approx(figures(1))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: idealized_curve(50, 1000, 0.3), "left out: phase_ends, goal_mtbf"),
        (lambda: idealized_curve(50, 1000, 0.5, goal_mtbf=90), "above 100, to which the curve jumps"),
        (lambda: idealized_curve(50, 1000, 0.3, [2000, 1500]), "cumulative"),
        (lambda: idealized_curve(50, 1000, 0.3, [1000]), "go on after the first phase"),
        (lambda: idealized_curve(50, 1000, phase_ends=[2000], goal_mtbf=40), "not far enough above"),
        (lambda: idealized_curve(50, 1000, phase_ends=[2000], goal_mtbf=1e6), "above 0.99"),
        (lambda: idealized_curve(50, 1000, 0.001, goal_mtbf=500), "out of range"),
        (lambda: splan(68, 500, 0.3, 1, acceptance=0.8), "first phase alone"),
        (lambda: splan(68, 500, 0.9, 1e30, acceptance=0.8), "No test of up to"),
        (lambda: splan(1, 500, 0.1, 100, test_time=1e6), "at most 5,000"),
        (lambda: threshold(68, 500, 0.3, 500), "longer than the first phase"),
        (lambda: ssplan(SUBSYSTEMS, 100, runs=10**6), "from 1000 to 200000"),
        (lambda: ssplan(SUBSYSTEMS * 17, 100), "from 1 to 50"),
        (lambda: ssplan([FixedTest(1, 1e9)], 100), "at most 1,000,000"),
    ],
)
def test_an_impossible_plan_names_its_cause(make, cause):
    with pytest.raises(InvalidInput, match=cause):
        make()
