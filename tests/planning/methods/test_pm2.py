import math
import random

import pytest
from scipy import special
from surpyval import test_planning

from growth.methods import InvalidInput, Phase
from planning.methods import operational_goal, pm2_continuous


def plan(*phases, goal=220, ms=0.95, fef=0.7, target=None):
    return pm2_continuous(100, goal, ms, fef, phases, target)


@pytest.mark.parametrize("seed", range(10))
def test_the_curve_matches_surpyval(seed):
    draw = random.Random(seed)
    ms, fef, length = draw.uniform(0.7, 1), draw.uniform(0.5, 0.9), draw.uniform(500, 50_000)
    goal = draw.uniform(101, 99 / (1 - ms * fef))
    ours = plan(Phase(length, "test-fix-test"), goal=goal, ms=ms, fef=fef)
    theirs = test_planning.pm2_continuous(100, goal, length, management_strategy=ms, fef=fef)
    times = [0, length / 7, length, 3 * length]
    assert (ours.beta, ours.growth_potential) == pytest.approx((theirs.beta, theirs.growth_potential))
    assert ours.mtbf(times) == pytest.approx(theirs.mtbf(times))
    assert ours.b_modes(times) == pytest.approx(theirs.expected_modes(times))
    assert ours.new_mode_rate(times) == pytest.approx(theirs.new_mode_rate(times))
    assert ours.fraction_surfaced(times) == pytest.approx(theirs.fraction_surfaced(times))
    assert ours.time_to(goal) == pytest.approx(length)


def test_the_goal_comes_with_the_last_fix():
    capped, fixing = Phase(1000, cap=True, lag=200), Phase(500, "test-fix-test")
    assert plan(capped, Phase(500)).goal_time == 800
    assert plan(capped, fixing).goal_time == 1500
    assert plan(fixing, capped, Phase(900, operational=True)).goal_time == 1300


def test_the_level_after_test_fix_test_is_the_curve_at_its_end():
    for cap in (True, False):
        assert plan(Phase(1000, "test-fix-test", cap, 300), Phase(500)).step(1) == pytest.approx(220)


def test_a_cap_at_the_very_end_adds_an_untested_level():
    assert plan(Phase(1000, cap=True), Phase(1000, cap=True)).tests_below(220)
    assert not plan(Phase(1000, cap=True), Phase(1000)).tests_below(220)


def test_a_goal_close_to_a_huge_potential_has_a_finite_pace():
    fef = 1 - 1e-10
    result = plan(Phase(1000, cap=True), goal=100 / (1 - fef) * (1 - 1e-9), ms=1, fef=fef)
    assert 0 < result.beta < math.inf
    assert result.steps[-1] == pytest.approx(result.goal_mtbf)


@pytest.mark.parametrize(
    ("phases", "options", "cause"),
    [
        ([Phase(1000)], {}, "No fix is planned"),
        ([Phase(1000, cap=True, lag=1000)], {}, "No fix is planned"),
        ([Phase(1000, cap=True, lag=1200)], {}, "longer than the test so far, 1,000"),
        ([Phase(1000, cap=True), Phase(100, cap=True, lag=150)], {}, "at most 100"),
        ([Phase(1000, cap=True)], {"goal": 100}, "above the initial MTBF, 100"),
        ([Phase(1000, cap=True)], {"goal": 300}, r"growth potential, 298\.5"),
        ([Phase(1000, cap=True)], {"target": 220.01}, r"goal, 220, is below .* 220\.01"),
        ([Phase(1000, cap=True)], {"ms": 1, "fef": 1}, "cannot both be 1"),
        ([Phase(1000, cap=True)], {"ms": 95}, "ms must be from 0 to 1"),
    ],
)
def test_an_impossible_plan_is_refused(phases, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        plan(*phases, **options)


@pytest.mark.parametrize("length", [105, 400, 6000, 1e6])
def test_the_operational_goal_keeps_both_risks(length):
    goal = operational_goal(65, length, 0.8, 0.7, 0.1)
    allowed = goal.allowed_failures
    assert special.pdtr(allowed, length / 65) <= 0.2 < special.pdtr(allowed + 1, length / 65)
    assert test_planning.mtbf_pass_probability(goal.goal_mtbf * 0.9, length, allowed) == pytest.approx(0.7)


def test_too_short_an_operational_test_says_what_it_takes():
    with pytest.raises(InvalidInput, match=r"it takes 104\.7"):
        operational_goal(65, 100, 0.8, 0.8)
