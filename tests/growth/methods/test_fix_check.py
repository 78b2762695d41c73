import pytest
from scipy import stats

from growth.methods.fix_check import fix_check


@pytest.mark.parametrize(("without", "after"), [(1, 0), (6, 1), (3, 9), (400, 90)])
def test_each_bound_leaves_the_stated_binomial_tail(without, after):
    check = fix_check(without, 1000, after, 500, 0.9)

    def share(effectiveness):
        return 500 * (1 - effectiveness) / (500 * (1 - effectiveness) + 1000)

    assert (check.expected_failures, check.effectiveness) == pytest.approx(
        (without / 2, 1 - 2 * after / without)
    )
    assert stats.binom.cdf(after, without + after, share(check.at_least)) == pytest.approx(0.1)
    if after:
        assert stats.binom.sf(after - 1, without + after, share(check.at_most)) == pytest.approx(0.1)
    else:
        assert check.at_most == 1


@pytest.mark.parametrize("seen", [(0, 1000, 2, 500), (3, 0, 2, 500), (3, 1000, 0, 0)])
def test_there_is_no_figure_with_nothing_to_compare(seen):
    check = fix_check(*seen)
    assert (check.effectiveness, check.at_least, check.at_most) == (None, None, None)
