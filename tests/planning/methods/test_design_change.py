import pytest

from growth.methods import InvalidInput
from planning.methods import (
    Activity,
    ChangedSubsystem,
    StageAssumptions,
    development_risk,
    duane_plan,
    improved_goal,
)

ACTIVITIES = [Activity("design review", 0.1), Activity("rig test", 0.3)]
STAGE = StageAssumptions(0.5, 0.1)


def subsystems(unit=1):
    return [
        ChangedSubsystem("pump", 3 * unit, 40, activities=ACTIVITIES),
        ChangedSubsystem("frame", 1 * unit, 20),
    ]


def test_risk_weights_each_change_by_its_share_of_failures_and_adds_up_the_activities():
    risk = development_risk(subsystems())
    assert (risk.risk, risk.final_risk) == pytest.approx((30 + 5, 30 * 0.6 + 5))


def test_risk_depends_on_neither_the_unit_nor_the_order():
    assert development_risk(subsystems(1e-6)[::-1]).final_risk == pytest.approx(23)


@pytest.mark.parametrize("unit", [1, 1e-6, 60])
def test_each_stage_runs_from_its_share_to_its_goal_in_any_time_unit(unit):
    stages = StageAssumptions(0.5, 0.1, 100 * unit), StageAssumptions(0.25, 0.5, 50 * unit)
    plan = duane_plan(improved_goal(500 * unit, 0.4), 20, *stages)
    assert plan.mtbf([100 * unit, 10_000 * unit]) / unit == pytest.approx([56, 560])
    assert plan.mtbf([50 * unit, 800 * unit], stage=1) / unit == pytest.approx([350, 700])
    assert [stage.test_time / unit for stage in plan.stages] == pytest.approx([10_000, 800])
    assert plan.time_to(280 * unit) / unit == pytest.approx(2500)
    assert plan.expected_failures(2500 * unit) == pytest.approx(2500 / 280)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: development_risk([]), "from 1 to 200"),
        (lambda: development_risk([ChangedSubsystem("a", 0, 10)]), "failure rate above zero"),
        (lambda: development_risk([ChangedSubsystem("a", 1, 110)]), "from 0 to 100"),
        (lambda: development_risk([ChangedSubsystem("a", 1, 10, 0.2, ACTIVITIES)]), "either"),
        (lambda: development_risk([ChangedSubsystem("a", 1, 10, None, ACTIVITIES * 3)]), "more than all"),
        (lambda: improved_goal(500, 30), "improvement must be from 0 to 1"),
        (lambda: duane_plan(700, 100, STAGE), "below 100"),
        (lambda: duane_plan(700, 10, STAGE, StageAssumptions(0, 0.1)), "pilot.growth_rate"),
        (lambda: duane_plan(700, 10, StageAssumptions(0.001, 0.1)), "out of range"),
    ],
)
def test_an_impossible_plan_names_its_cause(make, cause):
    with pytest.raises(InvalidInput, match=cause):
        make()
