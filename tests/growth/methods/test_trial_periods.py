"""A one-shot system's periods, against the calculators that take one record at a time."""

import numpy as np
import pytest

from growth.methods import (
    InvalidInput,
    Phase,
    TooLittleData,
    binomial_reliability,
    crow_discrete,
    crow_extended_discrete,
    programme,
)
from growth.methods.discovery import discovery
from growth.methods.estimates import estimates, mode_gains, track

pytestmark = pytest.mark.filterwarnings("error")


def in_groups(trials, failures, phases=()):
    ends = np.cumsum(trials)
    return programme(phases, np.repeat(ends, failures), ends[-1], trials=ends)


def reliabilities(shown):
    return [1 - 1 / mtbf if mtbf else 1 for mtbf in (shown.mtbf, shown.lower, shown.upper, shown.at_least)]


@pytest.mark.parametrize("seed", range(60))
def test_the_curve_and_its_bounds_are_those_of_crow_discrete(seed):
    random = np.random.default_rng(seed)
    size = int(random.choice([6, 15, 60, 400, 3000]))
    trials = random.integers(1, random.choice([2, 2, 5]), size)
    shares = np.diff((np.append(0, trials.cumsum()) / trials.sum()) ** random.choice([0.2, 0.6, 1, 1.5, 4]))
    chances = shares * trials.sum() / trials * random.choice([0.05, 0.3, 0.7])
    failures = random.binomial(trials, chances.clip(max=1))
    shown = estimates(in_groups(trials, failures), 0.8).current.demonstrated
    try:
        curve = crow_discrete(trials, failures)
    except TooLittleData:
        assert (shown.method, shown.no_curve) == ("binomial", True)
        return
    expected = 1 - np.array([curve.reliability, *curve.bounds(0.8), curve.at_least(0.8)])
    assert shown.method == "crow_discrete"
    assert 1 - np.array(reliabilities(shown)) == pytest.approx(expected, rel=1e-5 if size <= 500 else 1e-3)


@pytest.mark.parametrize("failures", [0, 4, 20])
def test_with_no_fixes_it_is_successes_over_trials(failures):
    found = estimates(in_groups([20], [failures], [Phase(20)]), 0.9)
    plain = binomial_reliability(20, failures, 0.9)
    expected = [plain.reliability, plain.lower, plain.upper, plain.at_least]
    assert reliabilities(found.current.demonstrated) == pytest.approx(expected)
    assert (found.current.demonstrated.method, found.fits, found.trend) == ("binomial", [], None)


def test_a_period_counts_its_trials_from_its_own_start():
    phases = [Phase(10, cap=True, actual_end=10), Phase(68, "test-fix-test")]
    record = in_groups([10, 14, 19, 15, 20], [6, 5, 3, 4, 4], phases)
    first, second = (period.demonstrated for period in estimates(record, 0.8).periods)
    assert reliabilities(first)[0] == pytest.approx(0.4)
    assert reliabilities(second)[0] == pytest.approx(
        crow_discrete([14, 19, 15, 20], [5, 3, 4, 4]).reliability
    )
    assert [point.time for point in track(record, 0.8)] == [10, 24, 43, 58, 78]
    assert estimates(record.as_at_end_of(0), 0.8).current.demonstrated == first


@pytest.mark.parametrize("other", ["A", "BC"])
def test_the_projection_is_discrete_crow_extended_and_the_gains_add_up_to_it(other):
    failed, modes = [2, 3, 7, 11, 16, 24, 31, 38, 45], [1, 2, 1, 4, 3, 2, 1, 4, 4]
    classes, fefs = [other if mode == 4 else "BD" for mode in modes], {1: 0.7, 2: 0.6, 3: 0.8}
    record = programme([Phase(50)], failed, 50, classes, modes, fefs, trials=np.arange(1, 51))
    ours, theirs = estimates(record, 0.8).projection, crow_extended_discrete(failed, classes, modes, fefs, 50)
    assert 1 - 1 / ours.demonstrated_mtbf == pytest.approx(theirs.demonstrated_reliability)
    assert 1 - 1 / ours.projected_mtbf == pytest.approx(theirs.projected_reliability)
    assert 1 - 1 / ours.growth_potential_mtbf == pytest.approx(theirs.growth_potential_reliability)
    removed = sum(gain.rate_removed for gain in mode_gains(record.current_period()))
    assert 1 / ours.demonstrated_mtbf - removed == pytest.approx(1 / ours.projected_mtbf)


def test_modes_are_discovered_in_stretches_of_whole_trials():
    record = programme([], range(1, 7), 7, ["BD"] * 6, range(6), trials=range(1, 8))
    assert [(each.end, each.modes, each.rate) for each in discovery(record)] == [(4, 4, 1), (7, 6, 2 / 3)]


@pytest.mark.parametrize(
    ("times", "now", "trials", "message"),
    [
        ([], 3, [1, 2], "present trial"),
        ([2], 3, [1, 3], "end of its entry"),
        ([1, 1], 2, [1, 2], "2 failures in only 1"),
        ([], 2.5, [1, 2.5], "whole number"),
    ],
)
def test_a_wrong_record_of_trials_is_refused(times, now, trials, message):
    with pytest.raises(InvalidInput, match=message):
        programme([], times, now, trials=trials)
