import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special

from growth.methods import InvalidInput, TooLittleData, constant_rate, crow_amsaa, crow_bounds, fit_tests

quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
logs = st.lists(st.floats(0.01, 999), min_size=3, max_size=30)


@pytest.mark.parametrize(
    ("times", "end", "beta", "mtbf"),
    [
        pytest.param([10, 40, 90], 300, 0.4532, 220.67, id="failure-free tail"),
        pytest.param([10, 40, 90], None, 0.9973, 30.08, id="ended at the last failure"),
        pytest.param([90, 10, 40], 300, 0.4532, 220.67, id="unsorted"),
        pytest.param([10, 30, 50], None, 1.4149, 11.78, id="cumulative"),
        pytest.param([5, 20, 20, 60], 100, 0.5948, 42.03, id="ties"),
    ],
)
def test_fits(times, end, beta, mtbf):
    fit = crow_amsaa(times, end)
    assert (round(fit.beta, 4), round(fit.demonstrated_mtbf, 2)) == (beta, mtbf)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (([50, 50, 50], 50), TooLittleData, "very end"),
        (([10, 40], 50), TooLittleData, "three failures, not 2"),
        (([0, 10, 40], 50), InvalidInput, "time zero"),
        (([1, -5, 3], 50), InvalidInput, r"times\[1\].*-5"),
        (([1, 2, math.inf], 50), InvalidInput, r"times\[2\].*inf"),
        (([math.nan, 2, 3], 50), InvalidInput, r"times\[0\].*nan"),
        (([1, 2, 60], 50), InvalidInput, r"times\[2\] is 60, after the end of the test at 50"),
        (([1, 2, 50.0000001], 50), InvalidInput, r"is 50\.0000001, after"),
        (([1, 2, 3], 50, "failure"), InvalidInput, "ends at its last failure, 3, not 50"),
        (([1, 2, 3], None, "time"), InvalidInput, "needs end_time"),
        (([1, 2, 3], 5, "time", "best"), InvalidInput, "estimator must be one of"),
        (([[1, 2, 3]], 5), InvalidInput, "flat list"),
    ],
)
def test_refuses_with_the_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        crow_amsaa(*arguments)


def test_a_misspelt_kind_of_bounds_is_refused():
    with pytest.raises(InvalidInput, match="crow, fisher"):
        crow_amsaa([10, 40, 90], 300).mtbf_bounds(0.8, "Fisher")


def test_a_worsening_trend_never_reaches_a_goal():
    assert crow_amsaa([20, 60, 100], 100).time_to(500) is None


def test_the_stopping_rule_is_not_inferred_from_the_end():
    timed, ended = (crow_amsaa([10, 40, 90], 90, rule, "unbiased") for rule in ("time", "failure"))
    assert timed.beta == pytest.approx(2 * ended.beta)


def test_no_failures_give_a_lower_bound_only():
    rate = constant_rate(0, 500, 0.8)
    assert (rate.mtbf, rate.upper, round(rate.at_least, 2)) == (None, None, 310.67)


def test_a_negative_count_is_refused():
    with pytest.raises(InvalidInput, match="failures must be a whole number from 0"):
        constant_rate(-1, 500)


def test_coefficients_match_the_tables():
    timed = [crow_bounds.time_terminated(27, 0.95, upper=upper) for upper in (False, True)]
    ended = [crow_bounds.failure_terminated(5, 0.95, upper=upper) for upper in (False, True)]
    assert timed == pytest.approx([0.636, 1.682], abs=1e-3)
    assert ended == pytest.approx([0.5290, 5.424], abs=1e-3)


@pytest.mark.parametrize("end", [1e6, None])
def test_exact_bounds_meet_fishers_at_100_000_failures(end):
    times = 1e6 * np.random.default_rng(1).random(100_000) ** (1 / 0.7)
    fit = crow_amsaa(times, end)
    assert fit.beta == pytest.approx(0.7, rel=0.01)
    assert fit.mtbf_bounds(0.9) == pytest.approx(fit.mtbf_bounds(0.9, "fisher"), rel=1e-4)
    assert fit_tests(times, fit).trend == "improving"


def test_bounds_cover_the_truth_as_often_as_they_say():
    random, beta, runs = np.random.default_rng(2), 0.6, 2000
    covered = np.zeros(2)
    for _ in range(runs):
        times = random.exponential(size=8).cumsum() ** (1 / beta)
        fit, truth = crow_amsaa(times), times[-1] ** (1 - beta) / beta
        mtbf, shape = fit.mtbf_bounds(0.9), fit.beta_bounds(0.9)
        covered += [mtbf.lower < truth < mtbf.upper, shape.lower < beta < shape.upper]
    assert covered / runs == pytest.approx([0.9, 0.9], abs=0.02)


def test_the_fit_test_rejects_a_true_power_law_one_time_in_ten():
    samples = np.random.default_rng(3).random((2000, 10)) ** 2
    rejected = [fit_tests(times, crow_amsaa(times, 1)).fit_rejected for times in samples]
    assert np.mean(rejected) == pytest.approx(0.1, abs=0.02)


@quick
@given(logs, st.sampled_from([1e-6, 1 / 60, 3600, 1e9]))
def test_the_time_unit_scales_the_mtbf_and_leaves_the_shape(times, scale):
    fit, scaled = crow_amsaa(times, 1000), crow_amsaa(np.multiply(times, scale), 1000 * scale)
    assert scaled.beta == pytest.approx(fit.beta)
    assert np.divide(scaled.mtbf_bounds(0.8), scale) == pytest.approx(fit.mtbf_bounds(0.8))


@quick
@given(logs.flatmap(st.permutations))
def test_order_does_not_matter(times):
    fit, in_order = crow_amsaa(times, 1000), crow_amsaa(sorted(times), 1000)
    assert fit.demonstrated_mtbf == pytest.approx(in_order.demonstrated_mtbf)
    assert fit_tests(times, fit).cvm == pytest.approx(fit_tests(sorted(times), in_order).cvm)


@quick
@given(logs, st.sampled_from([1000, None]), st.sampled_from(["crow", "fisher"]), st.floats(0.8, 0.9999))
def test_bounds_enclose_the_estimate(times, end, method, confidence):
    assume(min(times) < max(times))
    fit = crow_amsaa(times, end)
    mtbf, beta = fit.mtbf_bounds(confidence, method), fit.beta_bounds(confidence, method)
    assert 0 < mtbf.lower < fit.demonstrated_mtbf < mtbf.upper < math.inf
    assert 0 < beta.lower < fit.beta < beta.upper < math.inf


@quick
@given(st.integers(1, 10**6), st.floats(0.01, 0.9999))
def test_constant_rate_bounds_leave_the_stated_poisson_tails(failures, confidence):
    rate = constant_rate(failures, 1000, confidence)
    assert rate.lower < rate.mtbf < rate.upper
    assert special.pdtr(failures, 1000 / rate.at_least) == pytest.approx(1 - confidence, rel=1e-4)
    assert special.pdtrc(failures - 1, 1000 / rate.upper) == pytest.approx((1 - confidence) / 2, rel=1e-4)


@pytest.mark.parametrize("spread", [1, 1e-9])
def test_a_long_list_keeps_its_digits(spread):
    times = 1e6 * (1 - spread * np.random.default_rng(1).random(5000))
    assert crow_amsaa(times, 1e6).log_sum == pytest.approx(np.log(1e6 / times).sum(), rel=1e-11)
    with pytest.raises(InvalidInput, match="time zero"):
        crow_amsaa([*times, 0], 1e6)
