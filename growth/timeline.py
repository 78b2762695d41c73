"""Lays a system's meters, or its trials, on one cumulative time line."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from fracas.choices import NO_TEST
from fracas.models import System, Unit

from .methods import clock
from .methods.checks import Floats

DECIMALS = 6  # sums of typed meters, without binary noise


class FailureRow(NamedTuple):
    unit: int
    known_at: datetime
    occurred_at: datetime | None
    meter: float
    since_meter: float | None
    trial: int | None
    mode: int | None
    subsystem: int | None
    score: str
    severity: str
    number: int


@dataclass(frozen=True)
class Timeline:
    """Its arrays have an entry for each of `failures`."""

    failures: list[FailureRow]
    run: clock.Clock
    earliest: Floats  # the start of the window of a failure that was only counted; otherwise its time
    ages: Floats  # its own unit's test time
    logs: dict[int, clock.UnitLog]
    undated: int
    trials: Floats | None = None  # the trial count at the end of each entry
    configurations: list[int] | None = None  # the unit of each entry


def timeline(system: System, units: list[Unit], closings: list[float]) -> Timeline:
    rows = system.failure_set.filter(voided=False).order_by("pk").values_list(*FailureRow._fields)
    return (_of_trials if system.one_shot else _of_meters)(
        system, units, list(map(FailureRow._make, rows)), closings
    )


def _of_meters(system: System, units: list[Unit], rows: list[FailureRow], closings: list[float]) -> Timeline:
    readings, failures = defaultdict(list), defaultdict(list)
    columns = ("unit", "known_at", "occurred_at", "meter", "new_meter")
    for reading in system.reading_set.filter(voided=False).order_by().values_list(*columns):
        readings[reading[0]].append(reading)
    for failure in rows:
        failures[failure.unit].append(failure)
    logs = {unit.pk: _log(unit, readings[unit.pk], failures[unit.pk]) for unit in units}
    undated = sum(row[2] is None for unit in units for row in [*readings[unit.pk], *failures[unit.pk]])
    undated += sum(not unit.entered_at and logs[unit.pk].moments.size > 1 for unit in units)

    lay = clock.side_by_side if undated else clock.by_date
    run = lay(list(logs.values()), closings)
    earliest = run.times
    if any(row.since_meter is not None for row in rows):
        starts = lay([_window_starts(log, failures[pk]) for pk, log in logs.items()], closings)
        earliest = np.minimum(starts.times, run.times)
    ages = np.concatenate([np.empty(0), *(log.test_times[log.failures] for log in logs.values())])
    return Timeline([row for pk in logs for row in failures[pk]], run, earliest, ages, logs, undated)


def _log(unit: Unit, readings: list[Any], failures: list[FailureRow]) -> clock.UnitLog:
    """A unit's test time at each record: its meter less that on entry, carried across replacements."""
    rows = failures + readings
    moments = np.array([row[1].timestamp() for row in rows])
    replaced = sorted((row[1].timestamp(), row[3] - row[4]) for row in readings if row[4] is not None)
    carried = np.cumsum([0.0, *(gap for _at, gap in replaced)])
    earlier = np.searchsorted([at for at, _gap in replaced], moments)
    times = (np.array([row[3] for row in rows]) + carried[earlier] - unit.entry_meter).round(DECIMALS)
    entry = (
        unit.entered_at.timestamp() if unit.entered_at else moments.min(initial=unit.created_at.timestamp())
    )
    return _ordered(np.append(moments, entry), np.append(times, 0.0), np.arange(len(failures)))


def _ordered(moments: Floats, times: Floats, failures: Any) -> clock.UnitLog:
    order = np.lexsort((times, moments))
    return clock.UnitLog(moments[order], times[order], np.argsort(order)[failures])


def _window_starts(log: clock.UnitLog, failures: list[FailureRow]) -> clock.UnitLog:
    """The same log, with each counted failure moved back to where its window starts."""
    widths = np.array([0 if row.since_meter is None else row.meter - row.since_meter for row in failures])
    counted = np.flatnonzero(widths)
    times = np.maximum(log.test_times[log.failures[counted]] - widths[counted], 0).round(DECIMALS)
    moments = np.interp(times, np.maximum.accumulate(log.test_times), log.moments)
    places = log.failures.copy()
    places[counted] = log.moments.size + np.arange(counted.size)
    return _ordered(np.append(log.moments, moments), np.append(log.test_times, times), places)


def _of_trials(system: System, units: list[Unit], rows: list[FailureRow], closings: list[float]) -> Timeline:
    entries = list(
        system.trial_set.filter(voided=False)
        .order_by("known_at", "number")
        .values_list("pk", "unit", "known_at", "occurred_at", "count")
    )
    place = {entry[0]: number for number, entry in enumerate(entries)}
    counts = np.array([entry[4] for entry in entries], dtype=np.float64)
    for trial in system.failure_set.filter(NO_TEST, trial__voided=False).values_list("trial", flat=True):
        counts[place[trial]] -= 1
    moments, ends = np.array([entry[2].timestamp() for entry in entries]), np.cumsum(counts)
    owners = np.array([entry[1] for entry in entries], dtype=np.int64)

    logs, ages = {}, np.zeros(counts.size)
    for unit in units:
        own = owners == unit.pk
        ages[own] = np.cumsum(counts[own])
        first = moments[own].min() if own.any() else unit.created_at.timestamp()
        logs[unit.pk] = _ordered(np.append(moments[own], first), np.append(ages[own], 0), slice(0))
    failed = np.array([place[row.trial] for row in rows if row.trial], dtype=np.int64)
    closed = np.append(0, ends)[np.searchsorted(moments, closings, side="right")]
    run = clock.Clock(ends[failed], np.searchsorted(closings, moments[failed]), closed, float(counts.sum()))
    undated, tested = sum(entry[3] is None for entry in entries), counts > 0
    return Timeline(rows, run, run.times, ages[failed], logs, undated, ends[tested], owners[tested].tolist())
