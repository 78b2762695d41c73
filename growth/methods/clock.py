"""The test clock: one cumulative time line from the test times of several units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, Integers

NOISE = 1e-13  # two orders of adding the same test times can differ by this share


@dataclass(frozen=True)
class UnitLog:
    """One unit's entry into the test, readings and failures, in order of moment."""

    moments: Floats  # on any scale that all units share, such as seconds
    test_times: Floats
    failures: Integers  # the positions that are failures

    def reached(self, moments: ArrayLike) -> Floats:
        """The unit's test time by its last record at or before each moment."""
        highest = np.concatenate([[0.0], np.maximum.accumulate(self.test_times)])
        return highest[np.searchsorted(self.moments, moments, side="right")]

    def interpolated(self, moments: Floats, closings: ArrayLike = ()) -> Floats:
        """The unit's test time at each moment, by date. It stands at its last record until a closing."""
        if self.moments.size == 0:
            return np.zeros(moments.size)
        places = np.searchsorted(self.moments, closings, side="right")
        knots = np.insert(self.moments, places, closings)
        return np.interp(moments, knots, np.insert(self.test_times, places, self.reached(closings)), left=0.0)


@dataclass(frozen=True)
class Clock:
    """Per-failure arrays run unit by unit, in the order of the logs."""

    times: Floats  # cumulative test time at each failure
    closings_before: Integers  # how many closings each failure follows
    closings: Floats  # cumulative test time at each closing
    now: float


def by_date(units: Sequence[UnitLog], closings: ArrayLike = ()) -> Clock:
    """Add to each failure's own test time that of every other unit, interpolated between its records.

    `closings` are the moments at which phases ended. Interpolation does not reach across one: a unit
    stands at its last record until then, so that later running never changes a closed phase.
    """
    closed = np.asarray(closings, dtype=np.float64)
    moments = _joined([unit.moments[unit.failures] for unit in units])
    times = _joined([unit.test_times[unit.failures] for unit in units])
    order = np.argsort(moments, kind="stable")  # interpolation is much quicker in order
    in_order, others = moments[order], np.zeros(moments.size)
    places = np.split(np.argsort(order), np.cumsum([unit.failures.size for unit in units]))
    for unit, own in zip(units, places, strict=False):
        reached = unit.interpolated(in_order, closed)
        reached[own] = 0
        others += reached
    times[order] += others
    marks = _marks(units, closed).sum(axis=0)
    return _clock(times, np.searchsorted(closed, moments), marks)


def side_by_side(units: Sequence[UnitLog], closings: ArrayLike = ()) -> Clock:
    """Without dates, take the units to have run together from the start of each phase."""
    closed = np.asarray(closings, dtype=np.float64)
    marks = _marks(units, closed)
    stretches, offsets = [], []
    for unit, own_marks in zip(units, marks, strict=True):
        own = unit.test_times[unit.failures]
        # A failure that was recorded after a closing, at a lower test time, happened before it.
        stretch = np.minimum(
            np.searchsorted(closed, unit.moments[unit.failures]),
            np.searchsorted(own_marks[1:-1], own, side="right"),
        )
        stretches.append(stretch)
        offsets.append(own - own_marks[stretch])
    before, times = _joined(stretches).astype(np.int64), _joined(offsets)
    totals, spans = marks.sum(axis=0), np.diff(marks, axis=1)
    for number in range(closed.size + 1):
        within = before == number
        times[within] = totals[number] + concurrent_times(times[within], spans[:, number])
    return _clock(times, before, totals)


def concurrent_times(times: ArrayLike, ends: ArrayLike) -> Floats:
    """Σ min(t, T_q) for each t: the test time of all units when each has run t, or to its end."""
    at = checks.failure_times(times)
    lengths = np.sort(checks.failure_times(ends, argument="ends"))
    finished = np.searchsorted(lengths, at)
    totals = np.concatenate([[0.0], np.cumsum(lengths)])
    return np.asarray(totals[finished] + at * (lengths.size - finished))


def held_within(times: Floats, start: ArrayLike, end: ArrayLike) -> Floats:
    """The times, with any that is outside a stretch, or within binary noise of an edge, put on that edge.

    The fit takes logarithms: a failure 1e-13 after a period's start would pass for enormous growth.
    """
    first, last = np.asarray(start), np.asarray(end)
    return np.where(times <= first * (1 + NOISE), first, np.where(times >= last * (1 - NOISE), last, times))


def _clock(times: Floats, before: Integers, marks: Floats) -> Clock:
    return Clock(held_within(times, marks[before], marks[before + 1]), before, marks[1:-1], float(marks[-1]))


def _marks(units: Sequence[UnitLog], closings: Floats) -> Floats:
    """A row for each unit: its test time at the start, at each closing and now."""
    moments = np.concatenate([[-np.inf], closings, [np.inf]])
    return np.array([unit.reached(moments) for unit in units]).reshape(len(units), moments.size)


def _joined(arrays: Sequence[ArrayLike]) -> Floats:
    return np.concatenate([np.empty(0), *arrays])
