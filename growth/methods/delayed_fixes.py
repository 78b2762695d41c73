"""What the projections share: the BD modes of a test, and how fast new ones appear."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Floats, Integers
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import Intervals
from .power_law import FEWEST_FAILURES
from .projection import _effectiveness, _group


@dataclass(frozen=True)
class DelayedModes:
    names: list[Hashable]
    counts: Integers
    first_seen: Floats

    def effectiveness(self, by_mode: Mapping[Any, float]) -> Floats:
        return np.array([_effectiveness(name, by_mode) for name in self.names], dtype=np.float64)


def classified(times: Floats, classes: ArrayLike, modes: ArrayLike) -> tuple[NDArray[np.str_], NDArray[Any]]:
    """The class and the mode of each failure, if there are enough failures to project."""
    kinds, names = np.asarray(classes, dtype=str), np.asarray(modes)
    if (
        kinds.shape != times.shape
        or names.shape != times.shape
        or not np.isin(kinds, ("A", "BC", "BD")).all()
    ):
        raise InvalidInput(gettext_noop("Each failure needs a mode and a class: A, BC or BD."))
    if times.size < FEWEST_FAILURES:
        template = gettext_noop("A projection needs at least three failures, not %(count)d.")
        raise TooLittleData(template, count=times.size)
    return kinds, names


def delayed_modes(times: Floats, modes: ArrayLike) -> DelayedModes:
    """Gather the BD failures by mode. One at time zero is in no curve, so it is in no count."""
    return DelayedModes(*_group(times, modes, times > 0))


def discovery(
    first_seen: Floats, end_time: float, not_before: Floats | None = None
) -> tuple[float, float] | tuple[None, None]:
    """The unbiased shape of the arrival of new modes, and their rate at the end.

    With `not_before`, each mode is known only to have come between that and its `first_seen`.
    """
    seen = first_seen[first_seen > 0]
    if seen.size < 2 or seen.min() == end_time:
        return None, None
    if not_before is None:
        beta: float | None = seen.size / float(np.log(end_time / seen).sum())
    else:
        beta = Intervals.between(not_before, first_seen, end_time).shape(np.ones(seen.size))
    if beta is None:
        return None, None
    unbiased = beta * (seen.size - 1) / seen.size
    return unbiased, seen.size * unbiased / end_time
