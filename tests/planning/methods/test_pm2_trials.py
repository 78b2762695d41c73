import math
import random

import numpy as np
import pytest
from scipy import stats
from surpyval import test_planning

from growth.methods import InvalidInput, Phase
from planning.methods import binomial_goal, discrete_sensitivity, pm2_discrete

FIXING = Phase(15, "test-fix-test")


def plan(*phases, goal=0.8, target=None):
    return pm2_discrete(0.64, goal, 0.95, 0.7, phases or [FIXING], target)


@pytest.mark.parametrize("seed", range(10))
def test_the_curve_matches_surpyval(seed):
    draw = random.Random(seed)
    initial, ms, fef = draw.uniform(0.3, 0.99), draw.uniform(0.7, 1), draw.uniform(0.5, 0.9)
    goal, trials = initial ** (1 - ms * fef * draw.uniform(0.1, 0.95)), draw.randint(5, 900)
    ours = pm2_discrete(initial, goal, ms, fef, [Phase(trials, "test-fix-test")])
    theirs = test_planning.pm2_discrete(initial, goal, trials, management_strategy=ms, fef=fef)
    at = [1, 2, trials, 3 * trials]
    assert (ours.n, ours.growth_potential) == pytest.approx((theirs.n, theirs.growth_potential))
    assert ours.reliability(at) == pytest.approx(theirs.reliability(at))
    assert ours.b_modes(at) == pytest.approx(theirs.expected_modes(at))
    assert ours.new_mode_probability(at) == pytest.approx(theirs.new_mode_probability(at))
    assert ours.fraction_surfaced(at) == pytest.approx(theirs.fraction_surfaced(at))
    assert ours.time_to(goal) == pytest.approx(trials)


@pytest.mark.parametrize("goal", [0.8, 0.6400001])
def test_b_modes_are_the_plain_sum_however_slowly_they_surface(goal):
    slow = plan(goal=goal)
    summed = -slow.n * math.log(slow.r_b) * math.fsum(1 / (slow.n + j) for j in range(15))
    assert slow.b_modes(15) == pytest.approx(summed, rel=1e-10)


def test_a_step_holds_the_fixes_up_to_its_cut_off_and_the_last_is_the_goal():
    stepped = plan(Phase(10, cap=True, lag=2), Phase(5), Phase(10, cap=True, lag=3), Phase(6))
    curve = test_planning.pm2_discrete(0.64, 0.8, 23, management_strategy=0.95, fef=0.7)
    middle = float(curve.reliability(9))
    assert (stepped.cut_offs, stepped.goal_trial) == ([8, 22], 23)
    assert stepped.steps == pytest.approx([0.64, middle, 0.8])
    assert stepped.expected_failures(31) == pytest.approx(10 * 0.36 + 15 * (1 - middle) + 6 * 0.2)
    assert not stepped.tests_below(0.8)


def test_a_cap_at_the_very_end_leaves_the_goal_untested():
    assert plan(Phase(10, cap=True), Phase(10, cap=True)).tests_below(0.8)


def test_expected_failures_add_each_trials_chance():
    assert plan().expected_failures(15) == pytest.approx(sum(1 - plan().reliability(range(1, 16))))


def test_each_variation_moves_the_outcome_the_right_way_and_passes_through_the_plan():
    variations = discrete_sensitivity(plan())
    for assumption in ("initial_over_goal", "ms", "fef", "trials"):
        rows = [each for each in variations if each.assumption == assumption]
        assert all(np.diff([row.reliability for row in rows]) > 0)
        assert (rows[2].reliability, rows[2].trials_to_goal) == (pytest.approx(0.8), 15)


def test_weaker_fixes_take_more_trials_or_never_reach_the_goal():
    rows = [row for row in discrete_sensitivity(plan(), {"fef": [0.5, 0.6]}) if row.assumption == "fef"]
    assert rows[0].trials_to_goal is None
    trials = rows[1].trials_to_goal
    short, enough = (0.64 ** (1 - 0.95 * 0.6 * (t - 1) / (plan().n + t - 1)) for t in (trials - 1, trials))
    assert short < 0.8 <= enough


def test_a_simulated_operational_test_has_the_risks_that_the_goal_was_set_for():
    goal = binomial_goal(0.85, trials=60, confidence=0.8, acceptance=0.7, degradation=0.1)
    shots = np.random.default_rng(5).random((40_000, 60))

    def passing(reliability):
        return np.mean((shots > reliability).sum(axis=1) <= goal.allowed_failures)

    assert passing(0.85) == pytest.approx(goal.consumer_risk, abs=0.01)
    assert goal.consumer_risk <= 0.2 < stats.binom.cdf(goal.allowed_failures + 1, 60, 0.15)
    trials_between_failures = 0.9 / (1 - goal.goal_reliability)
    assert passing(1 - 1 / trials_between_failures) == pytest.approx(0.7, abs=0.01)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: plan(goal=0.64), "above the initial reliability"),
        (lambda: plan(goal=0.9), "below the growth potential, 0.8611"),
        (lambda: plan(target=0.81), "below the requirement's target"),
        (lambda: plan(Phase(1, "test-fix-test")), "No fix is planned"),
        (lambda: plan(Phase(20)), "No fix is planned"),
        (lambda: plan(Phase(7.5, "test-fix-test")), "whole number"),
        (lambda: plan(Phase(5, cap=True, lag=9), FIXING), "longer than the test so far"),
        (lambda: plan(Phase(10**6), FIXING), "a million trials"),
        (lambda: binomial_goal(0.9, 10, 0.8, 0.8), "it takes 16"),
    ],
)
def test_an_impossible_plan_names_its_cause(make, cause):
    with pytest.raises(InvalidInput, match=cause):
        make()
