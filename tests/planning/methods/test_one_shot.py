"""Chances, alternatives and fixed-length tests in trials."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from growth.methods import InvalidInput, Phase, programme
from growth.methods.demonstrated import tally
from growth.methods.laws import BINOMIAL, trials_between_failures
from planning.methods import alternatives, monitor, nonparametric_binomial, pm2_continuous, pm2_discrete
from planning.methods.demonstration import OperatingCharacteristic, allowed_failures
from planning.methods.forecast import Belief, forecast
from planning.methods.outlook import chance_of_meeting
from planning.methods.plans import trials_plan
from planning.methods.redesign import redesigns
from planning.methods.risk import risks
from planning.methods.situation import Situation

from . import reference_trials as reference

FIFTEEN = [Phase(15, "test-fix-test")]
MISSILE = trials_plan(0.64, 0.8, 0.95, 0.7, FIFTEEN)


def fired(phases, failed, now, entry=1):
    return programme(phases, failed, now, trials=np.arange(entry, now + 1, entry))


def results(failed, trials):
    return [int(trial in failed) for trial in range(1, trials + 1)]


@pytest.mark.parametrize(("trials", "reliability"), [(15, 0.8), (30_000, 0.9999), (300_000, 0.99999)])
def test_a_reliability_exactly_at_the_target_is_met(trials, reliability):
    record = fired([Phase(trials)], [1, 2, 3], trials)
    assert monitor(record, trials_between_failures(reliability), 0.8).verdict == "met"


@pytest.mark.parametrize(
    ("reliability", "confidence", "failures"), list(product([0.5, 0.9, 0.999], [0.5, 0.9], [0, 2]))
)
def test_a_demonstration_is_the_binomial_design(reliability, confidence, failures):
    target = trials_between_failures(reliability)
    trials = BINOMIAL.demonstration_length(target, confidence, failures)
    design = nonparametric_binomial(reliability=reliability, confidence=confidence, failures=failures)
    assert trials == design.units
    assert allowed_failures(target, confidence, trials, BINOMIAL) == failures
    assert allowed_failures(target, confidence, trials - 1, BINOMIAL) == (failures - 1 if failures else None)


@pytest.mark.parametrize(
    ("failed", "now", "entry", "verdict"),
    [
        pytest.param([15], 30, 1, "on_track", id="running"),
        pytest.param([15], 48, 1, "met", id="38 trials allow one failure"),
        pytest.param([15, 48], 48, 1, "redesign", id="one too many"),
        pytest.param([15, 49], 50, 1, "met", id="a failure after its length"),
        pytest.param([15, 50], 50, 5, "redesign", id="a failure in the group that holds its end"),
    ],
)
def test_an_operational_test_in_trials(failed, now, entry, verdict):
    record = fired([Phase(10, actual_end=10), Phase(38, operational=True)], failed, now, entry)
    result = monitor(record, 10, 0.9)
    assert (result.verdict, result.allowed_failures, result.planned_end) == (verdict, 1, 48)


def test_the_chances_of_passing_are_binomial_and_beta_binomial():
    assert Belief(3, 20, BINOMIAL).passes(30, 4) == pytest.approx(stats.betabinom.cdf(4, 30, 3, 17))
    test = OperatingCharacteristic(30, 4, 0.2, BINOMIAL)
    assert test.passing([10, 0.5]) == pytest.approx([stats.binom.cdf(4, 30, 0.125), 0])


@pytest.mark.parametrize("confidence", [None, 0.8])
def test_the_chance_under_a_curve_matches_a_fit_of_every_outcome(confidence):
    failed, now, end = [1, 2, 5, 8], 10, 15
    # The posterior on a plain grid, flat in ln β and in the log odds of the mean chance so far.
    beta, odds = np.meshgrid(np.geomspace(0.01, 8, 300), np.geomspace(0.01, 30, 300))
    shares = np.diff((np.arange(end + 1) / now) ** beta.reshape(-1, 1))
    chances = now * (odds / (1 + odds)).reshape(-1, 1) * shares
    chances = chances[chances[:, :now].max(axis=1) <= 1].clip(max=1)
    outcomes = [results(failed, now) + list(rest) for rest in product((0, 1), repeat=end - now)]
    weights = np.array([np.where(each, chances, 1 - chances).prod(axis=1).sum() for each in outcomes])
    estimates = np.array([reference.estimate(True, each, confidence) for each in outcomes])
    counted = tally(fired(FIFTEEN, failed, now).current_period())
    for target in (0.5, 0.6, 0.7, 0.8):
        exact = weights[estimates >= target].sum() / weights.sum()
        assert chance_of_meeting(counted, end, 1 / (1 - target), confidence) == pytest.approx(exact, abs=0.02)


def test_the_chance_with_no_fixes_is_beta_binomial():
    ahead = forecast(Situation(fired([Phase(60)], [3, 9, 14, 20, 28], 30), 6, 0.8))
    assert ahead.chance == pytest.approx(stats.betabinom.cdf(5, 30, 5, 25), abs=0.01)


def test_each_extension_is_the_first_trial_that_meets_the_target():
    failed = [1, 3, 4, 8, 11, 14]
    found = alternatives.extensions(Situation(fired(FIFTEEN, failed, 15), 5, 0.8, MISSILE))
    assert [each.further for each in found] == [0, 1, 1, 2, 2, 3, 3]
    for each in found:

        def estimate(end, each=each):
            first = 16 if each.when == "now" else end - each.further + 1
            return reference.estimate(True, results([*failed, *range(first, first + each.further)], end))

        assert estimate(int(each.end) - 1) < 0.8 <= estimate(int(each.end))
        assert 1 - 1 / each.mtbf == pytest.approx(estimate(int(each.end)))


@pytest.mark.parametrize(
    ("end", "failures", "argument"),
    [(20.5, [], "end"), (20, [17.5], "failures"), (20, [17, 17], "failures"), (20, [15], "failures")],
)
def test_a_what_if_needs_whole_trials_that_are_still_to_come(end, failures, argument):
    with pytest.raises(InvalidInput) as refused:
        alternatives.what_if(Situation(fired(FIFTEEN, [1, 3, 4], 15), 5, 0.8), end, failures)
    assert refused.value.argument == argument


def test_a_what_if_may_go_past_the_longest_plan():
    found = alternatives.what_if(Situation(fired(FIFTEEN, [1], 5), 5, 0.8, MISSILE), 10**7)
    assert 0.5 < found.chance < 1


def test_the_alarms_power_is_that_of_every_outcome_of_a_short_plan():
    plan = reference.Plan(0.64, 0.8, 0.95, 0.7, FIFTEEN)
    chances, limit = [plan.chance(trial, [0]) for trial in range(1, 16)], plan.limit()
    outcomes = product((0, 1), repeat=15)
    caught = np.array(
        [each for each in outcomes if reference.cusum(chances, each, limit, 0)[0]["shortfall_at"]]
    )
    false, power = (
        np.where(caught, true, 1 - true).prod(axis=1).sum() for true in np.outer([1, 1 / 0.6], chances)
    )
    assert false < 0.06
    assert monitor(fired(FIFTEEN, [], 0), 5, 0.8, MISSILE).alarm_power == pytest.approx(power, abs=0.015)


def test_a_group_with_its_planned_failures_starts_no_alarm():
    phases = [Phase(200, cap=True), Phase(200)]
    plan = trials_plan(0.64, 0.8, 0.95, 0.7, phases)
    assert not monitor(fired(phases, [100] * 36, 100, 100), 5, 0.8, plan).alarm
    assert monitor(fired(phases, [100] * 60, 100, 100), 5, 0.8, plan).shortfall_at == 100


def test_a_redesign_is_a_plan_in_trials_that_reaches_the_target():
    phases = [Phase(40, cap=True), Phase(40, cap=True), Phase(40)]
    plan = trials_plan(0.7, 0.85, 0.9, 0.7, phases)
    situation = Situation(fired(phases, range(2, 41, 2)[:16], 40), 1 / 0.15, 0.8, plan)
    drafts = {each.change: each for each in redesigns(situation)}
    curve = drafts["fef"].plan.discrete
    assert curve.initial_reliability == 0.6  # 16 failures in 40 trials
    assert curve.last_tested_reliability >= 0.85
    assert curve.assuming(fef=curve.fef - 0.01).last_tested_reliability < 0.85
    assert drafts["ms"].plan is None
    assert all(phase.length == int(phase.length) for phase in drafts["cap"].phases)


def test_risks_compare_chances_of_failure_and_take_the_binomial_test():
    values = {risk.item: risk.value for risk in risks(MISSILE, 4, OperatingCharacteristic(20, 3))}
    assert values["initial_over_goal"] == pytest.approx(0.2 / 0.36)
    assert values["goal_over_potential"] == pytest.approx((1 - 0.8611331) / 0.2, abs=1e-6)
    assert values["consumer_risk"] == pytest.approx(stats.binom.cdf(3, 20, 0.25))


def test_an_extension_goes_to_the_phase_before_the_last_cap():
    phases = [Phase(20, cap=True), Phase(20, cap=True), Phase(20)]
    plan = trials_plan(0.7, 0.85, 0.95, 0.7, phases)
    assert Situation(fired(phases, [], 5), 6, 0.8, plan).phase_to_lengthen == 1


def test_a_plan_of_the_other_kind_or_an_impossible_target_is_refused():
    record = fired(FIFTEEN, [], 5)
    with pytest.raises(InvalidInput, match="both be in trials"):
        monitor(record, 5, 0.8, pm2_continuous(3, 5, 0.95, 0.7, FIFTEEN))
    with pytest.raises(InvalidInput, match="both be in trials"):
        monitor(replace(record, trials=None), 5, 0.8, MISSILE)
    with pytest.raises(InvalidInput, match="target reliability"):
        monitor(record, 0.8, 0.8)


def test_the_public_plan_of_trials_can_be_monitored():
    test, plan = fired(FIFTEEN, [2, 3, 7], 9), pm2_discrete(0.64, 0.8, 0.95, 0.7, FIFTEEN)
    assert monitor(test, 5, 0.8, plan) == monitor(test, 5, 0.8, MISSILE)
