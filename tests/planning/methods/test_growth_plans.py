"""The plans besides PM2-Continuous, and the verdicts under them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from growth.methods import InvalidInput, Phase, programme
from planning.methods import StageAssumptions, duane_plan, monitor
from planning.methods.plans import curve_plan, stages_plan, trials_plan
from planning.methods.redesign import redesigns
from planning.methods.risk import risks
from planning.methods.situation import Situation

FIXING = "test-fix-test"
CURVE_PHASES = [Phase(1000, cap=True), Phase(3000, cap=True), Phase(12_000, FIXING)]
CURVE = curve_plan(50, 400, CURVE_PHASES)  # 50·16^a/(1 - a) = 400 at a = 0.5
DUANE = duane_plan(800, 37.5, StageAssumptions(0.5, 0.1), StageAssumptions(0.5, 0.2))
STAGE_PHASES = [Phase(10_000, FIXING, cap=True), Phase(2500, FIXING)]
STAGES = stages_plan(DUANE, STAGE_PHASES)


def staged(times, now, first_end=None, target=750):
    phases = [replace(STAGE_PHASES[0], actual_end=first_end), STAGE_PHASES[1]]
    return Situation(programme(phases, times, now, cumulative=True), target, 0.8, STAGES)


def on_line(count, ratio=1):
    """The prototype line expects √t/5 failures by t, and t/50 until 100."""
    expected = np.arange(1, count + 1) / ratio
    return np.where(expected < 2, 50 * expected, 25 * expected**2).tolist()


def test_a_trials_plan_reads_in_mean_trials_between_failures():
    """The missile plan of Seo, Jeon, Kim and Kim, JKOSSE 16(1), 2020; its figures are computed."""
    plan = trials_plan(0.64, 0.8, 0.95, 0.7, [Phase(15, FIXING)])
    assert 1 - 1 / plan.mtbf([1, 5, 15]) == pytest.approx([0.64, 0.7344967, 0.8])
    assert 1 - 1 / plan.growth_potential == pytest.approx(0.8611331)
    assert (plan.goal_mtbf, plan.time_to(5), plan.time_to(8)) == (5, 15, None)
    assert plan.new_mode_rate(1) == pytest.approx(plan.lambda_b)
    assert (plan.tests_below(5), plan.tests_below(5.01)) == (False, True)
    assert plan.assuming(initial_mtbf=2).discrete.initial_reliability == 0.5
    with pytest.raises(InvalidInput, match="above 1"):
        plan.assuming(initial_mtbf=0.9)


def test_the_idealized_curve_is_averaged_where_no_fix_goes_in():
    assert CURVE.growth_rate == pytest.approx(0.5)
    assert [CURVE.step(number) for number in range(4)] == pytest.approx([50, 150, None, 400])
    assert CURVE.levels == pytest.approx([50, 150, 200, 400])
    assert CURVE.expected_failures([1000, 2500, 4000, 9000, 16_000]) == pytest.approx([20, 30, 40, 60, 80])
    assert CURVE.expected_failures(1650, [0, 1500]) == pytest.approx(31)  # the first phase ran long
    assert curve_plan(50, 400, [Phase(1000), Phase(15_000)]).last_tested_mtbf == pytest.approx(250)


def test_a_shortfall_under_the_idealized_curve_finds_its_end_on_the_curve():
    result = monitor(programme(CURVE_PHASES, np.linspace(25, 1000, 40), 1000), 260, 0.8, CURVE)
    ratio = stats.chi2.ppf(0.2, 80) / 40
    assert (result.verdict, result.rule, result.planned_mtbf) == ("extend", "alarm", 50)
    assert result.required_end == pytest.approx(1000 * (2.6 * ratio) ** 2)


def test_each_stage_restarts_the_clock():
    assert STAGES.mtbf([0, 400, 10_000, 10_400, 12_500]) == pytest.approx([50, 100, 500, 320, 800])
    assert STAGES.expected_failures([10_000, 12_500]) == pytest.approx([20, 23.125])
    assert (STAGES.goal_time, STAGES.final_mtbf) == pytest.approx((12_500, 1600))
    result = staged(on_line(18), 8500, first_end=8100).verdict
    assert (result.planned_mtbf, result.expected_failures) == pytest.approx((320, 19.25))
    assert result.stage_goal == 800


def test_a_stage_is_judged_on_time_over_failures_against_its_own_goal():
    result = staged(on_line(20), 10_000).verdict
    assert (result.verdict, result.method, result.demonstrated_mtbf) == ("on_track", "constant_rate", 500)
    assert result.stage_goal == 500

    short = staged([*on_line(20), 9000], 10_000)
    assert (short.verdict.verdict, short.verdict.rule) == ("extend", "estimate")
    assert short.verdict.required_end == pytest.approx(21 * 500 + 2500)
    assert [phase.length for phase in short.extended_to(13_000).programme.phases] == [10_500, 2500]
    assert short.extended_to(13_000).verdict.verdict == "on_track"


def test_a_stages_chance_credits_the_growth_within_it():
    result = staged(on_line(24, 1.2), 10_000).verdict
    level = staged(np.linspace(400, 10_000, 24), 10_000).verdict
    assert result.required_end == pytest.approx(level.required_end)
    assert result.best_chance > level.best_chance + 0.3


def test_an_alarm_within_a_stage_finds_its_end_on_that_stages_line():
    result = staged(np.linspace(25, 400, 16), 400).verdict
    ratio = stats.chi2.ppf(0.2, 32) / 8
    assert (result.verdict, result.rule) == ("redesign", "alarm")
    assert result.required_end == pytest.approx(10_000 * ratio**2 + 2500)


def test_the_last_stage_meets_the_requirement_on_its_own_failures():
    result = staged([*on_line(20), 10_100, 10_600, 11_500], 12_500, first_end=10_000).verdict
    assert (result.verdict, result.demonstrated_mtbf) == ("met", pytest.approx(2500 / 3))


def test_a_duane_plan_needs_a_cumulative_programme():
    with pytest.raises(InvalidInput, match="cumulative"):
        monitor(programme(STAGE_PHASES, [], 10), 750, 0.8, STAGES)


def test_only_what_applies_to_the_model_is_offered():
    assert [risk.item for risk in risks(CURVE, 300)] == ["initial_over_goal"]
    assert risks(STAGES, 750) == redesigns(staged(on_line(30, 2), 6000)) == []


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: curve_plan(50, 40, CURVE_PHASES), "above the initial MTBF, 50"),
        (lambda: curve_plan(50, 400, CURVE_PHASES, 450), "target, 450"),
        (lambda: curve_plan(50, 400, CURVE_PHASES[:1]), "needs a second"),
        (lambda: curve_plan(50, 4e6, CURVE_PHASES), "growth rate above 0.99"),
        (lambda: stages_plan(DUANE, STAGE_PHASES[:1]), "Stages: 2. Such phases: 1"),
        (lambda: stages_plan(DUANE, STAGE_PHASES[::-1]), "Phase 1 needs a corrective"),
        (lambda: stages_plan(DUANE, STAGE_PHASES, 900), "target, 900"),
        (lambda: trials_plan(0.64, 0.9, 0.95, 0.7, [Phase(15, FIXING)]), "potential, 0.861"),
        (lambda: trials_plan(0.64, 0.8, 1, 1, [Phase(15, FIXING)]), "cannot both be 1"),
    ],
)
def test_an_impossible_plan_names_what_forbids_it(draw, message):
    with pytest.raises(InvalidInput, match=message):
        draw()
