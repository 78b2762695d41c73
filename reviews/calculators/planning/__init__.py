"""Calculators of plans and test designs."""

from . import (
    budget,
    development_risk,
    duane,
    extension,
    idealized,
    one_shot_plan,
    subsystem_tests,
    timed_designs,
    timed_plan,
    trial_designs,
    verdict,
)

CALCULATORS = (
    *timed_plan.CALCULATORS,
    *extension.CALCULATORS,
    *verdict.CALCULATORS,
    *one_shot_plan.CALCULATORS,
    *idealized.CALCULATORS,
    *subsystem_tests.CALCULATORS,
    *development_risk.CALCULATORS,
    *duane.CALCULATORS,
    *timed_designs.CALCULATORS,
    *trial_designs.CALCULATORS,
    *budget.CALCULATORS,
)
