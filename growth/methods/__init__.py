"""Tracking and projection as a library: arrays in, frozen results out, and no Django.

The names below are the public ones.
"""

from .clock import concurrent_times
from .errors import InvalidInput, MethodError, TooLittleData
from .exponential import ConstantRate, constant_rate
from .goodness_of_fit import FitTests, fit_tests
from .periods import Phase, Programme, programme
from .power_law import Bounds, CrowAmsaa, crow_amsaa
from .projection import CrowExtended, crow_extended

__all__ = [
    "Bounds",
    "ConstantRate",
    "CrowAmsaa",
    "CrowExtended",
    "FitTests",
    "InvalidInput",
    "MethodError",
    "Phase",
    "Programme",
    "TooLittleData",
    "concurrent_times",
    "constant_rate",
    "crow_amsaa",
    "crow_extended",
    "fit_tests",
    "programme",
]
