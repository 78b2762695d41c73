"""How fast the test is finding new B-modes, to be drawn against the plan."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .periods import Programme

MOST_STRETCHES = 12
MODES_A_STRETCH = 3  # fewer would draw mostly noise


@dataclass(frozen=True)
class Stretch:
    start: float
    end: float
    modes: int  # found by its end
    rate: float  # new modes in it ÷ its length


def discovery(programme: Programme) -> list[Stretch]:
    """Equal stretches of the test, up to the end of the latest developmental period."""
    last = [period for period in programme.periods() if not period.operational][-1]
    if last.end == 0:
        return []
    failures = programme.failures
    failures = failures.where((failures.classes != "A") & (failures.phases < last.phases.stop))
    first_seen = np.sort(failures.times[np.unique(failures.modes, return_index=True)[1]])
    first_seen = np.minimum(
        first_seen, last.end
    )  # a failure can be dated within a phase but metered after it
    count = int(np.clip(first_seen.size // MODES_A_STRETCH, 1, MOST_STRETCHES))
    edges = programme.law.edges(0, last.end, count).tolist()
    found = [0, *np.searchsorted(first_seen, edges[1:], side="right").tolist()]
    return [
        Stretch(start, end, found[n + 1], (found[n + 1] - found[n]) / (end - start))
        for n, (start, end) in enumerate(pairwise(edges))
    ]
