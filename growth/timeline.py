"""Lays a system's meters, or its trials, on one cumulative time line."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracas.choices import Score
from fracas.models import Unit

from .methods import clock
from .methods.checks import Floats, Integers
from .rows import Rows, Table

DECIMALS = 6  # sums of typed meters, without binary noise


@dataclass(frozen=True)
class Timeline:
    """Its arrays have an entry for each of `failures`."""

    failures: Integers  # positions in the rows' table
    run: clock.Clock
    earliest: Floats  # the start of the window of a failure that was only counted; otherwise its time
    ages: Floats  # its own unit's test time
    widths: Floats  # of its window, in that time; 0 if it has none
    logs: dict[int, clock.UnitLog]
    undated: int
    trials: Floats | None = None  # the trial count at the end of each entry
    configurations: list[int] | None = None  # the unit of each entry

    def reached(self, moment: float) -> float:
        """The sum of the units' test times as last recorded by then."""
        return round(float(sum(log.reached(moment) for log in self.logs.values())), DECIMALS)

    def moment_of(self, test_time: float) -> float:
        """When the units' test times first added up to so much; infinite if they have not."""
        logs = self.logs.values()
        moments = np.concatenate([[-np.inf], *(log.moments for log in logs)])
        gains = np.concatenate([[0.0], *(np.diff(log.reached(log.moments), prepend=0) for log in logs)])
        order = np.argsort(moments, kind="stable")
        place = np.searchsorted(np.cumsum(gains[order]).round(DECIMALS), test_time)
        return float(np.append(moments[order], np.inf)[place])


def timeline(rows: Rows, closings: list[float]) -> Timeline:
    standing = np.flatnonzero(~rows.failures["voided"])
    in_order = standing[np.argsort(rows.failures["number"][standing])]
    return (_of_trials if rows.system.one_shot else _of_meters)(rows, in_order, closings)


def _by_unit(owners: Integers, units: list[Unit]) -> list[Integers]:
    """The positions that belong to each unit, in their own order."""
    order, keys = np.argsort(owners, kind="stable"), [unit.pk for unit in units]
    starts, stops = np.searchsorted(owners[order], keys), np.searchsorted(owners[order], keys, side="right")
    return [order[start:stop] for start, stop in zip(starts, stops, strict=True)]


def _of_meters(rows: Rows, standing: Integers, closings: list[float]) -> Timeline:
    units = rows.units
    failed = [standing[own] for own in _by_unit(rows.failures["unit"][standing], units)]
    logs, windows, undated = {}, [], 0
    for unit, own, read in zip(units, failed, _by_unit(rows.readings["unit"], units), strict=True):
        failures, readings = rows.failures.take(own), rows.readings.take(read)
        logs[unit.pk] = log = _log(unit, readings, failures)
        windows.append(np.nan_to_num(failures["meter"] - failures["since_meter"]))
        undated += int((~failures["dated"]).sum() + (~readings["dated"]).sum())
        undated += not unit.entered_at and log.moments.size > 1

    lay = clock.side_by_side if undated else clock.by_date
    run = lay(list(logs.values()), closings)
    earliest = run.times
    if any(widths.any() for widths in windows):
        starts = lay(list(map(_window_starts, logs.values(), windows)), closings)
        earliest = np.minimum(starts.times, run.times)
    ages = np.concatenate([np.empty(0), *(log.test_times[log.failures] for log in logs.values())])
    placed, widths = np.concatenate([standing[:0], *failed]), np.concatenate([np.empty(0), *windows])
    return Timeline(placed, run, earliest, ages, widths, logs, undated)


def _log(unit: Unit, readings: Table, failures: Table) -> clock.UnitLog:
    """A unit's test time at each record: its meter less that on entry, carried across replacements."""
    moments, meters = (np.append(failures[name], readings[name]) for name in ("known_at", "meter"))
    replaced = readings[~np.isnan(readings["new_meter"])]
    replaced = replaced[np.argsort(replaced["known_at"])]
    carried = np.append(0.0, np.cumsum(replaced["meter"] - replaced["new_meter"]))
    earlier = np.searchsorted(replaced["known_at"], moments)
    times = (meters + carried[earlier] - unit.entry_meter).round(DECIMALS)
    entry = (
        unit.entered_at.timestamp() if unit.entered_at else moments.min(initial=unit.created_at.timestamp())
    )
    return _ordered(np.append(moments, entry), np.append(times, 0.0), np.arange(len(failures)))


def _ordered(moments: Floats, times: Floats, failures: Any) -> clock.UnitLog:
    order = np.lexsort((times, moments))
    return clock.UnitLog(moments[order], times[order], np.argsort(order)[failures])


def _window_starts(log: clock.UnitLog, widths: Floats) -> clock.UnitLog:
    """The same log, with each counted failure moved back to where its window starts."""
    counted = np.flatnonzero(widths)
    times = np.maximum(log.test_times[log.failures[counted]] - widths[counted], 0).round(DECIMALS)
    moments = np.interp(times, np.maximum.accumulate(log.test_times), log.moments)
    places = log.failures.copy()
    places[counted] = log.moments.size + np.arange(counted.size)
    return _ordered(np.append(log.moments, moments), np.append(log.test_times, times), places)


def _of_trials(rows: Rows, standing: Integers, closings: list[float]) -> Timeline:
    entries, failures = (
        rows.trials[np.lexsort((rows.trials["number"], rows.trials["known_at"]))],
        rows.failures,
    )
    place = {trial: number for number, trial in enumerate(entries["id"].tolist())}
    counts = entries["count"].astype(np.float64)
    no_test = failures["voided"] | (failures["score"] == Score.NOT_RELEVANT.value)
    for trial in failures["trial"][no_test].tolist():
        if trial in place:  # not voided itself
            counts[place[trial]] -= 1
    moments, owners, ends = entries["known_at"], entries["unit"], np.cumsum(counts)

    logs, ages = {}, np.zeros(counts.size)
    for unit in rows.units:
        own = owners == unit.pk
        ages[own] = np.cumsum(counts[own])
        first = moments[own].min() if own.any() else unit.created_at.timestamp()
        logs[unit.pk] = _ordered(np.append(moments[own], first), np.append(ages[own], 0), slice(0))
    failed = np.array([place[trial] for trial in failures["trial"][standing].tolist()], dtype=np.int64)
    closed = np.append(0, ends)[np.searchsorted(moments, closings, side="right")]
    run = clock.Clock(ends[failed], np.searchsorted(closings, moments[failed]), closed, float(counts.sum()))
    undated, tested = int((~entries["dated"]).sum()), counts > 0
    widths, configurations = np.zeros(failed.size), owners[tested].tolist()
    return Timeline(
        standing, run, run.times, ages[failed], widths, logs, undated, ends[tested], configurations
    )
