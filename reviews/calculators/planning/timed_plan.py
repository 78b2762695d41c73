"""The calculator that plans growth in test time by PM2-Continuous."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, Phase
from growth.methods.errors import gettext_noop
from planning.methods import (
    OperationalGoal,
    Pm2Plan,
    operational_goal,
    pm2_continuous,
)

from ..common import OneSided
from ..declaration import MOST_PHASES, Calculator, Inputs, Plot, Result, Series, at_most
from .phases import PlannedPhase, phases_of, planned_line


class OperationalTest(Inputs):
    requirement: float = Field(title=gettext_noop("Required MTBF"))
    length: float = Field(title=gettext_noop("Length of the test"))
    confidence: OneSided = 0.8
    acceptance: float = Field(0.8, title=gettext_noop("Chance of passing"))
    degradation: float = Field(
        0.0,
        title=gettext_noop("Degradation"),
        description=gettext_noop("The share of the MTBF that is lost in operational conditions."),
    )


class PlanInputs(Inputs):
    initial_mtbf: float = Field(title=gettext_noop("Initial MTBF"))
    ms: float = Field(
        title=gettext_noop("Management strategy"),
        description=gettext_noop("The share of the initial failure rate that will get a fix."),
    )
    fef: float = Field(
        title=gettext_noop("Fix effectiveness"),
        description=gettext_noop("The mean share of a mode's failure rate that its fix removes."),
    )
    goal_mtbf: float | None = Field(
        None,
        title=gettext_noop("Goal MTBF"),
        description=gettext_noop("Or derive it from an operational test."),
    )
    operational_test: OperationalTest | None = Field(
        None,
        title=gettext_noop("Operational test"),
        description=gettext_noop("Fill this in to derive the goal, in place of giving it."),
    )


class Pm2Inputs(PlanInputs):
    phases: Annotated[list[PlannedPhase], at_most(MOST_PHASES, fewest=1)] = Field(
        title=gettext_noop("Phases")
    )
    target_mtbf: float | None = Field(
        None,
        gt=0,
        title=gettext_noop("Target MTBF"),
        description=gettext_noop("A lower goal is refused. If empty, the operational test's requirement."),
    )


def plan_of(
    inputs: PlanInputs, phases: list[Phase], target: float | None
) -> tuple[Pm2Plan, OperationalGoal | None]:
    test = inputs.operational_test
    derived = operational_goal(**test.model_dump()) if test else None
    goal = derived.goal_mtbf if derived else inputs.goal_mtbf
    if goal is None or (derived and inputs.goal_mtbf is not None):
        raise InvalidInput(gettext_noop("Give either goal_mtbf or operational_test to derive it from."))
    return pm2_continuous(inputs.initial_mtbf, goal, inputs.ms, inputs.fef, phases, target), derived


def _pm2_continuous(inputs: Pm2Inputs) -> Result:
    target = inputs.target_mtbf or (inputs.operational_test.requirement if inputs.operational_test else None)
    plan, derived = plan_of(inputs, phases_of(inputs.phases), target)
    result = {
        **(asdict(derived) if derived else {}),
        "goal_mtbf": plan.goal_mtbf,
        "goal_time": plan.goal_time,
        "lambda_a": plan.lambda_a,
        "lambda_b": plan.lambda_b,
        "beta": plan.beta,
        "growth_potential": plan.growth_potential,
        "goal_over_potential": plan.goal_mtbf / plan.growth_potential,
        "steps": plan.steps,
        "last_tested_mtbf": plan.last_tested_mtbf,
        "expected_failures": float(plan.expected_failures(plan.ends[-1])),
        "cut_offs": plan.cut_offs,
        "b_modes": plan.b_modes(plan.cut_offs).tolist(),
        "new_mode_rate": plan.new_mode_rate(plan.cut_offs).tolist(),
        "fraction_surfaced": plan.fraction_surfaced(plan.cut_offs).tolist(),
    }
    if target and plan.tests_below(target):
        result["note"] = gettext_noop("The last level that is tested is below the target.")
    return result


def _plan_plot(inputs: Pm2Inputs, result: Result) -> list[Plot]:
    plan = plan_of(inputs, phases_of(inputs.phases), None)[0]
    at = np.linspace(0, plan.ends[-1], 100)
    series = [
        planned_line(plan, plan.mtbf),
        Series(gettext_noop("Idealized curve"), at.tolist(), plan.mtbf(at).tolist()),
        Series(gettext_noop("Growth potential"), [0, at[-1]], [plan.growth_potential] * 2),
    ]
    time = gettext_noop("Cumulative test time")
    return [Plot(gettext_noop("Planned growth"), time, gettext_noop("MTBF"), series)]


CALCULATORS = (
    Calculator(
        "pm2_continuous",
        Pm2Inputs,
        _pm2_continuous,
        topic="planning",
        title=gettext_noop("PM2-Continuous plan"),
        summary=gettext_noop(
            "The planned MTBF of each phase, from the initial MTBF, the goal and how well failures "
            "will be fixed."
        ),
        example={
            "initial_mtbf": 25,
            "ms": 0.95,
            "fef": 0.8,
            "goal_mtbf": 90,
            "phases": [
                {"length": 5140, "cap": True, "lag": 2880},
                {"length": 7095, "cap": True, "lag": 2880},
                {"length": 7765, "cap": True, "lag": 2880},
                {"length": 4000, "cap": True, "lag": 0},
            ],
        },
        source=gettext_noop(
            "Reliability Growth Planning with JMP (PM2-Continuous), JMP Discovery Summit Korea 2020"
        ),
        labels={
            "goal_mtbf": gettext_noop("Goal MTBF"),
            "goal_time": gettext_noop("Test time at the goal"),
            "last_tested_mtbf": gettext_noop("Last MTBF that is tested"),
            "growth_potential": gettext_noop("Growth potential MTBF"),
            "goal_over_potential": gettext_noop("Goal ÷ growth potential"),
            "expected_failures": gettext_noop("Failures expected"),
            "lambda_a": gettext_noop("Initial rate of A modes"),
            "lambda_b": gettext_noop("Initial rate of B modes"),
            "beta": gettext_noop("Pace β"),
            "operational_mtbf": gettext_noop("MTBF needed in the operational test"),
            "allowed_failures": gettext_noop("Failures allowed in it"),
            "consumer_risk": gettext_noop("Consumer's risk"),
            "steps": gettext_noop("MTBF at the start, then after each CAP"),
            "cut_offs": gettext_noop("Cut-off for the CAP"),
            "b_modes": gettext_noop("B modes found"),
            "new_mode_rate": gettext_noop("Rate of new B modes"),
            "fraction_surfaced": gettext_noop("Share of the B rate found"),
            "note": gettext_noop("A warning about the plan"),
        },
        order=("initial_mtbf", "goal_mtbf", "ms", "fef", "phases"),
        plots=_plan_plot,
        tables=[("cut_offs", "b_modes", "new_mode_rate", "fraction_surfaced")],
    ),
)
