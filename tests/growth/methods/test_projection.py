import math

import numpy as np
import pytest

from growth.methods import InvalidInput, TooLittleData, crow_extended
from growth.methods.delayed_fixes import NO_RATE_LEFT, ONE_BD_MODE


def project(events, end=100, fef=0.5):
    times, modes = zip(*events, strict=True)
    return crow_extended(times, [mode[:2] for mode in modes], modes, dict.fromkeys(modes, fef), end)


def test_by_hand():
    result = project([(10, "BD1"), (20, "A"), (50, "BD2"), (80, "BD1")])
    discovery = 2 / math.log(10 * 2) / 100
    assert result.demonstrated_mtbf == 25
    assert result.growth_potential_mtbf == pytest.approx(40)
    assert result.projected_mtbf == pytest.approx(1 / (0.025 + 0.5 * discovery))
    assert (result.management_strategy, result.withheld) == (0.75, None)


def test_one_bd_mode_gives_a_potential_but_no_projection():
    result = project([(10, "BD1"), (20, "A"), (80, "BD1")])
    assert (result.projected_mtbf, result.withheld) == (None, ONE_BD_MODE)
    assert result.growth_potential_mtbf == pytest.approx(50)


def test_a_negative_failure_rate_is_withheld():
    result = project([(1, "BC1"), (2, "BD1"), (3, "BD2"), (4, "BD1")], end=1000, fef=0.9)
    assert (result.projected_mtbf, result.growth_potential_mtbf) == (None, None)
    assert result.withheld == NO_RATE_LEFT


@pytest.mark.parametrize("other", ["A", "BC1"])
def test_a_mode_seen_at_time_zero_is_not_new_when_it_recurs(other):
    result = project([(0, "BD0"), (10, "BD1"), (50, "BD2"), (70, "BD0"), (90, other)])
    assert result.bd_modes == 3
    assert result.beta_bd_unbiased == pytest.approx(1 / math.log(10 * 2))


def test_refusals_name_the_cause():
    with pytest.raises(TooLittleData, match="three failures, not 2"):
        project([(10, "BD1"), (20, "BD2")])
    with pytest.raises(InvalidInput, match=r"effectiveness\[BD1\] must be from 0 to 1, not 70"):
        project([(10, "BD1"), (20, "A"), (30, "A")], fef=70)
    with pytest.raises(InvalidInput, match="mode x has no fix effectiveness"):
        crow_extended([1, 2, 3], ["BD"] * 3, ["x"] * 3, {}, 10)
    with pytest.raises(InvalidInput, match="A, BC or BD"):
        project([(10, "B"), (20, "A"), (30, "A")])


@pytest.mark.parametrize("given_as", [tuple, np.array, lambda values: np.array(values, dtype=object)])
@pytest.mark.parametrize("modes", [["x", "-", "y", "x", "z"], [7, -1, 12, 7, 3]])
def test_any_sequence_in_any_order_gives_the_same_projection(given_as, modes):
    columns = [10, 20, 50, 80, 90], ["BD", "A", "BD", "BD", "BC"], modes
    fefs = {modes[0]: 0.5, modes[2]: 0.8}
    expected = crow_extended(*columns, fefs, 100)
    assert (expected.bd_modes, expected.mean_effectiveness) == (2, 0.65)
    found = crow_extended(*(given_as(column[::-1]) for column in columns), fefs, 100)
    assert vars(found) == pytest.approx(vars(expected))


@pytest.mark.parametrize(
    ("classes", "modes"),
    [
        (["BD", "A", "BDX"], [1, 2, 3]),
        (np.array(["BD", "A", "BDX"]), [1, 2, 3]),
        (["BD", "A", None], [1, 2, 3]),
        (["BD", "A"], [1, 2, 3]),
        ("AAA", [1, 2, 3]),
        (["BD", "A", "A"], "xyz"),
        (["BD", "A", "A"], [[1], [2], [3]]),
        (["BD", "A", "A"], np.ones((3, 1), int)),
    ],
)
def test_classes_and_modes_must_pair_with_the_times(classes, modes):
    with pytest.raises(InvalidInput, match="A, BC or BD"):
        crow_extended([1, 2, 3], classes, modes, {1: 0.5}, 10)
