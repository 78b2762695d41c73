"""Tracking and projection as a library: arrays in, frozen results out, and no Django.

The names below are the public ones.
"""

from .clock import concurrent_times
from .discrete import (
    BinomialReliability,
    CrowDiscrete,
    CrowExtendedDiscrete,
    binomial_reliability,
    crow_discrete,
    crow_extended_discrete,
)
from .errors import InvalidInput, MethodError, TooLittleData
from .exponential import ConstantRate, constant_rate
from .goodness_of_fit import FitTests, fit_tests
from .grouped import CrowGrouped, CrowMixed, crow_amsaa_grouped, crow_mixed
from .periods import Phase, Programme, programme
from .power_law import Bounds, CrowAmsaa, crow_amsaa
from .projection import CrowExtended, crow_extended

__all__ = [
    "BinomialReliability",
    "Bounds",
    "ConstantRate",
    "CrowAmsaa",
    "CrowDiscrete",
    "CrowExtended",
    "CrowExtendedDiscrete",
    "CrowGrouped",
    "CrowMixed",
    "FitTests",
    "InvalidInput",
    "MethodError",
    "Phase",
    "Programme",
    "TooLittleData",
    "binomial_reliability",
    "concurrent_times",
    "constant_rate",
    "crow_amsaa",
    "crow_amsaa_grouped",
    "crow_discrete",
    "crow_extended",
    "crow_extended_discrete",
    "crow_mixed",
    "fit_tests",
    "programme",
]
