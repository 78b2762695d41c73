"""The calculator that plans the prototype and pilot stages on Duane's lines."""

from typing import Annotated

from pydantic import Field

from growth.methods import InvalidInput, checks
from growth.methods.errors import gettext_noop
from planning.methods import DuanePlan, StageAssumptions, design_change, duane_plan, improved_goal

from ..declaration import MOST_FAILURES, Calculator, Inputs, Plot, Result, Series, at_most
from .development_risk import (
    EXCAVATOR,
    EXCAVATOR_SUBSYSTEMS,
    RISK_LABELS,
    RISK_TABLE,
    Activities,
    Changes,
    RiskInputs,
    change_note,
    risk_of,
    risk_results,
)

MOST_POINTS = 1_000  # actual points of a stage

_RATE_HELP = gettext_noop("Usually from 0.2 to 0.6.")
_START_SHARE = gettext_noop("Starting share")
_START_SHARE_HELP = gettext_noop("The cumulative MTBF at the starting time, as a share of the stage's goal.")


class ActualPoint(Inputs):
    time: float = Field(
        ge=checks.SMALLEST, le=checks.LARGEST, title=gettext_noop("Test time since the stage began")
    )
    failures: int = Field(ge=0, le=MOST_FAILURES, title=gettext_noop("Failures since the stage began"))


class StageInputs(Inputs):
    growth_rate: float = Field(title=gettext_noop("Growth rate"), description=_RATE_HELP)
    start_time: float = Field(100.0, title=gettext_noop("Starting time"))
    start_share: float = Field(0.15, title=_START_SHARE, description=_START_SHARE_HELP)
    actual: Annotated[list[ActualPoint], at_most(MOST_POINTS)] = Field(
        [], title=gettext_noop("Actual points")
    )


class DuaneInputs(StageInputs):
    growth_rate: float = Field(title=gettext_noop("Growth rate of the prototypes"), description=_RATE_HELP)
    start_share: float = Field(0.1, title=_START_SHARE, description=_START_SHARE_HELP)
    goal_mtbf: float | None = Field(
        None,
        title=gettext_noop("Goal MTBF"),
        description=gettext_noop("Of the product. Or give the predecessor's MTBF and the improvement."),
    )
    predecessor_mtbf: float | None = Field(None, title=gettext_noop("Predecessor's MTBF"))
    improvement: float | None = Field(
        None, title=gettext_noop("Improvement"), description=gettext_noop("A share, usually from 0.1 to 0.5.")
    )
    final_risk: float | None = Field(
        None,
        title=gettext_noop("Final development risk (%)"),
        description=gettext_noop("Or give the subsystems to work it out from."),
    )
    subsystems: Changes | None = Field(None, title=gettext_noop("Subsystems"))
    activities: Activities = []
    pilot: StageInputs | None = Field(
        None,
        title=gettext_noop("Pilot stage"),
        description=gettext_noop("It follows the prototype stage, and grows to the product's goal."),
    )


def _stages(inputs: DuaneInputs) -> list[StageInputs]:
    return [inputs, inputs.pilot] if inputs.pilot else [inputs]


def _duane(inputs: DuaneInputs) -> DuanePlan:
    goal, predecessor, improvement = inputs.goal_mtbf, inputs.predecessor_mtbf, inputs.improvement
    if goal is None and predecessor is not None and improvement is not None:
        goal = improved_goal(predecessor, improvement)
    elif goal is None or predecessor is not None or improvement is not None:
        raise InvalidInput(gettext_noop("Give either goal_mtbf, or predecessor_mtbf and improvement."))
    risk = inputs.final_risk
    if risk is None and inputs.subsystems:
        risk = risk_of(inputs.subsystems, inputs.activities).final_risk
    elif risk is None or inputs.subsystems or inputs.activities:
        raise InvalidInput(gettext_noop("Give either final_risk, or subsystems and any activities."))
    stages = [
        StageAssumptions(each.growth_rate, each.start_share, each.start_time) for each in _stages(inputs)
    ]
    return duane_plan(goal, risk, *stages)


def _actual(plan: DuanePlan, stage: int, points: list[ActualPoint]) -> list[Result]:
    rows: list[Result] = []
    for point in sorted(points, key=lambda point: (point.time, point.failures)):
        if rows and point.failures < rows[-1]["failures"]:
            template = gettext_noop(
                "Actual failures are counted from the stage's start, so they cannot fall."
            )
            raise InvalidInput(template, argument="pilot" if stage else "actual")
        rows.append(
            {
                **point.model_dump(),
                "expected_failures": float(plan.expected_failures(point.time, stage)),
                "cumulative_mtbf": point.time / point.failures if point.failures else None,
                "planned_mtbf": float(plan.mtbf(point.time, stage)),
            }
        )
    return rows


def _duane_plan(inputs: DuaneInputs) -> Result:
    plan = _duane(inputs)
    result: Result = {"goal_mtbf": plan.goal_mtbf, "final_risk": plan.final_risk}
    for number, (stage, given) in enumerate(zip(plan.stages, _stages(inputs), strict=True)):
        prefix = "pilot_" if number else ""
        result |= {
            f"{prefix}stage_goal_mtbf": stage.goal_mtbf,
            f"{prefix}start_mtbf": stage.start_mtbf,
            f"{prefix}test_time": stage.test_time,
            f"{prefix}expected_failures": stage.test_time / stage.goal_mtbf,
            f"{prefix}actual": _actual(plan, number, given.actual),
        }
    if inputs.subsystems:
        result |= risk_results(RiskInputs(subsystems=inputs.subsystems, activities=inputs.activities))
    result |= change_note([plan.final_risk])
    slowest, fastest = design_change.USUAL_GROWTH_RATE
    if any(not slowest <= stage.growth_rate <= fastest for stage in plan.stages):
        result["growth_rate_note"] = gettext_noop("The growth rate is usually from 0.2 to 0.6.")
    least, most = design_change.USUAL_IMPROVEMENT
    if inputs.improvement is not None and not least <= inputs.improvement <= most:
        result["goal_note"] = gettext_noop(
            "The goal is usually 10 to 50 percent above the predecessor's MTBF."
        )
    return result


def _duane_plots(inputs: DuaneInputs, result: Result) -> list[Plot]:
    plots = []
    titles = (gettext_noop("Prototype stage"), gettext_noop("Pilot stage"))
    for stage, title, name in zip(_duane(inputs).stages, titles, ("actual", "pilot_actual"), strict=False):
        ends = [stage.start_time, stage.test_time]
        series = [
            Series(gettext_noop("Plan"), ends, [stage.start_mtbf, stage.goal_mtbf]),
            Series(gettext_noop("Goal"), ends, [stage.goal_mtbf] * 2),
        ]
        if rows := [row for row in result[name] if row["failures"]]:
            times, mtbfs = ([row[key] for row in rows] for key in ("time", "cumulative_mtbf"))
            series.append(Series(gettext_noop("Actual"), times, mtbfs, "points"))
        plots.append(
            Plot(title, gettext_noop("Test time"), gettext_noop("Cumulative MTBF"), series, log_log=True)
        )
    return plots


CALCULATORS = (
    Calculator(
        "duane_plan",
        DuaneInputs,
        _duane_plan,
        topic="planning",
        title=gettext_noop("Duane plan from design change"),
        summary=gettext_noop(
            "The cumulative MTBF goals and test times of the prototype and pilot stages, "
            "for a product that replaces one in service."
        ),
        example={
            "goal_mtbf": 700,
            "subsystems": EXCAVATOR_SUBSYSTEMS,
            "growth_rate": 0.5,
            "pilot": {"growth_rate": 0.35},
        },
        source=EXCAVATOR,
        labels={
            "goal_mtbf": gettext_noop("Goal MTBF of the product"),
            "stage_goal_mtbf": gettext_noop("Prototype goal MTBF"),
            "start_mtbf": gettext_noop("Prototype starting MTBF"),
            "test_time": gettext_noop("Prototype test time"),
            "expected_failures": gettext_noop("Failures expected"),
            "pilot_stage_goal_mtbf": gettext_noop("Pilot goal MTBF"),
            "pilot_start_mtbf": gettext_noop("Pilot starting MTBF"),
            "pilot_test_time": gettext_noop("Pilot test time"),
            "pilot_expected_failures": gettext_noop("Failures expected in the pilot"),
            **RISK_LABELS,
            "actual": gettext_noop("Prototype stage against its plan"),
            "pilot_actual": gettext_noop("Pilot stage against its plan"),
            "time": gettext_noop("Test time"),
            "failures": gettext_noop("Failures"),
            "cumulative_mtbf": gettext_noop("Cumulative MTBF"),
            "planned_mtbf": gettext_noop("Planned MTBF"),
            "growth_rate_note": gettext_noop("Note on the growth rate"),
            "goal_note": gettext_noop("Note on the goal"),
        },
        order=("goal_mtbf", "predecessor_mtbf", "improvement", "subsystems", "activities", "final_risk"),
        plots=_duane_plots,
        tables=[RISK_TABLE],
        rounded_up=["test_time", "pilot_test_time"],
    ),
)
