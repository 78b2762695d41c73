"""How many prototypes a demonstration takes, across requirements and test lengths."""

from collections.abc import Sequence
from dataclasses import dataclass

from growth.methods import checks

from .binomial_designs import parametric_binomial
from .solving import MOST_ALLOWED, MOST_UNITS, check_reliability, entries, whole

MOST_CHOICES = 24  # of reliability, and of length
WORKING_HOURS_A_MONTH = 160.0


@dataclass(frozen=True)
class BudgetOption:
    reliability: float
    months: float
    test_time: float  # of each unit
    units: int
    within_cap: bool


@dataclass(frozen=True)
class PrototypeBudget:
    options: tuple[BudgetOption, ...]
    shortest: tuple[BudgetOption, ...]  # for each reliability, the test that uses every unit under the cap


def prototype_budget(
    reliabilities: Sequence[float],
    at_time: float,
    months: Sequence[float],
    shape: float,
    confidence: float,
    unit_cap: int,
    failures: int = 0,
    hours_a_month: float = WORKING_HOURS_A_MONTH,
) -> PrototypeBudget:
    """The parametric binomial design for each reliability at `at_time` hours and each length in months."""
    entries(reliabilities, MOST_CHOICES, "reliabilities")
    entries(months, MOST_CHOICES, "months")
    checks.positive(hours_a_month, "hours_a_month")
    whole(unit_cap, whole(failures, 0, MOST_ALLOWED, "failures") + 1, MOST_UNITS, "unit_cap")
    for number, reliability in enumerate(reliabilities):
        check_reliability(reliability, f"reliabilities[{number}]")
    for number, length in enumerate(months):
        checks.positive(length, f"months[{number}]")

    def option(reliability: float, length: float | None) -> BudgetOption:
        design = parametric_binomial(
            shape,
            reliability=reliability,
            at_time=at_time,
            confidence=confidence,
            failures=failures,
            units=None if length else unit_cap,
            test_time=length * hours_a_month if length else None,
        )
        length = length or design.test_time / hours_a_month
        return BudgetOption(reliability, length, design.test_time, design.units, design.units <= unit_cap)

    return PrototypeBudget(
        tuple(option(reliability, length) for reliability in reliabilities for length in months),
        tuple(option(reliability, None) for reliability in reliabilities),
    )
