"""Calculators of the idealized curve, and of what one test that follows it will show."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods.errors import gettext_noop
from planning.methods import IdealizedPlan, idealized_curve, splan, threshold
from planning.methods.idealized import curve_until

from ..common import COMPUTED, OneSided
from ..declaration import MOST_PHASES, Calculator, Inputs, Plot, Result, Series, at_most

FEW_FAILURES = 5  # from here up, seven tests in eight see the three that a fit needs


class FirstPhase(Inputs):
    initial_mtbf: float = Field(
        title=gettext_noop("Initial MTBF"), description=gettext_noop("The average over the first phase.")
    )
    first_phase: float = Field(title=gettext_noop("Length of the first phase"))


class IdealizedInputs(FirstPhase):
    growth_rate: float | None = Field(None, title=gettext_noop("Growth rate"))
    phase_ends: Annotated[list[float], at_most(MOST_PHASES, fewest=1)] | None = Field(
        None, title=gettext_noop("Ends of the phases"), description=gettext_noop("In cumulative test time.")
    )
    goal_mtbf: float | None = Field(
        None,
        title=gettext_noop("Goal MTBF"),
        description=gettext_noop("Instantaneous, at the end of the test."),
    )
    ms: float | None = Field(
        None,
        title=gettext_noop("Management strategy"),
        description=gettext_noop("The share of the initial failure rate that will get a fix."),
    )


class SplanInputs(FirstPhase):
    growth_rate: float = Field(title=gettext_noop("Growth rate"))
    requirement: float = Field(title=gettext_noop("Required MTBF"))
    confidence: OneSided = 0.8
    test_time: float | None = Field(None, title=gettext_noop("Test time"))
    acceptance: float | None = Field(
        None,
        title=gettext_noop("Chance of acceptance"),
        description=gettext_noop("Give this to find the test time."),
    )


class ThresholdInputs(FirstPhase):
    growth_rate: float = Field(title=gettext_noop("Growth rate"))
    test_time: float = Field(title=gettext_noop("Test time at the milestone"))
    false_alarm: float = Field(
        0.1,
        title=gettext_noop("Chance of a false alarm"),
        description=gettext_noop("That a test which is on plan falls below the threshold."),
    )


def _idealized(inputs: IdealizedInputs) -> Result:
    plan = idealized_curve(**inputs.model_dump(exclude={"ms"}))
    result: Result = {
        "growth_rate": plan.growth_rate,
        "test_time": plan.test_time,
        "final_mtbf": plan.final_mtbf,
        "expected_failures": float(plan.expected_failures(plan.test_time)),
        "phase_ends": list(plan.ends),
        "phase_failures": plan.phase_failures,
        "phase_mtbf": plan.phase_mtbf,
    }
    if inputs.ms is not None:
        result["b_failure_probability"] = plan.b_failure_probability(inputs.ms)
    return result | _rate_note(plan.growth_rate)


def _rate_note(growth_rate: float) -> Result:
    if growth_rate > 0.5:
        return {"note": gettext_noop("A growth rate above 0.5 is unusually high.")}
    return {"note": gettext_noop("A growth rate below 0.1 is low.")} if growth_rate < 0.1 else {}


def _test_notes(growth_rate: float, expected: float) -> Result:
    notes = _rate_note(growth_rate)
    if expected < FEW_FAILURES:
        notes["failures_note"] = gettext_noop(
            "The test expects fewer than five failures, so it may well see too few to fit a growth curve. "
            "These figures take it to see at least one."
        )
    return notes


def _curve_plot(plan: IdealizedPlan, *others: Series) -> list[Plot]:
    times = [0, plan.first_phase, *np.linspace(plan.first_phase * (1 + 1e-9), plan.test_time, 100).tolist()]
    curve = Series(gettext_noop("Idealized curve"), times, plan.mtbf(times).tolist())
    return [
        Plot(gettext_noop("Planned MTBF"), gettext_noop("Test time"), gettext_noop("MTBF"), [curve, *others])
    ]


def _idealized_plots(inputs: IdealizedInputs, _result: Result) -> list[Plot]:
    plan = idealized_curve(**inputs.model_dump(exclude={"ms"}))
    corners = np.repeat([0, *plan.ends], 2)[1:-1].tolist()
    return _curve_plot(
        plan, Series(gettext_noop("Phase averages"), corners, np.repeat(plan.phase_mtbf, 2).tolist())
    )


def _splan(inputs: SplanInputs) -> Result:
    plan = splan(**inputs.model_dump())
    return asdict(plan) | _test_notes(inputs.growth_rate, plan.failures)


def _splan_plots(inputs: SplanInputs, result: Result) -> list[Plot]:
    plan = curve_until(inputs.initial_mtbf, inputs.first_phase, inputs.growth_rate, result["test_time"])
    return _curve_plot(
        plan, Series(gettext_noop("Required MTBF"), [0, plan.test_time], [inputs.requirement] * 2)
    )


def _threshold(inputs: ThresholdInputs) -> Result:
    found = threshold(**inputs.model_dump())
    return asdict(found) | _test_notes(inputs.growth_rate, found.failures)


def _threshold_plots(inputs: ThresholdInputs, result: Result) -> list[Plot]:
    plan = curve_until(inputs.initial_mtbf, inputs.first_phase, inputs.growth_rate, inputs.test_time)
    return _curve_plot(
        plan, Series(gettext_noop("Threshold"), [plan.test_time], [result["threshold"]], "points")
    )


CALCULATORS = (
    Calculator(
        "idealized_curve",
        IdealizedInputs,
        _idealized,
        topic="planning",
        title=gettext_noop("Idealized growth curve"),
        summary=gettext_noop("The AMSAA Crow planning curve and each phase's average MTBF."),
        usage=gettext_noop(
            "Leave out one of the growth rate, the ends of the phases and the goal: it is solved for."
        ),
        example={
            "initial_mtbf": 50,
            "first_phase": 1000,
            "growth_rate": 0.23,
            "phase_ends": [1000, 2500, 5000, 7000, 10000],
        },
        source="MIL-HDBK-189, at second hand",
        labels={
            "final_mtbf": gettext_noop("Final MTBF"),
            "growth_rate": gettext_noop("Growth rate"),
            "test_time": gettext_noop("Test time"),
            "expected_failures": gettext_noop("Failures expected"),
            "b_failure_probability": gettext_noop("Chance that the first phase finds something to fix"),
            "phase_ends": gettext_noop("End of phase"),
            "phase_failures": gettext_noop("Failures expected in it"),
            "phase_mtbf": gettext_noop("Average MTBF"),
            "note": gettext_noop("Note"),
        },
        plots=_idealized_plots,
        tables=[("phase_ends", "phase_failures", "phase_mtbf")],
        rounded_up=["test_time", "phase_ends"],
    ),
    Calculator(
        "splan",
        SplanInputs,
        _splan,
        topic="planning",
        title=gettext_noop("System growth test (SPLAN)"),
        summary=gettext_noop(
            "The chance that a growth test demonstrates the requirement from its own failures, "
            "or the test time for such a chance."
        ),
        usage=gettext_noop(
            "Give the test time or the chance of acceptance. It takes growth to begin at once: "
            "a first phase with no fixes lowers the chance."
        ),
        example={
            "initial_mtbf": 68,
            "first_phase": 500,
            "growth_rate": 0.3,
            "requirement": 100,
            "confidence": 0.8,
            "test_time": 2800,
        },
        source="MIL-HDBK-189C table II, at second hand",
        labels={
            "acceptance": gettext_noop("Chance of acceptance"),
            "test_time": gettext_noop("Test time"),
            "final_mtbf": gettext_noop("Final MTBF"),
            "ratio": gettext_noop("Final MTBF ÷ requirement"),
            "failures": gettext_noop("Failures expected"),
            "failures_note": gettext_noop("Note on the failures"),
            "note": gettext_noop("Note"),
        },
        plots=_splan_plots,
        rounded_up=["test_time"],
    ),
    Calculator(
        "threshold",
        ThresholdInputs,
        _threshold,
        topic="planning",
        title=gettext_noop("Threshold at a milestone"),
        summary=gettext_noop(
            "The Crow-AMSAA estimate at or below which growth is behind the idealized curve at one milestone."
        ),
        usage=gettext_noop(
            "It takes growth to begin at once: a first phase with no fixes adds false alarms."
        ),
        example={
            "initial_mtbf": 68,
            "first_phase": 500,
            "growth_rate": 0.23,
            "test_time": 2800,
            "false_alarm": 0.1,
        },
        source=COMPUTED,
        labels={
            "threshold": gettext_noop("Threshold MTBF"),
            "planned_mtbf": gettext_noop("Planned MTBF"),
            "failures": gettext_noop("Failures expected"),
            "failures_note": gettext_noop("Note on the failures"),
            "note": gettext_noop("Note"),
        },
        plots=_threshold_plots,
    ),
)
