"""Every calculator, by name. Each is declared once, with its input schema and its function."""

from typing import Any

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop

from . import growth, planning
from .declaration import Calculator, Result

__all__ = ["calculate"]

_DECLARED: tuple[Calculator[Any], ...] = (*growth.CALCULATORS, *planning.CALCULATORS)
CALCULATORS = {calculator.name: calculator for calculator in _DECLARED}


def calculate(method: str, inputs: object) -> Result:
    """Run one calculator on inputs as JSON gives them. Raises `growth.methods.MethodError`."""
    if method not in CALCULATORS:
        template = gettext_noop("There is no method %(method)r. The methods are: %(known)s.")
        raise InvalidInput(
            template, argument="method", method=method[:60], known=", ".join(sorted(CALCULATORS))
        )
    return CALCULATORS[method](inputs)
