"""The calculator of what separate tests of the subsystems will show: SSPLAN."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop
from planning.methods import FixedTest, IdealizedPlan, growth_tests, ssplan
from planning.methods.idealized import curve_until

from ..common import COMPUTED, OneSided
from ..declaration import Calculator, Inputs, Result, at_most


class SubsystemInputs(Inputs):
    test_time: float = Field(title=gettext_noop("Test time"))
    initial_mtbf: float | None = Field(
        None,
        title=gettext_noop("Initial MTBF"),
        description=gettext_noop("The average over the first phase."),
    )
    first_phase: float | None = Field(None, title=gettext_noop("Length of the first phase"))
    growth_rate: float | None = Field(None, title=gettext_noop("Growth rate"))
    mtbf: float | None = Field(
        None, title=gettext_noop("Fixed MTBF"), description=gettext_noop("For one that does not grow.")
    )


class SsplanInputs(Inputs):
    subsystems: Annotated[list[SubsystemInputs], at_most(growth_tests.MOST_SUBSYSTEMS, fewest=1)] = Field(
        title=gettext_noop("Subsystems"), description=gettext_noop("In series, each with its own test.")
    )
    requirement: float = Field(
        title=gettext_noop("Required MTBF"), description=gettext_noop("Of the whole system.")
    )
    confidence: OneSided = 0.8
    runs: int = Field(
        growth_tests.RUNS,
        ge=growth_tests.FEWEST_RUNS,
        le=growth_tests.MOST_RUNS,
        title=gettext_noop("Simulated runs"),
    )


def _subsystem(number: int, given: SubsystemInputs) -> IdealizedPlan | FixedTest:
    initial, first, rate = given.initial_mtbf, given.first_phase, given.growth_rate
    if given.mtbf is not None and (initial, first, rate) == (None, None, None):
        return FixedTest(given.mtbf, given.test_time)
    if given.mtbf is not None or initial is None or first is None or rate is None:
        template = gettext_noop(
            "Give subsystems[%(number)d] either mtbf, or initial_mtbf, first_phase and growth_rate."
        )
        raise InvalidInput(template, argument="subsystems", number=number)
    try:
        return curve_until(initial, first, rate, given.test_time)
    except InvalidInput as error:
        template = gettext_noop("In subsystems[%(number)d], %(problem)s")
        raise InvalidInput(template, argument="subsystems", number=number, problem=str(error)) from None


def _ssplan(inputs: SsplanInputs) -> Result:
    subsystems = [_subsystem(number, given) for number, given in enumerate(inputs.subsystems)]
    result = asdict(ssplan(subsystems, inputs.requirement, inputs.confidence, inputs.runs))
    return {name: list(value) if isinstance(value, tuple) else value for name, value in result.items()}


CALCULATORS = (
    Calculator(
        "ssplan",
        SsplanInputs,
        _ssplan,
        topic="planning",
        title=gettext_noop("Subsystem growth tests (SSPLAN)"),
        summary=gettext_noop(
            "The simulated chance that separate tests of the subsystems demonstrate the system's requirement."
        ),
        example={
            "subsystems": [
                {"initial_mtbf": 100, "first_phase": 500, "growth_rate": 0.3, "test_time": 6000},
                {"initial_mtbf": 150, "first_phase": 600, "growth_rate": 0.25, "test_time": 6000},
                {"mtbf": 900, "test_time": 5000},
            ],
            "requirement": 100,
            "confidence": 0.8,
        },
        source=COMPUTED,
        labels={
            "acceptance": gettext_noop("Chance of acceptance"),
            "standard_error": gettext_noop("Its standard error"),
            "system_mtbf": gettext_noop("Final MTBF of the system"),
            "runs": gettext_noop("Simulated runs"),
            "subsystem_mtbf": gettext_noop("Final MTBF of the subsystem"),
            "subsystem_failures": gettext_noop("Failures expected"),
        },
    ),
)
