"""The rules that keep a unit's meter in order, on entry and on edit alike.

Between one meter replacement and the next, a meter never falls as time passes. Records at the same
instant may come in any order, and one at the instant of a replacement is on the old meter.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from .choices import LifeUnit
from .wording import moment

if TYPE_CHECKING:
    from django.contrib.auth.models import User

    from .models import Failure, Reading, System, Unit
    from .models.unit import MeterRecord

INSTANT = timedelta(microseconds=1)
PACES: dict[str, float] = {LifeUnit.HOURS: 1, LifeUnit.DAYS: 1 / 24}  # the most that an hour can add
STORED = -1  # the row of a point that is on record
ROUNDING = 1.0  # a meter read to the whole unit can gain this much in no time


@dataclass(frozen=True)
class Mark:
    meter: float
    at: datetime | None  # None if undated


class Neighbours:
    """What the rest of a unit's records say its meter can be at a given moment."""

    def __init__(self, unit: Unit, without: MeterRecord | None = None) -> None:
        self.unit = unit
        self.readings, failures = (
            records.exclude(pk=without.pk) if without and records.model is type(without) else records
            for records in (unit.reading_set.filter(voided=False), unit.failure_set.filter(voided=False))
        )
        self.records: list[QuerySet[Any]] = [self.readings, failures]
        self.replacements: list[Reading] = list(
            self.records[0].filter(new_meter__isnull=False).order_by("known_at")
        )

    def fitted(self, at: datetime) -> tuple[Mark, datetime | None]:
        """Where the meter in use at `at` started from, and since when, if it is a replacement."""
        earlier = [each for each in self.replacements if each.known_at < at]
        if earlier:
            return Mark(earlier[-1].new_meter, earlier[-1].occurred_at), earlier[-1].known_at
        return Mark(self.unit.entry_meter, self.unit.entered_at), None

    def floor(self, at: datetime, *, including: bool = False) -> Mark:
        """The highest that the meter in use at `at` had read before then."""
        start, since = self.fitted(at)
        window = {"known_at__lte" if including else "known_at__lt": at} | (
            {"known_at__gt": since} if since else {}
        )
        found = [records.filter(**window).order_by("-meter", "-known_at").first() for records in self.records]
        marks = [Mark(each.meter, each.occurred_at) for each in found if each]
        return max([*marks, start], key=lambda mark: (mark.meter, mark.at.timestamp() if mark.at else -1e18))

    def ceiling(self, at: datetime) -> Mark | None:
        """The lowest that the meter in use at `at` is known to have read after then."""
        removal = next((each for each in self.replacements if each.known_at >= at), None)
        window = {"known_at__gt": at} | ({"known_at__lte": removal.known_at} if removal else {})
        dated = [records.filter(occurred_at__isnull=False, **window) for records in self.records]
        found = [removal, *(records.order_by("known_at", "meter").first() for records in dated)]
        marks = [Mark(each.meter, each.occurred_at) for each in found if each]
        return min(marks, key=lambda mark: mark.meter, default=None)

    def lowest(self, since: datetime | None) -> float | None:
        """The lowest record, dated or not, on the meter that was fitted at `since` or first."""
        removal = next((each for each in self.replacements if not since or each.known_at > since), None)
        window = ({"known_at__gt": since} if since else {}) | (
            {"known_at__lte": removal.known_at} if removal else {}
        )
        found = [records.filter(**window).order_by("meter").first() for records in self.records]
        return min((each.meter for each in found if each), default=None)


def check(record: MeterRecord) -> None:
    unit, system, at = record.unit, record.system, record.known_at
    if unit.voided:
        raise ValidationError({"unit": _("%(unit)s has been voided.") % {"unit": unit}})
    if unit.entered_at and at < unit.entered_at:
        message = _("%(unit)s entered the test on %(date)s, after this. Check the date, or correct the unit.")
        date = moment(unit.entered_at, system.zone)
        raise ValidationError({"occurred_at": message % {"unit": unit, "date": date}})

    others = Neighbours(unit, record)
    new_meter = getattr(record, "new_meter", None)
    if new_meter is not None and any(each.known_at == at for each in others.replacements):
        raise ValidationError({"occurred_at": _("The meter was already replaced at that very time.")})
    dated = record.occurred_at is not None
    floor = (
        others.floor(at, including=new_meter is not None)
        if dated or new_meter is not None
        else others.fitted(at)[0]
    )
    if record.meter < floor.meter:
        message = _(
            "A meter cannot run backwards: %(unit)s already stood at %(meter)s%(date)s. "
            "Check the number or, if this was earlier, say when it happened. "
            "If that other meter was mistyped, correct its record first."
        )
        raise ValidationError({"meter": _about(message, unit, floor)})

    if new_meter is not None:
        lowest = others.lowest(at)
        if lowest is not None and new_meter > lowest:
            message = _("The new meter cannot start above a later reading, %(meter)s.")
            raise ValidationError({"new_meter": message % {"meter": system.amount(lowest)}})
    elif (ceiling := others.ceiling(at)) and record.meter > ceiling.meter:
        message = _("A meter cannot run backwards: later, %(unit)s stood at only %(meter)s%(date)s.")
        raise ValidationError({"meter": _about(message, unit, ceiling)})


def check_since(failure: Failure) -> None:
    """A failure that was only counted lies within one meter's life, and before it was found."""
    start = Neighbours(failure.unit, failure).fitted(failure.known_at)[0].meter
    if not start <= failure.since_meter < failure.meter:
        message = _("This must be at least %(start)s, and below the meter at which it was found, %(meter)s.")
        said = {"start": failure.system.amount(start), "meter": failure.system.amount(failure.meter)}
        raise ValidationError({"since_meter": message % said})


def fit_windows(unit: Unit, by: User | None) -> None:
    """Once a meter's start has changed, no counted failure's window may begin below it."""
    others = Neighbours(unit)
    for failure in unit.failure_set.filter(voided=False, since_meter__isnull=False):
        start = others.fitted(failure.known_at)[0].meter
        if failure.since_meter < start:
            failure.since_meter = start if start < failure.meter else None
            failure.save(
                by=by, reason=_("The start of the meter of %(unit)s was corrected.") % {"unit": unit}
            )


def check_entry(unit: Unit) -> None:
    """A unit's own start must still fit the records that follow it."""
    others = Neighbours(unit)
    lowest = others.lowest(None)
    if lowest is not None and unit.voided:
        raise ValidationError(_("This unit has readings or failures. Take it off test instead."))
    if lowest is not None and unit.entry_meter > lowest:
        message = _("A meter cannot run backwards: this unit has a later record at %(meter)s.")
        raise ValidationError({"entry_meter": message % {"meter": unit.system.amount(lowest)}})
    for records in others.records:
        first = records.order_by("known_at").first()
        if first and unit.entered_at and first.known_at < unit.entered_at:
            message = _("This unit has an earlier record, on %(date)s.")
            raise ValidationError(
                {"entered_at": message % {"date": moment(first.known_at, unit.system.zone)}}
            )


def check_seam(unit: Unit, at: datetime) -> None:
    """Where a replacement was, the records on either side must still be in order once it has changed."""
    others = Neighbours(unit)
    after = at + INSTANT
    floor, ceiling = others.floor(after), others.ceiling(at if others.fitted(after)[1] != at else after)
    lowest = others.lowest(others.fitted(after)[1])
    if (ceiling and ceiling.meter < floor.meter) or (
        lowest is not None and lowest < others.fitted(after)[0].meter
    ):
        message = _(
            "Without this replacement, the meter of %(unit)s would run backwards from %(meter)s%(date)s."
        )
        raise ValidationError(_about(message, unit, floor))


class Point(NamedTuple):
    """A record as `out_of_order` needs it. Points sort into the order in which the rules take them."""

    at: datetime  # its `known_at`
    replaces: bool
    meter: float
    new_meter: float
    dated: bool
    since: float  # the start of a counted failure's window; otherwise its meter
    row: int  # of a file

    @classmethod
    def of(
        cls,
        at: datetime,
        meter: float,
        new: float | None,
        dated: bool,
        since: float | None,
        row: int = STORED,
    ) -> Point:
        return cls(at, new is not None, meter, new or 0.0, dated, meter if since is None else since, row)


def out_of_order(start: Point, points: Iterable[Point]) -> Iterator[tuple[Point, Point]]:
    """`check` for all of a unit's sorted records in one pass: each pair that breaks a rule."""
    highest, replaced = start, None
    for point in points:
        if point.replaces and replaced and replaced.at == point.at:
            yield replaced, point
        elif point.since < start.meter:
            yield start, point
        elif point.meter < highest.meter and (point.dated or point.replaces):
            yield highest, point
            highest = point  # so that one mistyped meter is not held against every later record
        if point.replaces:
            start = highest = point._replace(meter=point.new_meter, replaces=False)
            replaced = point
        elif point.meter >= highest.meter:
            highest = point


def pace_of(system: System) -> float | None:
    pace: float | None = system.top_pace or PACES.get(system.life_unit)
    return pace


def too_fast(gain: float, hours: float, pace: float) -> bool:
    return gain > hours * pace + ROUNDING


def doubt(record: MeterRecord) -> str | None:
    """Why a record that keeps the rules should still be confirmed."""
    return _repeat(record) or jump(record)


def _repeat(record: MeterRecord) -> str | None:
    """A replacement that is entered twice would add the old meter's life to the test time twice."""
    swap = (record.meter, getattr(record, "new_meter", None))
    for other in Neighbours(record.unit, record).replacements if swap[1] is not None else ():
        if (other.meter, other.new_meter) == swap:
            message = _("A replacement of the meter of %(unit)s at %(meter)s%(date)s is on record already.")
            return _about(message, record.unit, Mark(other.meter, other.occurred_at))
    return None


def jump(record: MeterRecord) -> str | None:
    """Why the meter looks mistyped, if it has gained more than the time since the last record allows."""
    system = record.system
    pace = pace_of(system)
    if not pace or not record.occurred_at:
        return None
    last = Neighbours(record.unit, record).floor(record.occurred_at, including=True)
    if last.at is None:
        return None
    hours = (record.occurred_at - last.at) / timedelta(hours=1)
    if not too_fast(record.meter - last.meter, hours, pace):
        return None
    message = _("%(unit)s would have gained %(gain)s in the %(hours).1f hours since it stood at %(meter)s.")
    gain = system.amount(record.meter - last.meter)
    return message % {"unit": record.unit, "gain": gain, "hours": hours, "meter": system.amount(last.meter)}


def _about(message: str, unit: Unit, mark: Mark) -> str:
    date = _(" on %(date)s") % {"date": moment(mark.at, unit.system.zone)} if mark.at else ""
    return message % {"unit": unit, "meter": unit.system.amount(mark.meter), "date": date}
