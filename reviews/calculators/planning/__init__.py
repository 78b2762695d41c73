"""Calculators of plans and test designs."""

from . import plans

CALCULATORS = (*plans.CALCULATORS,)
