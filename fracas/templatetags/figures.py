"""Numbers and times in templates. An unknown value is a dash, never zero."""

from collections.abc import Callable
from datetime import datetime

from django import template
from django.utils.translation import gettext as _

from .. import figures, wording
from ..models import Requirement, System

register = template.Library()
UNKNOWN = "–"


def _register(write: Callable[[float], str]) -> None:
    """As `value|figure`, or with its unit as `value|figure:system`."""

    def written(value: float | str | None, system: System | None = None) -> str:
        if value is None or isinstance(value, str):
            return UNKNOWN
        return f"{write(value)} {system.symbol}" if system else write(value)

    register.filter(write.__name__, written)


for _write in (figures.figure, figures.exact, figures.rounded_up, figures.percent, figures.chance):
    _register(_write)


@register.filter
def moment(value: datetime | None, system: System) -> str:
    return wording.moment(value, system.zone) if value else _("undated")


@register.filter
def lead(label: object) -> str:
    """A label without its explanation: "Minor" of "Minor: no essential function lost"."""
    return str(label).partition(":")[0]


@register.filter
def against(value: float | str | None, requirement: Requirement) -> str:
    """An MTBF with its unit, or a reliability, never rounded onto the other side of the target."""
    if value is None or isinstance(value, str):
        return UNKNOWN
    return requirement.system.level(value, requirement.target_mtbf)


@register.filter
def level(value: float | str | None, system: System) -> str:
    return UNKNOWN if value is None or isinstance(value, str) else system.level(value)


register.filter("absolute", lambda value: abs(value))


@register.filter
def bare_level(value: float | str | None, system: System) -> str:
    return level(value, system).removesuffix(f" {system.symbol}")


@register.filter
def upper_level(value: float | None, system: System) -> str:
    """An upper bound. Where the MTBF has none, the reliability's is 1."""
    return "1" if value is None and system.one_shot else level(value, system)
