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
MOST_COUNTED = 10**9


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


def counts(values: ArrayLike, argument: str, fewest: int = 0) -> Floats:
    """Whole numbers, as floats so that their sums and products cannot wrap round."""
    template = gettext_noop("%(name)s must be a whole number from %(fewest)d to a billion.")
    try:
        array = np.asarray(values, dtype=np.float64)
    except OverflowError:
        raise InvalidInput(template, argument=argument, name=argument, fewest=fewest) from None
    if array.ndim != 1:
        raise InvalidInput(gettext_noop("%(name)s must be a flat list."), argument=argument, name=argument)
    wrong = np.flatnonzero(~((array >= fewest) & (array <= MOST_COUNTED) & (array == np.floor(array))))
    if wrong.size:
        name = f"{argument}[{wrong[0]}]" if array.size > 1 else argument
        raise InvalidInput(template, argument=argument, name=name, fewest=fewest)
    return array


def shares(values: ArrayLike, argument: str) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if array.ndim != 1:
        raise InvalidInput(gettext_noop("%(name)s must be a flat list."), argument=argument, name=argument)
    for wrong in np.flatnonzero(~((array >= 0) & (array <= 1)))[:1]:
        share(float(array[wrong]), f"{argument}[{wrong}]")
    return array


def paired(first: Floats, second: Floats, names: tuple[str, str]) -> None:
    if first.size != second.size:
        template = gettext_noop("%(a)s has %(first)d entries and %(b)s has %(second)d; they must pair up.")
        raise InvalidInput(
            template, argument=names[1], a=names[0], b=names[1], first=first.size, second=second.size
        )


def rising(values: ArrayLike, argument: str) -> Floats:
    """The ends of successive intervals, the first of which starts at zero."""
    array = failure_times(values, argument=argument)
    wrong = np.flatnonzero(np.diff(array, prepend=0.0) <= 0)
    if wrong.size:
        template = gettext_noop("%(name)s is cumulative: entry %(number)d must be above %(before)s.")
        before = exact(array[wrong[0] - 1]) if wrong[0] else 0
        raise InvalidInput(template, argument=argument, name=argument, number=wrong[0] + 1, before=before)
    return array


def trials_and_failures(trials: ArrayLike, failures: ArrayLike) -> tuple[Floats, Floats]:
    tried, failed = counts(trials, "trials", 1), counts(failures, "failures")
    paired(tried, failed, ("trials", "failures"))
    wrong = np.flatnonzero(failed > tried)
    if wrong.size:
        template = gettext_noop("Group %(number)d has %(failed)d failures in only %(tried)d trials.")
        first = wrong[0]
        raise InvalidInput(
            template, argument="failures", number=first + 1, failed=failed[first], tried=tried[first]
        )
    return tried, failed
