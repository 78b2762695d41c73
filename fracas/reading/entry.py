"""One row of a log: whose it is, what happened and at what time."""

from collections import defaultdict
from dataclasses import dataclass

from .events import Event
from .words import Cell


@dataclass(slots=True)
class Entry:
    row: int
    unit: str
    event: Event
    value: float  # as in the time column
    date: Cell = ""
    number: Cell = ""
    failures: int = 1  # that the row stands for, if it is a failure
    grouped: bool = False  # they fell in the interval that the row ends
    since: float | None = None  # where that interval starts, if not at the row before


def by_unit(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.unit].append(entry)
    return dict(groups)
