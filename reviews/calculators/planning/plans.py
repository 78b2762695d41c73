"""Calculators that plan a test and judge it against the plan."""

from dataclasses import asdict
from itertools import pairwise
from typing import Annotated

import numpy as np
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

from ..declaration import (
    MOST_CASES,
    MOST_FAILURES,
    MOST_PHASES,
    Calculator,
    Inputs,
    Plot,
    Result,
    Series,
    Times,
    at_most,
    check_total,
)
from ..growth.tracking import NINE_FAILURES, NINE_FAILURES_SOURCE, Events, columns

Count = Annotated[int, Field(ge=0, le=MOST_FAILURES)]


class PhaseInputs(Inputs):
    length: float = Field(title=gettext_noop("Planned test time"))
    strategy: Strategy = Field("test-find-test", title=gettext_noop("Strategy"))
    cap: bool = Field(False, title=gettext_noop("A corrective action period (CAP) follows"))
    lag: float = Field(
        0.0,
        title=gettext_noop("Lag"),
        description=gettext_noop("Modes seen in this last stretch of the phase miss its CAP."),
    )
    operational: bool = Field(
        False,
        title=gettext_noop("Operational test"),
        description=gettext_noop("It is never pooled with developmental testing."),
    )
    actual_end: float | None = Field(
        None,
        title=gettext_noop("Actual end"),
        description=gettext_noop(
            "In cumulative test time. If blank, each phase but the last closes as planned."
        ),
    )
    judged: bool = Field(
        True,
        title=gettext_noop("Judged"),
        description=gettext_noop("For an operational phase. Training is not judged."),
    )
    allowed_failures: Count | None = Field(
        None,
        title=gettext_noop("Failures allowed"),
        description=gettext_noop("For an operational phase. If blank, the most that still show the target."),
    )


class OperationalTest(Inputs):
    requirement: float = Field(title=gettext_noop("Required MTBF"))
    length: float = Field(title=gettext_noop("Length of the test"))
    confidence: float = Field(0.8, title=gettext_noop("Confidence"), description=gettext_noop("One-sided."))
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
    phases: Annotated[list[PhaseInputs], at_most(MOST_PHASES, fewest=1)] = Field(title=gettext_noop("Phases"))
    target_mtbf: float | None = Field(
        None,
        gt=0,
        title=gettext_noop("Target MTBF"),
        description=gettext_noop("A lower goal is refused. If empty, the operational test's requirement."),
    )


class WhatIfInputs(Inputs):
    end: float = Field(title=gettext_noop("End of the test"))
    failures: Times = Field(
        [], title=gettext_noop("Time of a further failure"), description=gettext_noop("One to a row.")
    )


class ExtensionInputs(Inputs):
    times: Times = Field(
        title=gettext_noop("Failure times"), description=gettext_noop("Cumulative test times: three or more.")
    )
    now: float = Field(title=gettext_noop("Test time so far"))
    planned_end: float = Field(title=gettext_noop("Planned end"))
    target_mtbf: float = Field(title=gettext_noop("Target MTBF"))
    further_failures: Annotated[list[Count], at_most(MOST_CASES)] = Field(
        [0, 1, 2, 3],
        title=gettext_noop("Further failures"),
        description=gettext_noop("The counts to allow for."),
    )
    what_if: Annotated[list[WhatIfInputs], at_most(MOST_CASES)] = Field(
        [],
        title=gettext_noop("What-ifs"),
        description=gettext_noop("Other ends to try, each with the failures supposed."),
    )


class MonitorInputs(Inputs):
    target_mtbf: float = Field(title=gettext_noop("Target MTBF"))
    confidence: float = Field(
        0.8,
        title=gettext_noop("Confidence"),
        description=gettext_noop("One-sided, as a share: 0.8 for 80 percent."),
    )
    criterion: Criterion = Field("point", title=gettext_noop("Criterion"))
    phases: Annotated[list[PhaseInputs], at_most(MOST_PHASES)] = Field(title=gettext_noop("Phases"))
    times: Times | None = Field(
        None, title=gettext_noop("Failure times"), description=gettext_noop("Cumulative test times.")
    )
    events: Events | None = Field(
        None,
        title=gettext_noop("Failures with classes"),
        description=gettext_noop(
            "In place of the failure times, where a test-fix-find-test phase needs to know class BC."
        ),
    )
    now: float = Field(title=gettext_noop("Test time so far"))
    plan: PlanInputs | None = Field(
        None, title=gettext_noop("PM2 plan"), description=gettext_noop("Leave it empty if there is no plan.")
    )
    accepted_end: float | None = Field(
        None,
        gt=0,
        title=gettext_noop("Accepted end"),
        description=gettext_noop("Of the last developmental phase, after an extension."),
    )
    baselined_at: float | None = Field(
        None,
        title=gettext_noop("Baselined at"),
        description=gettext_noop("The test time at which this plan replaced another."),
    )
    extension_limit: float = Field(
        0.5,
        title=gettext_noop("Extension limit"),
        description=gettext_noop("The share by which the test may be extended."),
    )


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
        result["note"] = gettext_noop("The last level that is tested is below the target.")
    return result


def _plan_plot(inputs: Pm2Inputs, result: Result) -> list[Plot]:
    plan = _plan(inputs, _phases(inputs.phases), None)[0]
    at = np.linspace(0, plan.ends[-1], 100)
    times: list[float] = []
    levels: list[float] = []
    for number, (start, end) in enumerate(pairwise([0.0, *plan.ends])):
        step = plan.step(number)
        within = [start, end] if step else np.linspace(start, end, 30).tolist()
        times += within
        levels += [step, step] if step else plan.mtbf(within).tolist()
    series = [
        Series(gettext_noop("Planned"), [*times, times[-1]], [*levels, plan.levels[-1]]),
        Series(gettext_noop("Idealized curve"), at.tolist(), plan.mtbf(at).tolist()),
        Series(gettext_noop("Growth potential"), [0, at[-1]], [plan.growth_potential] * 2),
    ]
    time = gettext_noop("Cumulative test time")
    return [Plot(gettext_noop("Planned growth"), time, gettext_noop("MTBF"), series)]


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
            "expected_failures": gettext_noop("Expected failures"),
            "lambda_a": gettext_noop("Initial rate of A modes"),
            "lambda_b": gettext_noop("Initial rate of B modes"),
            "beta": gettext_noop("Scale β"),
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
        plots=_plan_plot,
        tables=[("cut_offs", "b_modes", "new_mode_rate", "fraction_surfaced")],
    ),
    Calculator(
        "extension",
        ExtensionInputs,
        _extension,
        topic="planning",
        title=gettext_noop("Test extension"),
        summary=gettext_noop(
            "How long a test-fix-test programme must run on to reach its target, and the chance that it does."
        ),
        example={
            "times": NINE_FAILURES,
            "now": 1200,
            "planned_end": 1500,
            "target_mtbf": 300,
            "further_failures": [0, 1, 2],
            "what_if": [
                {"end": 1575, "failures": []},
                {"end": 1750, "failures": [1400]},
                {"end": 1950, "failures": [1400, 1600]},
            ],
        },
        source=NINE_FAILURES_SOURCE,
        labels={
            "mtbf_at_planned_end": gettext_noop("MTBF at the planned end, with no further failure"),
            "at_zero": gettext_noop("Failures at time zero, not fitted"),
            "earliest_end": gettext_noop("End needed if they come now"),
            "safe_end": gettext_noop("End needed if they come last"),
            "what_if_mtbf": gettext_noop("MTBF in this what-if"),
            "what_if_chance": gettext_noop("Chance of the target, whatever failures come"),
        },
        tables=[
            ("inputs.further_failures", "earliest_end", "safe_end"),
            ("inputs.what_if.end", "what_if_mtbf", "what_if_chance"),
        ],
        rounded_up=("earliest_end", "safe_end"),
    ),
    Calculator(
        "monitor",
        MonitorInputs,
        _monitor,
        topic="tracking",
        title=gettext_noop("Verdict against a plan"),
        summary=gettext_noop(
            "Whether a test is on track, behind, in need of more time or of a redesign, or has met "
            "its target."
        ),
        example={
            "target_mtbf": 300,
            "confidence": 0.9,
            "phases": [{"length": 1500, "strategy": "test-fix-test"}],
            "times": NINE_FAILURES,
            "now": 1200,
            "plan": {"initial_mtbf": 100, "goal_mtbf": 330, "ms": 0.95, "fef": 0.8},
        },
        source=gettext_noop("No published result; computed from the verdict rules"),
        labels={
            "verdict": gettext_noop("Verdict"),
            "rule": gettext_noop("Rule that decided"),
            "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
            "method": gettext_noop("Estimated by"),
            "judged_mtbf": gettext_noop("MTBF judged, at the end"),
            "planned_mtbf": gettext_noop("Planned MTBF now"),
            "planned_end": gettext_noop("Planned end"),
            "required_end": gettext_noop("Required end"),
            "limit": gettext_noop("Latest end allowed"),
            "best_chance": gettext_noop("Best chance of the target"),
            "allowed_failures": gettext_noop("Failures allowed"),
            "hangs_on_early_failure": gettext_noop("Hangs on one early failure"),
            "test_time": gettext_noop("Test time judged"),
            "failures": gettext_noop("Failures"),
            "developmental_failures": gettext_noop("Developmental failures"),
            "expected_failures": gettext_noop("Failures the plan expects"),
            "period_start": gettext_noop("Start of this period"),
            "period_failures": gettext_noop("Failures in this period"),
            "at_zero": gettext_noop("Failures at its time zero"),
            "alarm": gettext_noop("Shortfall alarm stands"),
            "cusum": gettext_noop("Alarm's sum"),
            "cusum_limit": gettext_noop("Alarm's limit"),
            "alarm_power": gettext_noop("Chance of catching a one-shot programme at 60% of plan"),
            "stage_goal": gettext_noop("Cumulative MTBF that this Duane stage must reach"),
            "shortfall_at": gettext_noop("First alarm at"),
            "shortfall_since": gettext_noop("Shortfall counted from"),
            "shortfall_failures": gettext_noop("Failures since then"),
            "shortfall_expected": gettext_noop("Failures planned since then"),
        },
        rounded_up=("required_end",),
    ),
)
