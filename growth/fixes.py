"""Which units carry which fixes since when, and so which failures came in spite of one."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .methods.checks import Floats, Integers
from .rows import Rows


@dataclass
class Fix:
    action: int
    mode: int
    failures: Integers  # the positions of its mode's failures
    after: NDArray[np.bool_]  # for each of those, whether its unit carried the fix by then
    installed: dict[int, float] = field(default_factory=dict)  # by unit, in seconds since 1970


def fixes(rows: Rows, modes: Integers, units: Integers, moments: Floats) -> list[Fix]:
    """Every action that is or will be a fix, against failures with these modes, units and moments."""
    order = np.argsort(modes, kind="stable")
    in_order, found = modes[order], {}
    for action, mode in sorted(rows.fixes.tolist(), reverse=True):
        own = order[np.searchsorted(in_order, mode) : np.searchsorted(in_order, mode, side="right")]
        found[action] = Fix(action, mode, own, np.full(own.size, False))
    for action, unit, at in sorted(rows.installations.tolist()):
        if fix := found.get(action):
            fix.installed[unit] = at
            fix.after |= (units[fix.failures] == unit) & (moments[fix.failures] > at)
    return list(found.values())


def spent(found: list[Fix], count: int) -> NDArray[np.bool_]:
    """The failures that came after every fix for their mode. No further fix is on its way to remove them."""
    result = np.full(count, False)
    for fix in found:
        result[fix.failures] = True
    for fix in found:
        result[fix.failures] &= fix.after
    return result
