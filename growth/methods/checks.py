"""Input checks that the methods share. Each message names the argument."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracas.figures import beside, exact

from .errors import InvalidInput, gettext_noop

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Far beyond any real test, and narrow enough that no product or ratio of two inputs overflows.
SMALLEST, LARGEST = 1e-30, 1e30


def positive(value: float, argument: str) -> float:
    if not SMALLEST <= value <= LARGEST:
        template = gettext_noop("%(name)s must be above zero (from 1e-30 to 1e30), not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, value=value)
    return float(value)


def not_negative(value: float, argument: str) -> float:
    if value != 0 and not SMALLEST <= value <= LARGEST:
        template = gettext_noop("%(name)s must be zero or more (0, or from 1e-30 to 1e30), not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, value=value)
    return float(value)


def share(value: float, argument: str) -> float:
    if not 0 <= value <= 1:
        template = gettext_noop("%(name)s must be from 0 to 1, not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, value=value)
    return float(value)


def probability(value: float, argument: str = "confidence") -> float:
    if not 0.0001 <= value <= 0.9999:
        template = gettext_noop("%(name)s must be from 0.0001 to 0.9999 (0.8 for 80%%), not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, value=value)
    return float(value)


def one_of(value: str, choices: Sequence[str], argument: str) -> None:
    if value not in choices:
        template = gettext_noop("%(name)s must be one of %(choices)s, not %(value)r.")
        raise InvalidInput(
            template, argument=argument, name=argument, choices=", ".join(choices), value=value
        )


def failure_times(times: ArrayLike, end: float = LARGEST, argument: str = "times") -> Floats:
    """The times as an array in the order given, each from zero to `end`."""
    array = np.asarray(times, dtype=np.float64)
    if array.ndim != 1:
        raise InvalidInput(gettext_noop("%(name)s must be a flat list."), argument=argument, name=argument)
    if array.size and not (array.min() >= SMALLEST and array.max() <= end):
        wrong = np.flatnonzero(~((array == 0) | ((array >= SMALLEST) & (array <= end))))
        if wrong.size:
            item, value = f"{argument}[{wrong[0]}]", float(array[wrong[0]])
            not_negative(value, item)
            template = gettext_noop("%(name)s is %(value)s, after the end of the test at %(end)s.")
            shown = beside(value, end) if exact(value) == exact(end) else exact(value)
            raise InvalidInput(template, argument=argument, name=item, value=shown, end=exact(end))
    return array


def exp_or_none(exponent: float) -> float | None:
    """e to a power, or None where a float cannot hold it."""
    return math.exp(exponent) if abs(exponent) < 700 else None
