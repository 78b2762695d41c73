"""Calculators of what test data show."""

from typing import Any

from ..declaration import Calculator
from . import (
    curves,
    evaluation,
    fielded,
    grouped,
    one_shot,
    projection,
    several_systems,
    time_lines,
    tracking,
    variants,
)

CALCULATORS: tuple[Calculator[Any], ...] = (
    *tracking.CALCULATORS,
    *grouped.CALCULATORS,
    *variants.CALCULATORS,
    *one_shot.CALCULATORS,
    *projection.CALCULATORS,
    *evaluation.CALCULATORS,
    *curves.CALCULATORS,
    *several_systems.CALCULATORS,
    *time_lines.CALCULATORS,
    *fielded.CALCULATORS,
)
