"""What the plans and test designs share in checking their inputs and finding the one left out."""

import math
from collections.abc import Callable, Sized

from growth.methods import InvalidInput, checks
from growth.methods.errors import gettext_noop

MOST_UNITS = 10**9
MOST_ALLOWED = 10**6  # failures


def left_out(**inputs: object) -> str:
    """The name of the one input that is None."""
    missing = [name for name, value in inputs.items() if value is None]
    if len(missing) == 1:
        return missing[0]
    if missing:
        template = gettext_noop("Only one input can be solved for, but these are left out: %(names)s.")
    else:
        template = gettext_noop("Leave out the one to solve for, from: %(names)s.")
    raise InvalidInput(template, names=", ".join(missing or inputs))


def at_most_one(**inputs: object) -> None:
    given = [name for name, value in inputs.items() if value is not None]
    if len(given) > 1:
        template = gettext_noop("Give only one of these: %(names)s.")
        raise InvalidInput(template, argument=given[-1], names=", ".join(given))


def between(value: float, low: float, high: float, argument: str) -> float:
    if not low <= value <= high:
        template = gettext_noop("%(name)s must be from %(low)s to %(high)s, not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, low=low, high=high, value=value)
    return float(value)


def whole(value: float, low: int, high: int, argument: str) -> int:
    if not low <= value <= high or value != int(value):
        template = gettext_noop("%(name)s must be a whole number from %(low)s to %(high)s, not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, low=low, high=high, value=value)
    return int(value)


def entries(items: Sized, most: int, argument: str) -> None:
    if not 1 <= len(items) <= most:
        template = gettext_noop("%(name)s must have from 1 to %(most)d entries.")
        raise InvalidInput(template, argument=argument, name=argument, most=most)


def check_reliability(value: float, argument: str = "reliability") -> float:
    """Wider than a confidence, since airbags and fuzes are specified to many nines."""
    if not 0.0001 <= value <= 0.999999999:
        template = gettext_noop("%(name)s must be from 0.0001 to 0.999999999 (0.9 for 90%%), not %(value)s.")
        raise InvalidInput(template, argument=argument, name=argument, value=value)
    return float(value)


def from_log(logarithm: float, name: str) -> float:
    """A result that was worked out in logs, refused if it could not be an input."""
    if not math.log(checks.SMALLEST) <= logarithm <= math.log(checks.LARGEST):
        template = gettext_noop("These inputs put %(name)s out of range (1e-30 to 1e30).")
        raise InvalidInput(template, name=name)
    return math.exp(logarithm)


def first(holds: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least whole number from `low` to `high` that holds, given that all above it do."""
    if not holds(high):
        return None
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
