import pytest
from scipy import stats

from growth.methods import Phase
from planning.methods import pm2_continuous
from planning.methods.demonstration import OperatingCharacteristic
from planning.methods.risk import LIMITS, risks


@pytest.mark.parametrize(
    ("item", "low", "medium", "high"),
    [
        ("goal_over_potential", 0.699, (0.7, 0.8), 0.801),
        ("initial_over_goal", 0.501, (0.5, 0.33), 0.329),
        ("ms", 0.899, (0.9, 0.96), 0.961),
        ("fef", 0.7, (0.701, 0.8), 0.801),
        ("producer_risk", 1 - 0.8, (0.201, 1 - 0.7), 0.301),
        ("caps", 5, (4, 3), 2),
    ],
)
def test_levels_at_their_edges(item, low, medium, high):
    assert [LIMITS[item].rate(value) for value in (low, *medium, high)] == ["low", "medium", "medium", "high"]


def test_the_values_of_a_plan_with_an_operational_test():
    plan = pm2_continuous(100, 220, 0.95, 0.7, [Phase(2000, cap=True), Phase(2000)])
    found = risks(plan, 150, OperatingCharacteristic(1500, 6, 0.1))
    assert {risk.item: risk.value for risk in found} == pytest.approx(
        {
            "goal_over_potential": 2.2 * 0.335,
            "initial_over_goal": 1 / 2.2,
            "ms": 0.95,
            "fef": 0.7,
            "producer_risk": stats.poisson.sf(6, 1500 / 198),
            "consumer_risk": stats.poisson.cdf(6, 10),
            "caps": 1,
        }
    )


def test_caps_are_not_rated_where_fixes_go_in_all_along():
    plan = pm2_continuous(100, 220, 0.95, 0.7, [Phase(2000, "test-fix-test")])
    assert [risk.item for risk in risks(plan, 150)] == [
        "goal_over_potential",
        "initial_over_goal",
        "ms",
        "fef",
    ]
