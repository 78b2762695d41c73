"""Holds a log's new records to the meters' rules, together with all that is stored."""

from collections import defaultdict
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise

from django.db.models import FloatField, Value
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from .. import meters
from ..meters import INSTANT, STORED, Point
from ..reading.errors import listed
from ..reading.lines import Line
from ..wording import moment
from .names import Units
from .plan import Plan, Ref

_LONG_AGO = datetime.min.replace(tzinfo=UTC)


def entry_of(plan: Plan, unit: Ref) -> tuple[float, datetime | None]:
    """The meter and the moment at which the unit enters the test, as they will be."""
    stored = {name: getattr(unit.stored, name) for name in ("entry_meter", "entered_at") if unit.stored}
    values = stored | plan.edits.get(unit.stored, {}) | unit.values
    return values.get("entry_meter", 0.0), values.get("entered_at")


def check_order(plan: Plan, units: Units, readings: list[Line], failures: list[Line], metered: bool) -> None:
    points: dict[Ref, list[Point]] = defaultdict(list)
    for lines in (readings, failures):
        for line in lines:
            at = line.when or plan.now + line.meters_before * INSTANT
            new = line.new_meter if lines is readings else None
            point = Point.of(at, line.meter, new, bool(line.when), line.since, line.row)
            points[units.named[line.unit]].append(point)
    for unit, own in points.items():
        _check_entry(plan, unit, own)
    _add_stored(plan, {unit.pk: own for unit, own in points.items() if unit.pk})
    jumps = []
    for unit, own in points.items():
        meter, entered = entry_of(plan, unit)
        start = Point.of(entered or _LONG_AGO, meter, None, bool(entered), None)
        own.sort()
        for earlier, later in meters.out_of_order(start, own):
            if max(earlier.row, later.row) > STORED:
                _refuse(plan, unit, earlier, later)
        own.insert(0, start)
        jumps += _jumps(plan, own)
        if unit.pk:
            plan.points[unit.pk] = own
    if jumps and plan.findings.clear:
        template = gettext_noop(
            "The meter gains more than the time since its last record allows: rows %(rows)s."
        )
        if metered and not plan.choices.accept_jumps:
            plan.ask("accept_jumps", ("yes",), template, rows=listed(sorted(jumps)))
        else:  # the time of a whole test may run faster than the clock
            plan.findings.note(template, rows=listed(sorted(jumps)))


def _check_entry(plan: Plan, unit: Ref, points: list[Point]) -> None:
    entered, first = entry_of(plan, unit)[1], min(points)
    if entered and first.at < entered:
        message = _("%(unit)s entered the test on %(date)s, after this. Check the date, or correct the unit.")
        plan.refuse(
            first.row, "date", message % {"unit": unit.name, "date": moment(entered, plan.system.zone)}
        )


def _add_stored(plan: Plan, points: dict[int, list[Point]]) -> None:
    readings = plan.system.reading_set.annotate(since_meter=Value(None, FloatField()))
    failures = plan.system.failure_set.annotate(new_meter=Value(None, FloatField()))
    for records in (readings, failures) if points else ():
        columns = ("unit", "known_at", "meter", "new_meter", "occurred_at", "since_meter")
        for unit, at, meter, new, when, since in (
            records.filter(voided=False).order_by().values_list(*columns)
        ):
            if unit in points:
                points[unit].append(Point.of(at, meter, new, bool(when), since))


def _refuse(plan: Plan, unit: Ref, earlier: Point, later: Point) -> None:
    own, other = (later, earlier) if later.row > STORED else (earlier, later)
    said = {
        "unit": unit.name,
        "meter": plan.system.amount(other.meter),
        "date": _(" on %(date)s") % {"date": moment(other.at, plan.system.zone)} if other.dated else "",
        "where": _("row %(row)d") % {"row": other.row} if other.row > 0 else _("on record"),
    }
    if earlier.replaces and later.replaces and earlier.at == later.at:
        message = _("The meter was already replaced at that very time.")
    elif own is later and later.meter >= earlier.meter:
        message = _("The interval must start on the meter in use, at %(meter)s or above.")
    elif own is later:
        message = _("A meter cannot run backwards: %(unit)s already stood at %(meter)s%(date)s (%(where)s).")
    else:
        message = _(
            "A meter cannot run backwards: later, %(unit)s stood at only %(meter)s%(date)s (%(where)s)."
        )
    plan.refuse(own.row, "time", message % said)


def _jumps(plan: Plan, points: list[Point]) -> list[int]:
    pace, zone, rows = meters.pace_of(plan.system), plan.system.zone, []
    for earlier, later in pairwise(point for point in points if point.dated) if pace else ():
        gain = later.meter - (earlier.new_meter if earlier.replaces else earlier.meter)
        hours = (later.at - earlier.at) / timedelta(hours=1)
        if later.row > 0 and pace and meters.too_fast(gain, hours, pace):
            # A date with no time stands for any time of that day.
            whole_day = later.at.astimezone(zone).time().replace(microsecond=0) == time.min
            rows += [later.row] * meters.too_fast(gain, hours + 24 * whole_day, pace)
    return list(dict.fromkeys(rows))
