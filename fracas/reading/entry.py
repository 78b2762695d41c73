"""One row of a log: whose it is, what happened and at what time."""

from collections import defaultdict
from dataclasses import dataclass

from .dates import DateOrder, at_time, readings, time_of_day
from .events import Event
from .words import Cell


@dataclass(slots=True)
class Entry:
    row: int
    unit: str
    event: Event
    value: float  # as in the time column
    date: Cell = ""
    time_of_day: Cell = ""
    number: Cell = ""
    failures: int = 1  # that the row stands for, if it is a failure
    grouped: bool = False  # they fell in the interval that the row ends
    since: float | None = None  # where that interval starts, if not at the row before


def by_unit(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.unit].append(entry)
    return dict(groups)


def moments_of(entries: list[Entry], order: DateOrder | None) -> list[list[float]]:
    """Each way to read the entries' dates, in seconds: none if one has no date, several if in doubt."""
    times = {cell: time_of_day(cell) for cell in {entry.time_of_day for entry in entries}}
    if None in times.values():  # midnight would put those rows ahead of the rest of their day
        times = {}
    return [
        [at_time(day, times.get(e.time_of_day)).timestamp() for e, day in zip(entries, days, strict=True)]
        for days in readings([entry.date for entry in entries], order)
    ]
