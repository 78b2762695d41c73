"""Where each unit stands: its last meter, its test time, and whether it has gone silent."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.db.models import Count, Max, OuterRef, Subquery, Sum
from django.utils import timezone

from .choices import NO_TEST
from .meters import Neighbours

if TYPE_CHECKING:
    from .models import System, Unit
    from .models.unit import MeterRecord


@dataclass(frozen=True)
class Usage:
    unit: Unit
    meter: float
    at: datetime | None  # None if undated
    test_time: float
    silent: bool
    last: MeterRecord | None = None  # where a mistyped meter is corrected


def usage(system: System) -> list[Usage]:
    """Every unit of the system, in the same few queries however many there are."""
    if system.one_shot:
        return _in_trials(system)
    units = system.unit_set.filter(voided=False)
    for name, records in (("reading", system.reading_set), ("failure", system.failure_set)):
        latest = records.model.objects.filter(unit=OuterRef("pk"), voided=False).order_by(
            "-known_at", "-meter"
        )[:1]
        units = units.annotate(**{f"last_{name}": Subquery(latest.values("pk"))})
    listed = list(units)
    readings = system.reading_set.in_bulk([vars(unit)["last_reading"] for unit in listed])
    failures = system.failure_set.in_bulk([vars(unit)["last_failure"] for unit in listed])
    replacements = list(system.reading_set.filter(voided=False, new_meter__isnull=False).order_by("known_at"))
    phases = list(system.phase_set.filter(voided=False).values_list("ended_at", flat=True))
    testing = not phases or None in phases
    quiet_since = timezone.now() - timedelta(days=system.silent_after)

    found = []
    for unit in listed:
        own = [each for each in replacements if each.unit_id == unit.pk]
        ends = [readings.get(vars(unit)["last_reading"]), failures.get(vars(unit)["last_failure"])]
        last = max(filter(None, ends), key=lambda each: (each.known_at, each.meter), default=None)
        meter, at = (last.meter, last.occurred_at) if last else (unit.entry_meter, unit.entered_at)
        if last and own and own[-1].known_at == last.known_at:
            meter = own[-1].new_meter
        elif last and not last.occurred_at:  # undated records may have been entered in any order
            meter = Neighbours(unit).floor(timezone.now(), including=True).meter
        carried = sum(each.meter - each.new_meter for each in own)
        heard = last.known_at if last else unit.entered_at or unit.created_at
        silent = testing and unit.on_test and heard < quiet_since
        found.append(Usage(unit, meter, at, round(meter + carried - unit.entry_meter, 6), silent, last))
    return found


def _in_trials(system: System) -> list[Usage]:
    trials = system.trial_set.filter(voided=False).values_list("unit").order_by()
    run = {unit: rest for unit, *rest in trials.annotate(Sum("count"), Max("occurred_at"))}
    no_tests = system.failure_set.filter(NO_TEST, trial__voided=False).values_list("unit").order_by()
    dropped, found = dict(no_tests.annotate(Count("pk"))), []
    for unit in system.unit_set.filter(voided=False):
        count, at = run.get(unit.pk, (0, None))
        found.append(Usage(unit, count, at, count - dropped.get(unit.pk, 0), silent=False))
    return found
