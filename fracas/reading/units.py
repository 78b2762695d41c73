"""One unit's entries as test time: from its entry into the test, across meter replacements, to its end."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from fracas.figures import exact

from .entry import Entry
from .errors import Question, ReadError, gettext_noop


@dataclass(frozen=True)
class UnitHistory:
    name: str
    entries: list[Entry]  # oldest first
    test_times: list[float]  # at each entry
    test_time: float  # at the end
    ended: bool  # whether the end was stated, rather than taken to be the last entry

    @property
    def failures(self) -> list[int]:
        """The position of each failure among the entries, once for each that the row stands for."""
        return [n for n, e in enumerate(self.entries) if e.event == "failure" for _ in range(e.failures)]

    def window(self, position: int) -> float:
        """How long before its entry's time a failure may have happened. Zero unless it was only counted."""
        entry, time = self.entries[position], self.test_times[position]
        if entry.since is not None:
            return min(less(entry.value, entry.since), time)
        if not entry.grouped:
            return 0.0
        before = bisect_left(self.test_times, time)
        while before and self.entries[before - 1].event == "fix":  # which ends no interval
            before -= 1
        return less(time, self.test_times[before - 1] if before else 0.0)


def from_gaps(name: str, entries: list[Entry], end: float | None) -> UnitHistory:
    """`entries` are oldest first. An end row holds the time since the last failure."""
    _check_marks(entries)
    total, times = Decimal(0), []
    for entry in entries:
        if entry.event == "new-meter" or (entry.event == "start" and entry.value):
            template = gettext_noop("Row %(row)d gives a meter, but the times are read as gaps.")
            raise ReadError(template, row=entry.row)
        total += Decimal(repr(entry.value))  # so that gaps of 0.1 and 0.2 end at 0.3
        times.append(float(total))
    return _ended(name, entries, times, end, 0.0)


def from_meters(name: str, entries: list[Entry], end: float | None) -> UnitHistory:
    """`entries` may be in any order, unless a meter was replaced: then they are oldest first."""
    if not any(entry.event == "new-meter" for entry in entries):
        entries = sorted(entries, key=lambda e: (e.value, (e.event == "end") - (e.event == "start")))
    _check_marks(entries)
    offset = entries[0].value if entries and entries[0].event in ("start", "new-meter") else 0.0
    times = [less(entry.value, offset) for entry in entries[:1]]
    for earlier, entry in pairwise(entries):
        if entry.event == "new-meter":
            offset = less(entry.value, times[-1])
        elif entry.value < earlier.value:
            raise runs_backwards(earlier, entry)
        times.append(less(entry.value, offset))
    return _ended(name, entries, times, end, offset)


def runs_backwards(earlier: Entry, later: Entry) -> ReadError:
    template = gettext_noop(
        "Row %(row)d reads %(value)s, which is less than the %(other)s of row %(other_row)d before it. "
        'If the meter was replaced, add a row with the event "new meter" and its first reading.'
    )
    return _between(template, later, earlier)


def _check_marks(entries: list[Entry]) -> None:
    if len(entries) == 1 and entries[0].event == "start" and entries[0].value:
        template = gettext_noop(
            "Row %(row)d starts a unit that has no other row. In life data, S marks the unit's end."
        )
        raise Question("events", ["S"], template, row=entries[0].row)
    for earlier, later in pairwise(entries):
        repeated = (earlier.event, earlier.value) == (later.event, later.value)
        if earlier.event == "end" and not repeated:
            template = gettext_noop(
                "Row %(row)d is at %(value)s, but row %(other_row)d ends the test of that unit at %(other)s."
            )
            raise _between(template, later, earlier)
        if later.event == "start" and not repeated:
            template = gettext_noop(
                "Row %(row)d starts the test of a unit at %(value)s, but row %(other_row)d is at %(other)s."
            )
            raise _between(template, later, earlier)


def _ended(
    name: str, entries: list[Entry], times: list[float], end: float | None, offset: float
) -> UnitHistory:
    if end is None:
        ended = bool(entries) and entries[-1].event == "end"
        return UnitHistory(name, entries, times, times[-1] if times else 0.0, ended)
    length = less(end, offset)
    for entry, time in zip(entries, times, strict=True):
        if time > length and entry.event != "end":
            template = gettext_noop("Row %(row)d is at %(value)s, after the end of the test at %(end)s.")
            raise ReadError(template, row=entry.row, value=exact(time + offset), end=exact(end))
    return UnitHistory(name, entries, [min(time, length) for time in times], length, True)


def _between(template: str, entry: Entry, other: Entry) -> ReadError:
    return ReadError(
        template, row=entry.row, value=exact(entry.value), other_row=other.row, other=exact(other.value)
    )


def less(value: float, offset: float) -> float:
    """A difference without binary noise."""
    return float(Decimal(repr(value)) - Decimal(repr(offset))) if offset else value
