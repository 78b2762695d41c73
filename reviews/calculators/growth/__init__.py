"""Calculators of what test data show."""

from . import several_systems, tracking

CALCULATORS = (*tracking.CALCULATORS, *several_systems.CALCULATORS)
