"""Planning and monitoring as a library: numbers in, frozen results out, and no Django.

The names below are the public ones.
"""

from .demonstration import OperationalGoal, operational_goal
from .extending import Extension, WhatIf, extension
from .pm2 import Pm2Plan, pm2_continuous
from .verdict import Monitor, monitor

__all__ = [
    "Extension",
    "Monitor",
    "OperationalGoal",
    "Pm2Plan",
    "WhatIf",
    "extension",
    "monitor",
    "operational_goal",
    "pm2_continuous",
]
