import itertools
import math
import random

import numpy as np
import pytest
from scipy import stats
from surpyval import test_planning

from growth.methods import InvalidInput
from planning.methods import (
    bayesian_design,
    expert_prior,
    exponential_design,
    nonparametric_binomial,
    parametric_binomial,
    prototype_budget,
    repairable_design,
    subsystem_prior,
)

RUNS = 40_000
ERROR = 4 * math.sqrt(0.2 * 0.8 / RUNS)  # of a simulated risk of 20%


@pytest.fixture(params=range(20))
def draw(request):
    return random.Random(request.param)


def requirement(draw):
    return 1 - 10 ** draw.uniform(-4, -0.5), draw.uniform(0.5, 0.99), draw.randrange(8)


def without(inputs, name):
    return {key: value for key, value in inputs.items() if key != name}


def assert_round_trips(method, inputs):
    """Of a design that has its confidence exactly, each input comes back when it is left out."""
    for name, value in inputs.items():
        assert getattr(method(**without(inputs, name)), name) == pytest.approx(value, rel=1e-8), name


def test_units_are_the_fewest_and_match_surpyval(draw):
    reliability, confidence, failures = requirement(draw)
    design = nonparametric_binomial(reliability=reliability, confidence=confidence, failures=failures)
    short, enough = stats.binom.sf(failures, [design.units - 1, design.units], 1 - reliability)
    assert short < confidence <= enough == pytest.approx(design.achieved_confidence)
    theirs = test_planning.demonstration_sample_size(reliability, failures, alpha_ci=1 - confidence)
    assert design.units == theirs


def test_weibull_time_matches_surpyval(draw):
    (reliability, confidence, failures), shape = requirement(draw), draw.uniform(0.5, 5)
    units = failures + draw.randint(1, 50)
    ours = parametric_binomial(
        shape, reliability=reliability, at_time=500, confidence=confidence, units=units, failures=failures
    )
    assert ours.test_time == pytest.approx(
        test_planning.demonstration_test_time(
            reliability, units, failures, mission_time=500, shape=shape, alpha_ci=1 - confidence
        )
    )


def test_exponential_mtbf_matches_surpyval(draw):
    (_, confidence, failures), time = requirement(draw), draw.uniform(10, 1e5)
    ours = exponential_design(total_time=time, confidence=confidence, failures=failures)
    assert ours.mtbf == pytest.approx(
        test_planning.demonstrated_mtbf(time, failures, alpha_ci=1 - confidence)
    )


@pytest.mark.parametrize(
    "method",
    [
        nonparametric_binomial,
        lambda **given: nonparametric_binomial(**given, acceleration_factor=3.5),
        lambda **given: bayesian_design(expert_prior(0.8, 0.85, 0.97), **given),
    ],
    ids=["plain", "accelerated", "bayesian"],
)
def test_a_pass_or_fail_design_round_trips(draw, method):
    _, confidence, failures = requirement(draw)
    inputs = {"confidence": confidence, "failures": failures, "units": failures + draw.randint(1, 3000)}
    assert_round_trips(method, {**inputs, "reliability": method(**inputs).reliability})


@pytest.mark.parametrize("given_as", ["reliability", "mttf"])
def test_a_weibull_design_round_trips(draw, given_as):
    (reliability, confidence, failures), shape = requirement(draw), draw.uniform(0.5, 5)
    inputs = {"confidence": confidence, "failures": failures, "units": failures + draw.randint(1, 50)}
    inputs[given_as] = reliability if given_as == "reliability" else 700

    def method(**given):
        return parametric_binomial(shape, at_time=500, **given)

    assert_round_trips(method, {**inputs, "test_time": method(**inputs).test_time})


@pytest.mark.parametrize("given_as", ["reliability", "mtbf"])
def test_an_exponential_design_round_trips(draw, given_as):
    reliability, confidence, failures = requirement(draw)
    inputs = {"confidence": confidence, "failures": failures, "units": draw.randint(1, 50)}
    inputs[given_as] = reliability if given_as == "reliability" else 700

    def method(**given):
        return exponential_design(at_time=500, **given)

    assert_round_trips(method, {**inputs, "test_time": method(**inputs).test_time})


@pytest.mark.parametrize("given_as", ["reliability", "cumulative_mtbf", "instantaneous_mtbf"])
def test_a_repairable_design_round_trips(draw, given_as):
    (reliability, confidence, failures), beta = requirement(draw), draw.uniform(0.4, 3)
    inputs = {"confidence": confidence, "failures": failures, "systems": draw.randint(1, 50)}
    inputs[given_as] = reliability if given_as == "reliability" else 700

    def method(**given):
        return repairable_design(beta, 500, **given)

    assert_round_trips(method, {**inputs, "time_per_system": method(**inputs).time_per_system})


@pytest.mark.parametrize("unit", [1e-6, 60, 1e9])
def test_another_time_unit_scales_the_time(unit):
    def times(unit):
        asked = {"reliability": 0.9, "confidence": 0.8, "failures": 2}
        return [
            parametric_binomial(1.7, at_time=100 * unit, units=6, **asked).test_time / unit,
            exponential_design(at_time=100 * unit, units=6, **asked).test_time / unit,
            repairable_design(0.7, 100 * unit, systems=6, **asked).time_per_system / unit,
        ]

    assert times(unit) == pytest.approx(times(1))


def test_a_design_with_exactly_its_confidence_needs_no_further_unit():
    assert nonparametric_binomial(reliability=0.9, confidence=0.19, failures=0).units == 2
    assert nonparametric_binomial(reliability=0.5, confidence=0.875, failures=0).units == 3


def test_an_accelerated_trial_counts_as_so_many_missions():
    asked = {"reliability": 0.95, "confidence": 0.9}
    assert nonparametric_binomial(**asked, failures=0, acceleration_factor=5).units == 9  # 44.9 missions
    units = nonparametric_binomial(**asked, failures=2, acceleration_factor=5).units
    assert units == test_planning.demonstration_sample_size(0.95, 2, alpha_ci=0.1, test_multiple=5, shape=1)


def test_simulated_weibull_lives_at_the_requirement_pass_at_the_stated_risk():
    design = parametric_binomial(2.5, mttf=300, confidence=0.8, units=8, failures=2)
    lives = np.random.default_rng(1).weibull(2.5, (RUNS, 8))
    lives *= 300 / lives.mean()
    assert np.mean((lives < design.test_time).sum(axis=1) <= 2) == pytest.approx(0.2, abs=ERROR)


def test_simulated_repairable_systems_at_the_requirement_pass_at_the_stated_risk():
    design = repairable_design(0.7, 1000, instantaneous_mtbf=300, confidence=0.8, systems=3, failures=2)
    scale = 1 / (300 * 0.7 * 1000 ** (0.7 - 1))  # so that the intensity at age 1000 is 1/300
    ages = (np.random.default_rng(2).exponential(size=(RUNS, 3, 3)).cumsum(axis=2) / scale) ** (1 / 0.7)
    assert np.mean((ages < design.time_per_system).sum(axis=(1, 2)) <= 2) == pytest.approx(0.2, abs=ERROR)


def test_systems_drawn_from_the_prior_with_that_outcome_have_the_reliability_as_often_as_stated():
    prior, random_ = expert_prior(0.6, 0.85, 0.97), np.random.default_rng(3)
    shown = bayesian_design(prior, confidence=0.8, units=12, failures=1).reliability
    true = random_.beta(prior.alpha, prior.beta, 5 * RUNS)
    with_one_failure = true[random_.binomial(12, 1 - true) == 1]
    assert with_one_failure.size > RUNS
    assert np.mean(with_one_failure >= shown) == pytest.approx(0.8, abs=ERROR)


def test_the_subsystem_prior_has_the_moments_of_the_product():
    tests, random_ = [(20, 0), (30, 1), (8, 3)], np.random.default_rng(4)
    product = np.prod([random_.beta(n - r, r + 1, RUNS) for n, r in tests], axis=0)
    prior = subsystem_prior(tests)
    assert stats.beta.stats(prior.alpha, prior.beta) == pytest.approx(
        (product.mean(), product.var()), rel=0.02
    )
    assert subsystem_prior(tests[::-1]).alpha == pytest.approx(prior.alpha)


def test_the_budget_follows_the_closed_form_for_no_failure():
    reliabilities, months = [0.7, 0.8, 0.9], [3, 6, 9, 12]
    budget = prototype_budget(reliabilities, 960, months, shape=2, confidence=0.6, unit_cap=5)
    for option, (reliability, length) in zip(
        budget.options, itertools.product(reliabilities, months), strict=True
    ):
        units = math.ceil(math.log(0.4) / (math.log(reliability) * (length * 160 / 960) ** 2))
        assert (option.reliability, option.months, option.units) == (reliability, length, units)
        assert option.within_cap == (units <= 5)


def test_the_shortest_test_in_a_budget_just_fits_the_cap():
    given = {"shape": 1.5, "confidence": 0.8, "unit_cap": 6, "failures": 1, "hours_a_month": 400}
    months = prototype_budget([0.9], 500, [1], **given).shortest[0].months
    options = prototype_budget([0.9], 500, [months * 0.999, months], **given).options
    assert [(option.units, option.within_cap) for option in options] == [(7, False), (6, True)]


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        (lambda: nonparametric_binomial(reliability=0.9, failures=0), "left out: units, confidence"),
        (lambda: nonparametric_binomial(reliability=0.9, confidence=0.8, units=9, failures=0), "Leave out"),
        (lambda: nonparametric_binomial(reliability=90, confidence=0.8, failures=0), r"0\.9 for 90%"),
        (lambda: nonparametric_binomial(confidence=0.8, units=3, failures=3), "fewer than the units"),
        (lambda: nonparametric_binomial(reliability=0.8, confidence=0.9, units=10), "it takes 11"),
        (lambda: nonparametric_binomial(reliability=0.999999999, confidence=0.9, failures=0), "a billion"),
        (lambda: parametric_binomial(2, reliability=0.9, confidence=0.8, units=3, failures=0), "at_time"),
        (lambda: exponential_design(mtbf=100, confidence=0.9, total_time=230), "too short"),
        (lambda: exponential_design(mtbf=1, confidence=0.9, total_time=1e7), "a million failures"),
        (lambda: exponential_design(mtbf=9, failures=0, total_time=9, units=3, test_time=3), "at most two"),
        (lambda: repairable_design(1, 9, cumulative_mtbf=5, reliability=0.9), "only one of"),
        (lambda: expert_prior(0.9, 0.8, 0.95), "low below high"),
        (lambda: expert_prior(0.9, 0.9, 0.9 + 1e-12), "too narrow"),
        (lambda: subsystem_prior([(5, 5)]), r"subsystems\[0\].failures"),
        (lambda: prototype_budget([0.9], 1, [1] * 25, 2, 0.8, 5), "from 1 to 24"),
    ],
)
def test_an_impossible_design_names_its_cause(design, cause):
    with pytest.raises(InvalidInput, match=cause):
        design()
