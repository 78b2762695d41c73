"""Calculators of plans and test designs."""

from . import (
    budget,
    development_risk,
    duane,
    idealized,
    one_shot_plan,
    plans,
    subsystem_tests,
    timed_designs,
    trial_designs,
)

CALCULATORS = (
    *plans.CALCULATORS,
    *one_shot_plan.CALCULATORS,
    *idealized.CALCULATORS,
    *subsystem_tests.CALCULATORS,
    *development_risk.CALCULATORS,
    *duane.CALCULATORS,
    *timed_designs.CALCULATORS,
    *trial_designs.CALCULATORS,
    *budget.CALCULATORS,
)
