"""A sheet's rows, in the terms in which they are stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from .cells import text
from .choices import Choices
from .events import Event
from .log import FailureLog
from .units import UnitHistory, less

Values = dict[str, dict[int, Any]]


@dataclass(slots=True)
class Line:
    row: int  # 0 for an end that was chosen, and is in no row
    unit: str
    event: Event
    meter: float = 0.0
    when: datetime | None = None
    failures: int = 0  # that it stands for, excluded ones too
    since: float | None = None  # the meter after which failures that were only counted happened
    new_meter: float | None = None
    meters_before: int = 0  # how often the file has replaced the unit's meter by this row
    trials: int = 1
    no_tests: int = 0  # of its failures, where only some are excluded


def meter_lines(unit: UnitHistory, log: FailureLog, values: Values, choices: Choices) -> Iterator[Line]:
    dated, new_meters = values.get("date", {}), values.get("new_meter", {})
    name, replaced, meter = text(unit.name), 0, 0.0
    for position, entry in enumerate(unit.entries):
        old, meter = meter, unit.test_times[position] if log.times == "gaps" else entry.value
        if entry.event == "end" and choices.end is not None and len(log.units) == 1:
            meter = choices.end
        line = Line(entry.row, name, entry.event, meter, dated.get(entry.row), meters_before=replaced)
        line.new_meter = new_meters.get(entry.row)
        if entry.event in ("failure", "excluded"):
            line.failures = entry.failures
            if width := unit.window(position):
                line.since = less(meter, width)
        elif entry.event == "new-meter" and position == 0:
            line.event = "start"
        elif entry.event == "new-meter":
            line.meter, line.new_meter, replaced = old, meter, replaced + 1
        yield line
    if choices.end is not None and unit.entries and unit.entries[-1].event != "end":
        yield Line(0, name, "end", choices.end, meters_before=replaced)
