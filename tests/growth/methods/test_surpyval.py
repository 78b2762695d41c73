"""Seeded random problems against SurPyval, an independent implementation."""

import numpy as np
import pytest
from surpyval import recurrent, test_planning

from growth.methods import constant_rate, crow_amsaa, crow_extended, fit_tests


def problem(seed, fewest=3):
    random = np.random.default_rng(seed)
    end, count = random.uniform(50, 5000), int(random.integers(fewest, 80))
    return random, np.sort(end * random.random(count) ** (1 / random.uniform(0.4, 1.5))), end


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_crow_amsaa(seed, timed):
    random, times, end = problem(seed)
    confidence = random.uniform(0.6, 0.99)
    ours = crow_amsaa(times, end if timed else None)
    theirs = recurrent.CrowAMSAA.fit([*times, *[end] * timed], c=[0] * times.size + [1] * timed)
    crow, wald = (theirs.mtbf_cb(ours.end_time, 1 - confidence, method=name) for name in ("crow", "wald"))
    assert ours.beta == pytest.approx(theirs.params[1])
    assert ours.demonstrated_mtbf == pytest.approx(theirs.mtbf(ours.end_time))
    assert ours.expected_failures(2 * end) == pytest.approx(theirs.cif(2 * end))
    assert ours.mtbf_bounds(confidence) == pytest.approx(np.ravel(crow))
    assert ours.mtbf_bounds(confidence, "fisher") == pytest.approx(np.ravel(wald), rel=1e-4)
    trend = recurrent.laplace(times, T=end if timed else None)
    assert fit_tests(times, ours).laplace == pytest.approx(trend.statistic)


@pytest.mark.parametrize("fixes_in_test", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_crow_extended(seed, fixes_in_test):
    random, times, end = problem(seed, fewest=20)
    names = ["A", "A", *(f"BD{n}" for n in range(5)), *(f"BC{n}" for n in range(6 * fixes_in_test))]
    modes = random.choice(names, times.size).tolist()
    fefs = {mode: random.uniform(0.3, 0.9) for mode in sorted(set(modes)) if mode.startswith("BD")}
    ours = crow_extended(times, [mode[:2] for mode in modes], modes, fefs, end)
    theirs = recurrent.CrowAMSAA.projection(
        [*times, end],
        [*modes, None],
        fefs,
        c=[0] * times.size + [1],
        bc={mode for mode in modes if mode.startswith("BC")},
    )
    assert ours.demonstrated_mtbf == pytest.approx(theirs.demonstrated_mtbf)
    assert ours.projected_mtbf == pytest.approx(theirs.projected_mtbf)
    assert ours.growth_potential_mtbf == pytest.approx(theirs.growth_potential_mtbf)
    assert ours.discovery_rate == pytest.approx(theirs.new_mode_intensity)


@pytest.mark.parametrize("failures", [0, 1, 7, 400])
def test_constant_rate(failures):
    theirs = test_planning.demonstrated_mtbf(1234, failures, alpha_ci=0.15)
    assert constant_rate(failures, 1234, 0.85).at_least == pytest.approx(theirs)
