"""Planning and monitoring as a library: numbers in, frozen results out, and no Django.

The names below are the public ones.
"""

from .binomial_designs import (
    BinomialDesign,
    Prior,
    WeibullDesign,
    bayesian_design,
    expert_prior,
    nonparametric_binomial,
    parametric_binomial,
    subsystem_prior,
)
from .budgeting import PrototypeBudget, prototype_budget
from .demonstration import OperationalGoal, operational_goal
from .design_change import (
    Activity,
    ChangedSubsystem,
    DevelopmentRisk,
    DuanePlan,
    DuaneStage,
    StageAssumptions,
    development_risk,
    duane_plan,
    improved_goal,
)
from .extending import Extension, WhatIf, extension
from .growth_tests import FixedTest, Splan, Ssplan, Threshold, splan, ssplan, threshold
from .idealized import IdealizedPlan, idealized_curve
from .pm2 import Pm2Plan, pm2_continuous
from .pm2_trials import BinomialGoal, Pm2DiscretePlan, binomial_goal, discrete_sensitivity, pm2_discrete
from .timed_designs import ExponentialDesign, RepairableDesign, exponential_design, repairable_design
from .verdict import Monitor, monitor

__all__ = [
    "Activity",
    "BinomialDesign",
    "BinomialGoal",
    "ChangedSubsystem",
    "DevelopmentRisk",
    "DuanePlan",
    "DuaneStage",
    "ExponentialDesign",
    "Extension",
    "FixedTest",
    "IdealizedPlan",
    "Monitor",
    "OperationalGoal",
    "Pm2DiscretePlan",
    "Pm2Plan",
    "Prior",
    "PrototypeBudget",
    "RepairableDesign",
    "Splan",
    "Ssplan",
    "StageAssumptions",
    "Threshold",
    "WeibullDesign",
    "WhatIf",
    "bayesian_design",
    "binomial_goal",
    "development_risk",
    "discrete_sensitivity",
    "duane_plan",
    "expert_prior",
    "exponential_design",
    "extension",
    "idealized_curve",
    "improved_goal",
    "monitor",
    "nonparametric_binomial",
    "operational_goal",
    "parametric_binomial",
    "pm2_continuous",
    "pm2_discrete",
    "prototype_budget",
    "repairable_design",
    "splan",
    "ssplan",
    "subsystem_prior",
    "threshold",
]
