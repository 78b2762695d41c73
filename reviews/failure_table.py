"""The failures that one requirement counts, on the cumulative test clock, as ReliaSoft and JMP take them."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from heapq import merge
from itertools import pairwise
from operator import itemgetter

import numpy as np

from fracas.exporting import Sheet, Value
from fracas.models import Requirement, snapshot
from growth.methods.checks import Floats, Integers
from growth.record import ClockedRecord
from growth.timeline import DECIMALS

# Other programs read these files, so their headers and codes are never translated.
LAYOUTS = {"reliasoft": "ReliaSoft (RGA, Weibull++)", "jmp": "JMP"}
END = "End of test"
LONGEST_COMMENT = 200

Row = list[Value]


@dataclass(frozen=True)
class Stretch:
    """One phase, as far as it has been run."""

    number: int
    name: str
    start: float
    end: float
    closed: bool


def failure_table(requirement: Requirement, layout: str, *, current_period: bool = False) -> Sheet:
    """The whole test, or only the period that the dashboard's figure is about, timed from its start."""
    with snapshot():
        test = _Test(ClockedRecord(requirement.system_id), requirement, current_period)
    unit = f"({requirement.system.symbol})"
    if layout == "jmp" and test.grouped:
        headers = [f"Interval Start {unit}", f"Interval End {unit}", "Event Count", "Phase"]
        return Sheet("Failures", headers, _jmp_intervals(test))
    if layout == "jmp":
        headers = [f"Time to Event {unit}", "Event Count", "Phase", "Mode", "Date", "Comments"]
        return Sheet("Failures", headers, _jmp_times(test))
    about = ["Classification", "Mode", "Effectiveness Factor"]
    if test.grouped:
        end = "Cumulative Trials" if requirement.system.one_shot else f"Time at End of Interval {unit}"
        return Sheet(
            "Failures", ["Event", "Failures in Interval", end, *about, "Comments"], _rga_counts(test)
        )
    return Sheet("Failures", ["Event", f"Time to Event {unit}", *about, "Date", "Comments"], _rga_times(test))


class _Test:
    """A failure is known by its position in the programme."""

    def __init__(self, record: ClockedRecord, requirement: Requirement, current_period: bool) -> None:
        self.record, self.programme = record, record.programme(requirement)
        self.failures, self.reported = self.programme.failures, _positions(record, requirement)
        periods = [self.programme.current_period()] if current_period else self.programme.periods()
        self.origin = periods[0].start
        edges, names = [0.0, *record.ends, record.now], [phase.name for phase in record.phases] or ["Test"]
        self.stretches = [
            Stretch(n, names[n], edges[n], edges[n + 1], n < len(record.ends))
            for n in range(periods[0].phases.start, periods[-1].phases.stop)
        ]
        self.window_starts = self.programme.window_starts
        inside = np.concatenate([self.within(stretch) for stretch in self.stretches])
        self.grouped = self.programme.one_shot or bool(
            (self.window_starts < self.failures.times)[inside].any()
        )
        self.serials = {unit.pk: unit.serial for unit in record.units}
        # Where some records have no date, no date has a place on the clock.
        firsts = [
            (min(fix.installed.values()), fix) for fix in record.fixes if fix.installed and not record.undated
        ]
        self.installed = [(_fitted_at(record, at), at, fix) for at, fix in sorted(firsts, key=itemgetter(0))]
        system = record.system
        self.actions = {action.pk: str(action) for action in system.correctiveaction_set.all()}
        described = system.failure_set.values_list("number", "description").iterator()
        self.descriptions = {number: text[:LONGEST_COMMENT] for number, text in described}

    def clock(self, time: float) -> float:
        return round(float(time) - self.origin, DECIMALS)

    def within(self, stretch: Stretch) -> Integers:
        return np.flatnonzero(self.failures.phases == stretch.number)

    def date(self, moment: float) -> datetime | None:
        return None if np.isnan(moment) else datetime.fromtimestamp(moment, self.record.system.zone)

    def time(self, failure: int, stretch: Stretch) -> float:
        return self.clock(min(max(self.failures.times[failure], stretch.start), stretch.end))

    def mode_of(self, failure: int) -> tuple[str, int]:
        return str(self.failures.classes[failure]), int(self.failures.modes[failure])

    def mode(self, classification: str, mode_id: int) -> Row:
        mode = self.record.modes.get(mode_id)
        return [
            classification,
            mode.number if mode else None,
            mode.effectiveness if mode and classification == "BD" else None,
        ]

    def story(self, failure: int) -> Row:
        """Its date and comment. A column of units would make a reader take the times for each unit's own."""
        reported, at = self.record.reported, self.reported[failure]
        number, serial = int(reported.numbers[at]), self.serials[int(reported.units[at])]
        return [self.date(reported.moments[at]), f"F-{number} on {serial}: {self.descriptions[number]}"]

    def fixes(self, stretch: Stretch) -> Iterator[tuple[float, Row, datetime | None, str]]:
        """Each fix when it first went onto a unit. One made in a CAP goes with the phase before it."""
        for time, moment, fix in self.installed:
            mode = self.record.modes[fix.mode]
            if (stretch.start < time or stretch.number == 0) and time <= stretch.end:
                about = self.mode(mode.classification, mode.pk)
                yield self.clock(time), about, self.date(moment), self.actions[fix.action]

    def intervals(self, stretch: Stretch) -> Iterator[tuple[float, float, Integers]]:
        """The stretch, cut wherever no failure's window would be split, with the failures of each piece."""
        own = self.within(stretch)
        starts, ends = (
            np.clip(times[own], stretch.start, stretch.end)
            for times in (self.window_starts, self.failures.times)
        )
        cuts = self.programme.trials
        if cuts is None:
            cuts = _between_windows(starts[starts < ends], ends[starts < ends])
        edges = [stretch.start, *cuts[(cuts > stretch.start) & (cuts < stretch.end)].tolist(), stretch.end]
        if stretch.end > stretch.start or own.size:
            pieces = np.split(own, np.searchsorted(ends, edges[1:-1], side="right"))
            for (start, end), piece in zip(pairwise(edges), pieces, strict=True):
                yield self.clock(start), self.clock(end), piece


def _positions(record: ClockedRecord, requirement: Requirement) -> Integers:
    """Which reported failures the programme holds: it is asked again, with positions in place of times."""
    numbered = copy(record)
    numbered.reported = replace(
        record.reported, times=np.arange(record.reported.times.size, dtype=np.float64)
    )
    return numbered.programme(requirement).failures.times.astype(np.int64)


def _fitted_at(record: ClockedRecord, moment: float) -> float:
    """A fix's test time. Interpolation would move one that was made in a CAP into the next phase."""
    reached = record.timeline.reached(moment)
    for phase, end in zip(record.phases, record.ends, strict=False):
        if phase.cap and end == reached:
            return end
    return record.time_at(moment)


def _between_windows(starts: Floats, ends: Floats) -> Floats:
    edges = np.union1d(starts, ends)
    opened = np.searchsorted(np.sort(starts), edges, side="left")
    closed = np.searchsorted(np.sort(ends), edges, side="right")
    return np.asarray(edges[opened == closed])


def _rga_times(test: _Test) -> Iterator[Row]:
    for stretch in test.stretches:
        fixes = (["I", at, *about, day, name] for at, about, day, name in test.fixes(stretch))
        failures = (
            ["F", test.time(n, stretch), *test.mode(*test.mode_of(n)), *test.story(n)]
            for n in test.within(stretch).tolist()
        )
        yield from merge(failures, fixes, key=itemgetter(1))
        if stretch.closed:
            yield ["PH", test.clock(stretch.end), None, None, None, None, f"End of {stretch.name}"]
    yield ["E", test.clock(test.stretches[-1].end), None, None, None, None, END]


def _rga_counts(test: _Test) -> Iterator[Row]:
    """A row for each mode of each interval. The last interval ends the test."""
    for stretch in test.stretches:
        fixes = (["I", 0, at, *about, name] for at, about, _day, name in test.fixes(stretch))
        counts = (
            ["F", count, end, *test.mode(*mode), None]
            for _start, end, own in test.intervals(stretch)
            for mode, count in (Counter(map(test.mode_of, own.tolist())) or {("", 0): 0}).items()
        )
        yield from merge(counts, fixes, key=itemgetter(2))
        if stretch.closed:
            yield ["PH", 0, test.clock(stretch.end), None, None, None, f"End of {stretch.name}"]


def _jmp_times(test: _Test) -> Iterator[Row]:
    """A row with no event starts each later phase, and ends the test."""
    for stretch in test.stretches:
        if stretch is not test.stretches[0]:
            yield [test.clock(stretch.start), 0, stretch.name, None, None, f"Start of {stretch.name}"]
        for n in test.within(stretch).tolist():
            mode = test.record.modes.get(int(test.failures.modes[n]))
            yield [test.time(n, stretch), 1, stretch.name, str(mode) if mode else None, *test.story(n)]
    yield [test.clock(test.stretches[-1].end), 0, test.stretches[-1].name, None, None, END]


def _jmp_intervals(test: _Test) -> Iterator[Row]:
    for stretch in test.stretches:
        for start, end, own in test.intervals(stretch):
            yield [start, end, own.size, stretch.name]
