"""Calculators that plan a test and judge it against the plan."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from growth.methods import InvalidInput, Phase, programme
from growth.methods.errors import gettext_noop
from growth.methods.periods import Strategy, closed_on_schedule
from planning.methods import (
    OperationalGoal,
    Pm2Plan,
    WhatIf,
    extension,
    monitor,
    operational_goal,
    pm2_continuous,
)
from planning.methods.verdict import Criterion

from .declaration import (
    MOST_CASES,
    MOST_FAILURES,
    MOST_PHASES,
    Calculator,
    Inputs,
    Result,
    Times,
    at_most,
    check_total,
)
from .tracking import Events, columns

Count = Annotated[int, Field(ge=0, le=MOST_FAILURES)]


class PhaseInputs(Inputs):
    length: float
    strategy: Strategy = "test-find-test"
    cap: bool = False
    lag: float = 0.0
    operational: bool = False
    actual_end: float | None = None
    judged: bool = True
    allowed_failures: Count | None = None


class OperationalTest(Inputs):
    requirement: float
    length: float
    confidence: float = 0.8
    acceptance: float = 0.8
    degradation: float = 0.0


class PlanInputs(Inputs):
    initial_mtbf: float
    ms: float
    fef: float
    goal_mtbf: float | None = None
    operational_test: OperationalTest | None = None


class Pm2Inputs(PlanInputs):
    phases: Annotated[list[PhaseInputs], at_most(MOST_PHASES, fewest=1)]
    target_mtbf: float | None = Field(None, gt=0)


class WhatIfInputs(Inputs):
    end: float
    failures: Times = []


class ExtensionInputs(Inputs):
    times: Times
    now: float
    planned_end: float
    target_mtbf: float
    further_failures: Annotated[list[Count], at_most(MOST_CASES)] = [0, 1, 2, 3]
    what_if: Annotated[list[WhatIfInputs], at_most(MOST_CASES)] = []


class MonitorInputs(Inputs):
    target_mtbf: float
    confidence: float = 0.8
    criterion: Criterion = "point"
    phases: Annotated[list[PhaseInputs], at_most(MOST_PHASES)]
    times: Times | None = None
    events: Events | None = None
    now: float
    plan: PlanInputs | None = None
    accepted_end: float | None = Field(None, gt=0)
    baselined_at: float | None = None
    extension_limit: float = 0.5


def _phases(phases: list[PhaseInputs]) -> list[Phase]:
    return [Phase(**phase.model_dump()) for phase in phases]


def _plan(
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
    plan, derived = _plan(inputs, _phases(inputs.phases), target)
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
        result["note"] = "The last level that is tested is below the target."
    return result


def _extension(inputs: ExtensionInputs) -> Result:
    check_total((case.failures for case in inputs.what_if), "what_if")
    what_if = [WhatIf(case.end, case.failures) for case in inputs.what_if]
    return asdict(
        extension(
            inputs.times, inputs.now, inputs.planned_end, inputs.target_mtbf, inputs.further_failures, what_if
        )
    )


def _monitor(inputs: MonitorInputs) -> Result:
    if (inputs.times is None) == (inputs.events is None):
        raise InvalidInput(gettext_noop("Give the failures as either times or events."))
    times, classes, _ = columns(inputs.events) if inputs.events else (inputs.times or [], None, None)
    phases = closed_on_schedule(_phases(inputs.phases), inputs.now, inputs.accepted_end)
    return asdict(
        monitor(
            programme(phases, times, inputs.now, classes),
            inputs.target_mtbf,
            inputs.confidence,
            _plan(inputs.plan, phases, inputs.target_mtbf)[0] if inputs.plan else None,
            criterion=inputs.criterion,
            accepted_end=inputs.accepted_end,
            baselined_at=inputs.baselined_at,
            extension_limit=inputs.extension_limit,
        )
    )


CALCULATORS = (
    Calculator("pm2_continuous", Pm2Inputs, _pm2_continuous),
    Calculator("extension", ExtensionInputs, _extension),
    Calculator("monitor", MonitorInputs, _monitor),
)
