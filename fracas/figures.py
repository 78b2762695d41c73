"""How numbers are written for people, on pages, in messages and on the command line."""

import math
from decimal import ROUND_CEILING, Decimal


def figure(value: float) -> str:
    """An estimate, to about four digits: 1,513, 296.1, 11.29, 7.85, 0.1302."""
    return _written(value, _decimals(value))


def exact(value: float) -> str:
    """A number that someone typed, or a sum of such, with its decimals and no binary noise."""
    whole_digits = len(f"{abs(value):.0f}")  # a float holds 15 digits in all
    return _written(value, max(min(6, 15 - whole_digits), _decimals(value)))


def rounded_up(value: float) -> str:
    """A required test time. Rounded down, it would fall just short."""
    decimals = _decimals(value)
    noiseless = Decimal(f"{value:.12g}").scaleb(decimals)
    return _written(float(noiseless.to_integral_value(ROUND_CEILING).scaleb(-decimals)), decimals)


def ceiling(value: float) -> float:
    """The number that `rounded_up` writes."""
    return float(rounded_up(value).replace(",", ""))


def beside(value: float, other: float) -> str:
    """`value` with enough digits to show its side of `other`: never "300 against 300" for 299.96."""
    return _apart(value, other, _decimals(value))


def against(value: float, target: float) -> str:
    """As `beside`, but a value that meets its target may read as equal to it: "300" for 300.004."""
    meets = value >= target and round(value, _decimals(value)) >= target
    return figure(value) if meets else beside(value, target)


def reliability(value: float, other: float | None = None) -> str:
    """With three digits of what it lacks of 1, and enough to show its side of `other`: 0.874, 0.99962."""
    return _apart(value, value if other is None else other, _decimals(1 - value) - 1 if 0 < value < 1 else 0)


def percent(share: float) -> str:
    """A level that someone chose, such as a confidence: 80%, 97.5%."""
    return f"{_written(100 * share, 2)}%"


def chance(share: float) -> str:
    """A simulated chance, which is good to a whole percent and never certain."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def _apart(value: float, other: float, decimals: int) -> str:
    while decimals < 12 and (round(value, decimals) - other) * (value - other) <= 0 and value != other:
        decimals += 1
    return _written(value, decimals)


def _decimals(value: float) -> int:
    size = abs(value)
    if size == 0 or size >= 1000:
        return 0
    if size >= 1:
        return 1 if size >= 100 else 2
    return 3 - math.floor(math.log10(size))


def _written(value: float, decimals: int) -> str:
    if value != 0 and not 1e-9 <= abs(value) < 1e15:
        return f"{value:.4g}"
    text = f"{value + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
