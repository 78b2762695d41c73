"""Moves back the dates on which units entered the test, where a log is older than they say."""

from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from .. import meters
from ..models.unit import FIRST_YEAR
from ..reading.errors import listed
from ..reading.lines import Line
from ..wording import moment
from .plan import Plan, Ref

_LONGEST_RUN = 100_000  # hours before a unit's first row, so that a mistyped meter still gives a date


def move_entries(plan: Plan, own: dict[Ref, list[Line]]) -> None:
    """The date is asked for, since it places the units' early running on the test clock."""
    firsts: dict[Ref, tuple[datetime, float, int]] = {}
    for unit, lines in own.items():
        entered = unit.stored and unit.stored.entered_at
        if entered and "entered_at" not in plan.edits.get(unit.stored, {}):  # as by a start row
            dated = ((e.when, e.meter, e.row) for e in lines if e.when and e.when.year >= FIRST_YEAR)
            if (first := min(dated, default=None)) and first[0] < entered:
                firsts[unit] = first
    if not firsts:
        return
    zone, (earliest, _meter, row) = plan.system.zone, min(firsts.values())
    day = date.fromisoformat(plan.choices.entered) if plan.choices.entered else None
    if day is None or not date(FIRST_YEAR, 1, 1) <= day <= earliest.astimezone(zone).date():
        day = min(_latest_entry(plan, unit, at, meter) for unit, (at, meter, _row) in firsts.items())
        template = gettext_noop(
            "The log goes back to %(date)s (row %(row)d), but these units entered the test later: %(units)s. "
            "If that date is right, say when they did enter it, and their entry is moved back."
        )
        units = listed(
            _("%(unit)s on %(date)s") % {"unit": unit.name, "date": moment(unit.stored.entered_at, zone)}
            for unit in firsts
        )
        plan.ask("entered", (day.isoformat(),), template, date=moment(earliest, zone), row=row, units=units)
    for unit in firsts:  # even while it is asked, so that the rows' other problems show
        plan.edit(unit.stored, entered_at=datetime.combine(day, time.min, zone))


def _latest_entry(plan: Plan, unit: Ref, at: datetime, meter: float) -> date:
    """The last day from which the unit could have run to that meter."""
    pace = meters.pace_of(plan.system)
    hours = max(meter - unit.stored.entry_meter, 0) / pace if pace else 0
    return (at - timedelta(hours=min(hours, _LONGEST_RUN))).astimezone(plan.system.zone).date()
