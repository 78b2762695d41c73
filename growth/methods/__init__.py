"""Tracking and projection as a library: arrays in, frozen results out, and no Django.

The names below are the public ones.
"""

from .clock import concurrent_times
from .curves import Curve, gompertz, lloyd_lipow, logistic, modified_gompertz
from .delayed_fixes import CrowExtended
from .discrete import (
    BinomialReliability,
    CrowDiscrete,
    CrowExtendedDiscrete,
    binomial_reliability,
    crow_discrete,
    crow_extended_discrete,
)
from .errors import InvalidInput, MethodError, TooLittleData
from .evaluation import Evaluation, continuous_evaluation, crow_extended_grouped, evaluation_by_phase
from .exponential import ConstantRate, constant_rate
from .fielded import RepairableSystems, repairable_systems
from .goodness_of_fit import FitTests, fit_tests
from .grouped import CrowGrouped, CrowMixed, crow_amsaa_grouped, crow_mixed, phase_averages
from .interrupted import ChangeOfSlope, CrowGap, crow_amsaa_change_of_slope, crow_amsaa_gap
from .maturity import Ampm, AmpmStein, ampm, ampm_stein
from .observed import Discounted, Observed, failure_discounting
from .periods import Phase, Programme, programme
from .power_law import Bounds, CrowAmsaa, crow_amsaa
from .projection import crow_extended
from .regression import Duane, duane
from .time_lines import event_codes, fleet, known_operating_times

__all__ = [
    "Ampm",
    "AmpmStein",
    "BinomialReliability",
    "Bounds",
    "ChangeOfSlope",
    "ConstantRate",
    "CrowAmsaa",
    "CrowDiscrete",
    "CrowExtended",
    "CrowExtendedDiscrete",
    "CrowGap",
    "CrowGrouped",
    "CrowMixed",
    "Curve",
    "Discounted",
    "Duane",
    "Evaluation",
    "FitTests",
    "InvalidInput",
    "MethodError",
    "Observed",
    "Phase",
    "Programme",
    "RepairableSystems",
    "TooLittleData",
    "ampm",
    "ampm_stein",
    "binomial_reliability",
    "concurrent_times",
    "constant_rate",
    "continuous_evaluation",
    "crow_amsaa",
    "crow_amsaa_change_of_slope",
    "crow_amsaa_gap",
    "crow_amsaa_grouped",
    "crow_discrete",
    "crow_extended",
    "crow_extended_discrete",
    "crow_extended_grouped",
    "crow_mixed",
    "duane",
    "evaluation_by_phase",
    "event_codes",
    "failure_discounting",
    "fit_tests",
    "fleet",
    "gompertz",
    "known_operating_times",
    "lloyd_lipow",
    "logistic",
    "modified_gompertz",
    "phase_averages",
    "programme",
    "repairable_systems",
]
