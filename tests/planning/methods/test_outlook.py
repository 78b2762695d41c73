import math

import numpy as np
import pytest

from growth.methods import InvalidInput, TooLittleData
from growth.methods.demonstrated import Tally
from planning.methods import WhatIf, extension
from planning.methods.outlook import chance_of_meeting, length_to_meet

from .reference import crow_coefficient, estimate

NINE = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]
MANY = (1200 * np.linspace(0.004, 1, 150) ** (1 / 0.7)).tolist()


def brute_force(method, times, now, end, confidence, runs=4000):
    """The final estimate of each run, with every further failure time drawn."""
    random, estimates = np.random.default_rng(7), []
    times = np.array(times, dtype=float)
    for _ in range(runs):
        beta = 1 if method == "constant_rate" else random.gamma(times.size) / np.log(now / times).sum()
        so_far, growth = random.gamma(times.size), (end / now) ** beta
        further = now * random.uniform(1, growth, random.poisson(so_far * (growth - 1))) ** (1 / beta)
        n, log_sum = times.size + further.size, np.log(end / np.append(times, further)).sum()
        if method == "constant_rate":
            estimates.append(estimate(method, [1] * n, end, confidence))
        elif confidence:
            estimates.append(end * log_sum / n**2 * crow_coefficient(n, confidence))
        else:
            estimates.append(end * log_sum / (n * (n - (method == "crow_extended"))))
    return np.array(estimates)


@pytest.mark.parametrize(
    ("method", "times", "end", "confidence"),
    [
        pytest.param("crow_amsaa", NINE, 1800, None, id="a few further failures"),
        pytest.param("crow_amsaa", NINE, 9000, None, id="about twenty"),
        pytest.param("crow_amsaa", MANY, 12_000, None, id="hundreds"),
        pytest.param("crow_amsaa", NINE, 4000, 0.9, id="lower bound"),
        pytest.param("crow_extended", NINE, 2400, None, id="unbiased"),
        pytest.param("constant_rate", MANY, 3000, None, id="no fixes"),
        pytest.param("constant_rate", NINE, 3000, 0.8, id="no fixes, lower bound"),
    ],
)
def test_the_chance_matches_brute_force(method, times, end, confidence):
    estimates = brute_force(method, times, 1200, end, confidence)
    counted = Tally.of(method, np.array(times, dtype=float), 1200)
    for target in np.quantile(estimates, [0.1, 0.5, 0.8]) * 0.999:
        chance = chance_of_meeting(counted, end, target, confidence)
        assert chance == pytest.approx((estimates >= target).mean(), abs=0.03)  # 3.5 standard errors at most


def test_at_the_required_end_it_is_the_chance_of_no_further_failure():
    counted = Tally.of("constant_rate", np.array(NINE, dtype=float), 1200)
    assert chance_of_meeting(counted, 1350, 150) == pytest.approx((1200 / 1350) ** 9, abs=0.01)


def test_the_chance_is_repeatable():
    counted = Tally.of("crow_amsaa", np.array(NINE, dtype=float), 1200)
    assert len({chance_of_meeting(counted, 1800, 300) for _ in range(2)}) == 1


@pytest.mark.parametrize("confidence", [None, 0.9])
def test_an_exploding_failure_rate_has_no_chance(confidence):
    counted = Tally.of("crow_amsaa", np.array([999.0, 999.5, 999.9]), 1000)
    assert chance_of_meeting(counted, 1e9, 1, confidence) == 0


def test_billions_of_further_failures_are_not_drawn():
    counted = Tally("crow_amsaa", 100_000, 0, 100_000 / 0.7, 1000)
    on_trend = counted.mtbf().item() * 1e6**0.3
    chances = [chance_of_meeting(counted, 1e9, on_trend * factor) for factor in (0.8, 1, 1.25)]
    assert chances == pytest.approx([1, 0.5, 0], abs=0.02)


@pytest.mark.parametrize("confidence", [None, 0.8])
@pytest.mark.parametrize("method", ["crow_amsaa", "crow_extended", "constant_rate"])
def test_the_required_length_just_meets_the_target(method, confidence):
    length = length_to_meet(Tally.of(method, np.array([0.0, *NINE]), 1200), 400, confidence)
    assert estimate(method, [0, *NINE], length, confidence) == pytest.approx(400)


def test_a_failure_is_worst_at_the_very_end():
    result = extension([0, *NINE], 1200, 1500, 300, [2])
    for time in (1200, 1500, result.safe_end[0]):
        assert estimate("crow_amsaa", [*NINE, time, time], result.safe_end[0]) >= 300 - 1e-9
    assert 1500 < result.earliest_end[0] < result.safe_end[0] < math.inf
    assert result.at_zero == 1


def test_extension_refusals():
    with pytest.raises(TooLittleData, match="three failures, not 2"):
        extension([0, 10, 40], 50, 100, 30)
    with pytest.raises(InvalidInput, match=r"what_if\[0\] has a time before now"):
        extension(NINE, 1200, 1500, 300, what_if=[WhatIf(1600, [1100])])
