"""The calculator that budgets prototypes against a cap on units."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from growth.methods.errors import gettext_noop
from planning.methods import prototype_budget
from planning.methods.budgeting import MOST_CHOICES, WORKING_HOURS_A_MONTH

from ..common import COMPUTED, OneSided
from ..declaration import Calculator, Inputs, Plot, Result, Series, at_most
from .designs import LABELS, SHAPE, SHAPE_HELP, Allowed, Units, lines_by


class BudgetInputs(Inputs):
    reliabilities: Annotated[list[float], at_most(MOST_CHOICES, fewest=1)] = Field(
        title=gettext_noop("Reliabilities to compare")
    )
    at_time: float = Field(
        title=gettext_noop("Time of the requirement"),
        description=gettext_noop("In hours. Each reliability is the chance of running this long."),
    )
    months: Annotated[list[float], at_most(MOST_CHOICES, fewest=1)] = Field(
        title=gettext_noop("Test length in months")
    )
    shape: float = Field(title=SHAPE, description=SHAPE_HELP)
    confidence: OneSided = 0.8
    failures: Allowed = Field(0, title=gettext_noop("Failures allowed"))
    unit_cap: Units = Field(
        title=gettext_noop("Cap on units"), description=gettext_noop("The most prototypes that can be built.")
    )
    hours_a_month: float = Field(
        WORKING_HOURS_A_MONTH,
        title=gettext_noop("Working hours a month"),
        description=gettext_noop("The test time that each unit gathers in a month."),
    )


def _budget(inputs: BudgetInputs) -> Result:
    budget = prototype_budget(**inputs.model_dump())
    return {
        "options": [asdict(option) for option in budget.options],
        "shortest_months": [option.months for option in budget.shortest],
        "shortest_test_time": [option.test_time for option in budget.shortest],
    }


def _budget_plot(inputs: BudgetInputs, result: Result) -> list[Plot]:
    cap = Series(
        gettext_noop("Cap on units"), [min(inputs.months), max(inputs.months)], [inputs.unit_cap] * 2
    )
    return [
        Plot(
            gettext_noop("Units by test length, with a line for each reliability"),
            gettext_noop("Months"),
            LABELS["units"],
            [*lines_by(result["options"], "reliability", "months", "units"), cap],
        )
    ]


CALCULATORS = (
    Calculator(
        "prototype_budget",
        BudgetInputs,
        _budget,
        topic="test_design",
        title=gettext_noop("Prototype budget"),
        summary=gettext_noop(
            "The units that a parametric binomial test needs across reliabilities and test lengths, "
            "against a cap on units."
        ),
        example={
            "reliabilities": [0.7, 0.8, 0.9],
            "at_time": 960,
            "months": [3, 6, 9, 12],
            "shape": 2,
            "confidence": 0.6,
            "unit_cap": 5,
        },
        source=COMPUTED,
        labels={
            "shortest_months": gettext_noop("Fewest months within the cap"),
            "shortest_test_time": gettext_noop("Fewest hours on each unit"),
            "options": gettext_noop("Units needed"),
            "reliability": LABELS["reliability"],
            "months": gettext_noop("Months"),
            "test_time": gettext_noop("Hours on each unit"),
            "units": LABELS["units"],
            "within_cap": gettext_noop("Within the cap"),
        },
        plots=_budget_plot,
        tables=[("inputs.reliabilities", "shortest_months", "shortest_test_time")],
        rounded_up=["shortest_months", "shortest_test_time"],
    ),
)
